package signature

import (
	"encoding/binary"
	"slices"

	"filippo.io/edwards25519"
)

const (
	digitBits = 6
	radix     = 1 << digitBits
	digits    = 43 // hold a scalar's 253 bits and a carry
)

// multiples holds (d+1)·radixⁱ·P at i·radix/2 + d. Negative digits serve for the other half.
type multiples [digits * radix / 2]term

func newMultiples(point *edwards25519.Point) *multiples {
	points := make([]edwards25519.Point, len(multiples{}))
	unit := new(edwards25519.Point).Set(point)
	for row := range slices.Chunk(points, radix/2) {
		row[0].Set(unit)
		for d := 1; d < len(row); d++ {
			row[d].Add(&row[d-1], unit)
		}
		unit.Add(&row[len(row)-1], &row[len(row)-1])
	}
	table := new(multiples)
	toTerms(table[:], points)
	return table
}

// addTo adds scalar·P to sum, in a time that depends on the scalar.
func (m *multiples) addTo(sum *total, scalar *edwards25519.Scalar) {
	var bits [digits*digitBits/8 + 2]byte
	copy(bits[:], scalar.Bytes())
	// Fetching all the terms first lets the cache misses overlap.
	var terms [digits]term
	var signed [digits]int
	carry := 0
	for i := range digits {
		at := i * digitBits
		digit := carry + int(binary.LittleEndian.Uint16(bits[at/8:])>>(at%8))%radix
		carry = (digit + radix/2) / radix
		signed[i] = digit - carry*radix
		terms[i] = m[i*radix/2+max(signed[i], -signed[i], 1)-1]
	}
	for i, digit := range signed {
		if digit != 0 {
			sum.add(&terms[i], digit < 0)
		}
	}
}
