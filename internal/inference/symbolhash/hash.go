// Package symbolhash holds the δ-bit hashes that a header announces for each symbol.
package symbolhash

import (
	"fmt"
	"math/bits"
	"slices"

	"example.com/awdog/internal/coding/gf"
)

// MaxDegree bounds a polynomial hash, which is evaluated at every element of the field.
const MaxDegree = 255

// Hash maps the elements of one field to δ bits. It never changes once built.
// A nil *Hash is the hash of no bits.
type Hash struct {
	field  gf.Field
	bits   int
	values []uint16 // the hash of each element
	member []int32  // for each hash, one element that has it, or -1
	linear bool
}

// Affine returns the hash of the paper's simulations, (a·x + b) mod 2^δ in integers.
func Affine(field gf.Field, delta int, a, b uint64) (*Hash, error) {
	if err := checkWidth(field, delta); err != nil {
		return nil, err
	}
	values := make([]uint16, field.Size())
	mask := uint64(1)<<delta - 1
	for x := range values {
		values[x] = uint16((a*uint64(x) + b) & mask)
	}
	// Two symbols collide exactly when some number of their low bits agree.
	return fromTable(field, delta, values, true), nil
}

// Parity returns the hash whose bit i is the parity of x AND masks[i].
func Parity(field gf.Field, masks []uint16) (*Hash, error) {
	if err := checkWidth(field, len(masks)); err != nil {
		return nil, err
	}
	values := make([]uint16, field.Size())
	for i, mask := range masks {
		if int(mask) >= field.Size() {
			return nil, fmt.Errorf("masks[%d] is %d, wider than a symbol's %d bits", i, mask, field.Bits())
		}
		for x := range values {
			values[x] |= uint16(bits.OnesCount16(uint16(x)&mask)&1) << i
		}
	}
	return fromTable(field, len(masks), values, true), nil
}

// Interleaved returns the parity hash whose bit i covers bits i, i+δ, i+2δ… of a symbol.
func Interleaved(field gf.Field, delta int) (*Hash, error) {
	if err := checkWidth(field, delta); err != nil {
		return nil, err
	}
	masks := make([]uint16, delta)
	for i := range masks {
		for bit := i; bit < field.Bits(); bit += delta {
			masks[i] |= 1 << bit
		}
	}
	return Parity(field, masks)
}

// Polynomial returns the low δ bits of Σ coefficients[i]·xⁱ, computed in the field.
func Polynomial(field gf.Field, delta int, coefficients []uint16) (*Hash, error) {
	if err := checkWidth(field, delta); err != nil {
		return nil, err
	}
	if len(coefficients) == 0 || len(coefficients) > MaxDegree+1 {
		return nil, fmt.Errorf("a polynomial hash has 1 to %d coefficients, not %d", MaxDegree+1, len(coefficients))
	}
	for i, c := range coefficients {
		if int(c) >= field.Size() {
			return nil, fmt.Errorf("coefficients[%d] is %d, outside GF(2^%d)", i, c, field.Bits())
		}
	}
	values := make([]uint16, field.Size())
	for x := range values {
		var sum uint16
		for _, c := range slices.Backward(coefficients) {
			sum = field.Mul(sum, uint16(x)) ^ c
		}
		values[x] = sum & uint16(1<<delta-1)
	}
	h := fromTable(field, delta, values, false)
	h.linear = h.classesAreCosets()
	return h, nil
}

func checkWidth(field gf.Field, delta int) error {
	if delta < 0 || delta > field.Bits() {
		return fmt.Errorf("a hash of %d-bit symbols has 0 to %d bits, not %d", field.Bits(), field.Bits(), delta)
	}
	return nil
}

func fromTable(field gf.Field, delta int, values []uint16, linear bool) *Hash {
	member := slices.Repeat([]int32{-1}, 1<<delta)
	for x, value := range slices.Backward(values) {
		member[value] = int32(x)
	}
	return &Hash{field, delta, values, member, linear}
}

// classesAreCosets reports whether flipping one bit keeps colliding symbols colliding.
func (h *Hash) classesAreCosets() bool {
	for x, value := range h.values {
		for bit := 1; bit < len(h.values); bit <<= 1 {
			if h.values[x^bit] != h.values[int(h.member[value])^bit] {
				return false
			}
		}
	}
	return true
}

// Field returns the field that h was built for. h must not be nil.
func (h *Hash) Field() gf.Field { return h.field }

// Bits returns δ.
func (h *Hash) Bits() int {
	if h == nil {
		return 0
	}
	return h.bits
}

// Of returns the hash of x, ignoring any bits outside the field.
func (h *Hash) Of(x uint16) uint16 {
	if h == nil {
		return 0
	}
	return h.values[int(x)&(len(h.values)-1)]
}

// Member returns the least symbol whose hash is value, if there is one.
func (h *Hash) Member(value uint16) (x uint16, ok bool) {
	if h == nil {
		return 0, value == 0
	}
	if int(value) >= len(h.member) || h.member[value] < 0 {
		return 0, false
	}
	return uint16(h.member[value]), true
}

// Linear reports whether x and y collide exactly when x⊕y collides with 0. Such
// a hash tells a watcher about the noise on a copy and nothing about the data.
func (h *Hash) Linear() bool { return h == nil || h.linear }
