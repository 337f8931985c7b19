package infer

import (
	"math/rand/v2"
	"slices"
)

// Sample draws count of the symbols, or all if there are no more, and returns them
// in order with their indexes.
func (p Packet) Sample(count int, seed uint64) (Packet, []int) {
	indexes := rand.New(rand.NewPCG(seed, 0)).Perm(p.Len())[:min(count, p.Len())]
	slices.Sort(indexes)
	return p.Select(indexes), indexes
}

// Select returns a packet of the symbols at the given increasing indexes.
func (p Packet) Select(indexes []int) Packet {
	p.Links = slices.Clone(p.Links)
	for i := range p.Links {
		l := &p.Links[i]
		l.Symbols, l.Words, l.Hashes = pick(l.Symbols, indexes), pick(l.Words, indexes), pick(l.Hashes, indexes)
	}
	return p
}

func pick[T uint16 | uint64](from []T, indexes []int) (picked []T) {
	for _, i := range indexes {
		if i < len(from) {
			picked = append(picked, from[i])
		}
	}
	return picked
}
