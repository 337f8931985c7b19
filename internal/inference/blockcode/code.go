// Package blockcode holds the paper's error-correcting codes Cᵢ: binary linear
// codes that turn one symbol into the word that is sent.
package blockcode

import (
	"fmt"
	"math/bits"

	"example.com/awdog/internal/coding/gf"
)

// MaxLength is the most bits that a codeword may have.
const MaxLength = 64

// Code is a generator matrix: row j is the codeword of the symbol 2ʲ.
type Code []uint64

// Identity returns the code that sends a symbol as it is.
func Identity(symbolBits int) Code {
	rows := make(Code, symbolBits)
	for j := range rows {
		rows[j] = 1 << j
	}
	return rows
}

// BCH returns the shortest shortened narrow-sense BCH code for symbols of that
// many bits that corrects the given number of errors. For one error it is a
// Hamming code. The symbol is the low bits of its codeword.
func BCH(symbolBits, corrects int) (Code, error) {
	if symbolBits < 1 || symbolBits > gf.MaxBits {
		return nil, fmt.Errorf("a symbol has 1 to %d bits, not %d", gf.MaxBits, symbolBits)
	}
	if corrects < 1 {
		return nil, fmt.Errorf("a BCH code corrects 1 error or more, not %d", corrects)
	}
	for m := 2; m <= 7 && corrects < MaxLength/2; m++ {
		locators, err := gf.Default(m)
		if err != nil {
			return nil, err
		}
		generator := generatorPolynomial(locators, corrects)
		if length := symbolBits + len(generator) - 1; length <= min(locators.Size()-1, MaxLength) {
			return systematic(symbolBits, generator), nil
		}
	}
	return nil, fmt.Errorf("a BCH code that corrects %d errors in a %d-bit symbol is longer than the limit of %d bits", corrects, symbolBits, MaxLength)
}

// generatorPolynomial multiplies out the roots x¹…x²ᵗ and their conjugates.
// The coefficients, lowest first, come out as 0 or 1.
func generatorPolynomial(locators gf.Field, corrects int) []uint16 {
	product := []uint16{1}
	isRoot := make([]bool, locators.Size())
	power := uint16(1)
	for range 2 * corrects {
		power = locators.Mul(power, 2)
		for root := power; !isRoot[root]; root = locators.Mul(root, root) {
			isRoot[root] = true
			product = append([]uint16{0}, product...)
			for i := range len(product) - 1 {
				product[i] ^= locators.Mul(root, product[i+1])
			}
		}
	}
	return product
}

// systematic spans the multiples of generator with rows whose low bits are the identity.
func systematic(symbolBits int, generator []uint16) Code {
	var word uint64
	for i, c := range generator {
		word |= uint64(c) << i
	}
	rows := make(Code, symbolBits)
	for j := symbolBits - 1; j >= 0; j-- {
		rows[j] = word << j
		for above := j + 1; above < symbolBits; above++ {
			if rows[j]>>above&1 != 0 {
				rows[j] ^= rows[above]
			}
		}
	}
	return rows
}

// Validate checks that c gives each symbol of that many bits its own codeword.
func (c Code) Validate(symbolBits int) error {
	if len(c) != symbolBits {
		return fmt.Errorf("the generator has %d rows, and needs one for each of a symbol's %d bits", len(c), symbolBits)
	}
	var basis [MaxLength + 1]uint64 // by highest bit
	for j, row := range c {
		for row != 0 && basis[bits.Len64(row)] != 0 {
			row ^= basis[bits.Len64(row)]
		}
		if row == 0 {
			return fmt.Errorf("row %d of the generator is zero or a sum of earlier rows, so two symbols share a codeword", j)
		}
		basis[bits.Len64(row)] = row
	}
	return nil
}

// Length returns the number of bits in a codeword.
func (c Code) Length() int {
	var used uint64
	for _, row := range c {
		used |= row
	}
	return bits.Len64(used)
}

// Encode returns the codeword of a symbol.
func (c Code) Encode(symbol uint16) uint64 {
	var word uint64
	for j, row := range c {
		word ^= row * uint64(symbol>>j&1)
	}
	return word
}

// Words returns the codeword of every symbol.
func (c Code) Words() []uint64 { return gf.Span(nil, c) }
