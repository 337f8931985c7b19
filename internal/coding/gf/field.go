// Package gf is arithmetic in the binary fields GF(2ⁿ): any of them one element
// at a time, and the coding field GF(2⁸) over whole packets.
package gf

import (
	"fmt"
	"math/bits"
	"slices"
)

// MaxBits is the largest n for which GF(2ⁿ) is supported.
const MaxBits = 16

// Field is GF(2ⁿ). Addition is XOR.
type Field struct {
	bits int
	poly uint32 // irreducible, of degree bits
}

// New returns GF(2ⁿ) modulo poly, which includes its top bit.
func New(n int, poly uint32) (Field, error) {
	if n < 1 || n > MaxBits {
		return Field{}, fmt.Errorf("a symbol has 1 to %d bits, not %d", MaxBits, n)
	}
	if degree(poly) != n {
		return Field{}, fmt.Errorf("polynomial %#x does not have degree %d (include the top bit)", poly, n)
	}
	for divisor := uint32(2); 2*degree(divisor) <= n; divisor++ {
		if remainder(poly, divisor) == 0 {
			return Field{}, fmt.Errorf("polynomial %#x is reducible: %#x divides it", poly, divisor)
		}
	}
	return Field{n, poly}, nil
}

// Bits returns n.
func (f Field) Bits() int { return f.bits }

// Size returns the number of elements, 2ⁿ.
func (f Field) Size() int { return 1 << f.bits }

// Mul returns a·b.
func (f Field) Mul(a, b uint16) uint16 {
	var product uint32
	for shifted := uint32(a); b != 0; b >>= 1 {
		if b&1 != 0 {
			product ^= shifted
		}
		if shifted <<= 1; shifted>>f.bits != 0 {
			shifted ^= f.poly
		}
	}
	return uint16(product)
}

// Times returns a·x for every element x.
func (f Field) Times(a uint16) []uint16 {
	var images [MaxBits]uint16
	for bit := range f.bits {
		images[bit] = f.Mul(a, 1<<bit)
	}
	return Span(nil, images[:f.bits])
}

// Transposed returns the image of each bit under Aᵀ, where the bit matrix A
// multiplies by a. So u AND a·x has the parity of Aᵀu AND x.
func (f Field) Transposed(a uint16) (images [MaxBits]uint16) {
	for j := range f.bits {
		for i := range f.bits {
			images[i] |= a >> i & 1 << j
		}
		a = f.Mul(a, 2)
	}
	return images
}

// Span returns the table of the GF(2)-linear map that takes bit i to images[i].
// It reuses the memory of table.
func Span[T uint16 | uint64](table, images []T) []T {
	table = slices.Grow(table[:0], 1<<len(images))[:1<<len(images)]
	table[0] = 0
	for i, image := range images {
		high := table[1<<i:][:1<<i]
		for low, sum := range table[:1<<i] {
			high[low] = sum ^ image
		}
	}
	return table
}

func degree(poly uint32) int { return bits.Len32(poly) - 1 }

func remainder(poly, divisor uint32) uint32 {
	for degree(poly) >= degree(divisor) {
		poly ^= divisor << (degree(poly) - degree(divisor))
	}
	return poly
}

// Default returns GF(2ⁿ) modulo the smallest primitive polynomial of degree n,
// so that x generates the non-zero elements: 0x11D for 8 bits, 0x409 for 10.
func Default(n int) (Field, error) {
	if n < 1 || n > MaxBits {
		return New(n, 0)
	}
	primitive := [MaxBits]uint32{
		0x3, 0x7, 0xB, 0x13, 0x25, 0x43, 0x83, 0x11D,
		0x211, 0x409, 0x805, 0x1053, 0x201B, 0x402B, 0x8003, 0x1002D,
	}
	return Field{n, primitive[n-1]}, nil
}

// Poly returns the field's polynomial, with its top bit.
func (f Field) Poly() uint32 { return f.poly }
