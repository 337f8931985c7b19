package ecc

import (
	"bytes"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
)

// Polynomials in this file have their lowest power first.

func (b block) repair() bool {
	var remainder row
	if b.remainder(&remainder); remainder == (row{}) {
		return true
	}
	// The syndromes are the block's values at the generator's roots. The remainder
	// has the same values there, and is shorter.
	var syndromes row
	evaluateAll(&syndromes, remainder[:b.Parity], atPowers, b.Parity)
	var equation keyEquation
	locator, evaluator, solved := equation.solve(syndromes[:b.Parity])
	if !solved {
		return false
	}

	// Chien's search: an error at power p makes 2⁻ᵖ a root of the locator.
	var values row
	evaluateAll(&values, locator, atInversePowers, b.length)
	if bytes.Count(values[:b.length], []byte{0}) != len(locator)-1 {
		return false
	}
	power := -1
	for range len(locator) - 1 {
		power += 1 + bytes.IndexByte(values[power+1:], 0)
		*b.at(b.length - 1 - power) ^= errorValue(locator, evaluator, gf.Exp(-power))
	}
	return true
}

// remainder puts what the generator leaves of the block into a row of zeros.
func (b block) remainder(out *row) {
	var expected row
	b.expectedParity(&expected)
	for power := range b.Parity {
		out[power] = expected[b.Parity-1-power] ^ *b.at(b.length - 1 - power)
	}
}

// keyEquation is room for the Berlekamp–Massey algorithm. Each polynomial is a locator
// times S + xᵏ, for the syndromes S and a k so high that the two products stay apart.
// One row operation then updates both the locator and every discrepancy to come.
type keyEquation [3][3 * len(row{})]byte

// solve returns the error locator and evaluator, unless there are too many errors.
func (e *keyEquation) solve(syndromes []byte) (locator, evaluator []byte, solved bool) {
	most := len(syndromes) / 2
	k := len(syndromes) + most
	current, previous, spare := e[0][:], e[1][:], e[2][:]
	copy(current, syndromes)
	current[k] = 1
	size := kernel.Padded(k + most + 1)
	copy(previous, current[:size])
	errors, shift, previousMiss := 0, 1, byte(1)
	for n := range syndromes {
		if miss := current[n]; miss != 0 {
			correction, at, factor := previous[:size], shift, gf.Mul(miss, gf.Inv(previousMiss))
			if 2*errors <= n {
				if errors = n + 1 - errors; errors > most {
					return nil, nil, false
				}
				copy(spare, current[:size])
				previous, spare, previousMiss, shift = spare, previous, miss, 0
			}
			gf.AddScaled(current[at:], factor, correction)
		}
		shift++
	}
	return current[k : k+errors+1], current[:errors], true
}

// errorValue is Forney's formula, at a root of the locator.
func errorValue(locator, evaluator []byte, root byte) byte {
	var above, below byte
	timesRoot, timesSquare := kernel.Times(root), kernel.Times(gf.Mul(root, root))
	for i := len(evaluator) - 1; i >= 0; i-- {
		above = timesRoot[above] ^ evaluator[i]
	}
	for i := (len(locator) - 2) | 1; i > 0; i -= 2 { // the derivative has only the odd terms
		below = timesSquare[below] ^ locator[i]
	}
	return gf.Mul(above, gf.Inv(timesRoot[below]))
}

// evaluateAll puts the polynomial's values at the first count points of a table into a row of zeros.
func evaluateAll(values *row, polynomial, points []byte, count int) {
	kernel.AddRows(values[:kernel.Padded(count)], polynomial, points, len(values))
}

// Row i of these holds the i-th power of each point: 2ʲ in one, and 2⁻ʲ in the other.
var atPowers, atInversePowers = vandermonde(1), vandermonde(-1)

func vandermonde(sign int) []byte {
	table := make([]byte, 0, MaxBlock*len(row{}))
	for i := range MaxBlock {
		times, power := kernel.Times(gf.Exp(sign*i)), byte(1)
		for range len(row{}) {
			table, power = append(table, power), times[power]
		}
	}
	return table
}
