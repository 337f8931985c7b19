package kernel

import (
	"math/bits"
	"unsafe"
)

// Without vectors, a product in the field is a look-up for each byte. But a sum of many rows needs none:
// by Horner's rule over the coefficients' bits, it takes only XORs and doublings, of a machine word at a time.

// wordSize is the width of a machine word in bytes. Plain Go adds many rows faster if they all start at multiples of it.
const wordSize = bits.UintSize / 8

const (
	fewestWordRows = 96 / wordSize // below which the doublings cost more than look-ups
	mostWordRows   = 32
	stripSize      = 4 * wordSize
)

// suitsWords reports whether the rows are many and aligned. MIPS loads any other word a byte at a time.
func suitsWords(rows int, matrix []byte, stride int) bool {
	return rows >= fewestWordRows && stride%wordSize == 0 && uintptr(unsafe.Pointer(&matrix[0]))%wordSize == 0
}

// rowsWithBit is the offsets of the rows whose coefficients have one bit set.
type rowsWithBit struct {
	offsets [mostWordRows + 1]int
	count   int
}

// addRowsByWords is AddRows for whole strips, and at most mostWordRows.
func addRowsByWords(dst, coefficients, matrix []byte, stride int) {
	var byBit [8]rowsWithBit // the highest first
	for bit := range byBit {
		rows, count := &byBit[bit], 0
		for i, c := range coefficients {
			rows.offsets[count] = i * stride
			count += int(c >> (7 - bit) & 1)
		}
		rows.count = count
	}
	for at := 0; at < len(dst); at += stripSize {
		var sum [4]uint
		for bit := range byBit {
			doubleAndAdd(&sum, unsafe.Pointer(&matrix[at]), byBit[bit].offsets[:byBit[bit].count])
		}
		strip := (*[stripSize]byte)(dst[at:])
		for i, x := range (*[stripSize]byte)(unsafe.Pointer(&sum)) {
			strip[i] ^= x
		}
	}
}

// doubleAndAdd is one step of Horner's rule. It is a function of its own so that the sums stay in registers.
func doubleAndAdd(sum *[4]uint, first unsafe.Pointer, offsets []int) {
	a, b, c, d := double(sum[0]), double(sum[1]), double(sum[2]), double(sum[3])
	for _, offset := range offsets {
		strip := (*[4]uint)(unsafe.Add(first, offset))
		a, b, c, d = a^strip[0], b^strip[1], c^strip[2], d^strip[3]
	}
	sum[0], sum[1], sum[2], sum[3] = a, b, c, d
}

// double multiplies each byte of a word by 2 in the field.
func double(word uint) uint {
	const lowBits = ^uint(0) / 0xFF
	carries := word >> 7 & lowBits
	return word<<1&^lowBits ^ carries*(Poly&0xFF)
}
