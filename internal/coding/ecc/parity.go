package ecc

import (
	"encoding/binary"
	"slices"
	"sync"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
)

// divisors holds the generator Π (x − 2ⁱ), i < parity, for each parity in use.
var divisors [MaxBlock]divisor

// divisor is a generator, prepared for two ways of finding a remainder.
type divisor struct {
	once sync.Once
	// remainders has a row of stride bytes for each place in the longest message: the parity of a 1 there.
	remainders []byte
	stride     int
	// multiples is every multiple of the generator, without its leading term, eight coefficients to a word.
	multiples [][]uint64
}

func divisorFor(parity int) *divisor {
	d := &divisors[parity]
	d.once.Do(func() {
		generator := []byte{1}
		for root := range parity {
			product := append(slices.Clone(generator), 0)
			gf.AddScaled(product[1:], gf.Exp(root), generator)
			generator = product
		}
		d.stride = kernel.Padded(parity)
		d.remainders, d.multiples = remaindersOf(generator[1:], d.stride), multiplesOf(generator[1:])
	})
	return d
}

func remaindersOf(lowerTerms []byte, stride int) []byte {
	places := MaxBlock - len(lowerTerms)
	remainders := make([]byte, places*stride)
	later := remainders[(places-1)*stride:]
	copy(later, lowerTerms)
	for place := places - 2; place >= 0; place-- {
		remainder := remainders[place*stride:][:stride]
		copy(remainder, later[1:])
		gf.AddScaled(remainder, later[0], lowerTerms)
		later = remainder
	}
	return remainders
}

func multiplesOf(lowerTerms []byte) [][]uint64 {
	multiples := make([][]uint64, 256)
	for factor := range multiples {
		multiples[factor] = make([]uint64, (len(lowerTerms)+7)/8)
		for i, coefficient := range lowerTerms {
			multiples[factor][i/8] |= uint64(gf.Mul(byte(factor), coefficient)) << (i % 8 * 8)
		}
	}
	return multiples
}

// expectedParity puts the parity that the block's message calls for into a row of zeros.
func (b block) expectedParity(parity *row) {
	if kernel.Active() == kernel.Plain {
		b.parityByDivision(parity)
	} else {
		b.parityByMatrix(parity)
	}
}

func (b block) parityByMatrix(parity *row) {
	var space row
	message := space[:b.length-b.Parity]
	for i, bytes, step := 0, b.bytes, b.Blocks; i < len(message); i++ {
		message[i] = bytes[i*step]
	}
	d := divisorFor(b.Parity)
	kernel.AddRows(parity[:d.stride], message, d.remainders[(MaxBlock-b.length)*d.stride:], d.stride)
}

// parityByDivision takes a few XORs a byte, which beats the matrix where there are no vectors.
func (b block) parityByDivision(parity *row) {
	d := divisorFor(b.Parity)
	var register [len(parity)/8 + 1]uint64
	for i := range b.length - b.Parity {
		for w, multiple := range d.multiples[byte(register[0])^*b.at(i)] {
			register[w] = (register[w]>>8 | register[w+1]<<56) ^ multiple
		}
	}
	for w := range (b.Parity + 7) / 8 {
		binary.LittleEndian.PutUint64(parity[8*w:], register[w])
	}
}
