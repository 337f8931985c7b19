// Package rlnc is the linear algebra of random linear network coding.
package rlnc

import (
	"iter"
	"math/bits"
	"sync"
)

// Columns is the number of packets in a generation, and the length of a coding vector.
const Columns = 32

// Vector says how much of each of a generation's packets a mix holds.
type Vector = [Columns]byte

// Span is the space that a set of coding vectors spans. The zero value is empty,
// and a copy is independent of its original.
type Span struct {
	pivots uint32 // the rows that are not zero
	rows   [Columns * Columns]byte
}

// Everything returns the span of all vectors, which nothing can change.
var Everything = sync.OnceValue(func() *Span {
	all := new(Span)
	for column := range Columns {
		var unit Vector
		unit[column] = 1
		all.Add(unit[:])
	}
	return all
})

// Rank returns the number of independent packets.
func (s *Span) Rank() int { return bits.OnesCount32(s.pivots) }

// Contains reports whether the packet's coding vector is in the span.
func (s *Span) Contains(packet []byte) bool {
	rest := Vector(packet)
	return s.Rank() == Columns || !echelon(s.rows[:]).reduce(rest[:])
}

// Determines reports whether the span holds each of count original packets, from column first.
func (s *Span) Determines(first, count int) bool {
	if s.Rank() < count {
		return false
	}
	for column := range count {
		if !echelon(s.rows[:]).solves(first + column) {
			return false
		}
	}
	return true
}

// Equal reports whether two spans are the same space.
func (s *Span) Equal(other *Span) bool { return *s == *other }

// Add extends the span by the packet's coding vector, and reports whether it grew.
func (s *Span) Add(packet []byte) bool {
	rest := Vector(packet)
	if s.Rank() == Columns || !echelon(s.rows[:]).reduce(rest[:]) {
		return false
	}
	s.pivots |= 1 << echelon(s.rows[:]).insert(rest[:])
	return true
}

// SetBasis makes this the span of rows that are as Rows gives them, each at its pivot, with zeros between.
func (s *Span) SetBasis(rows *[Columns]Vector) {
	s.pivots = 0
	for pivot := range rows {
		s.pivots |= uint32(rows[pivot][pivot]) << pivot
		copy(echelon(s.rows[:]).row(pivot), rows[pivot][:])
	}
}

// Vectors returns a copy of the span.
func (s *Span) Vectors() Span { return *s }

// Rows yields the basis with the column in which each row begins. The span owns the rows.
func (s *Span) Rows() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for pivot := range Columns {
			if s.pivots>>pivot&1 == 1 && !yield(pivot, echelon(s.rows[:]).row(pivot)) {
				return
			}
		}
	}
}
