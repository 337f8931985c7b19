package state

import (
	"crypto/rand"
	"encoding/binary"
	"slices"
)

// A flow's nonce begins with its lead's start and a count, so a lead's flows have
// an order. One number for each lead then tells a restarted node which flows it
// may have been part of, and keeps it from taking a replay for a new transfer.

// recent is how many later flows of one lead may overtake another.
const recent = 256

// Nonce names a flow.
type Nonce [16]byte

// NewNonce returns the nonce of the count-th flow since this start.
func (s *Store) NewNonce(count uint32) (nonce Nonce) {
	binary.BigEndian.PutUint32(nonce[:], s.Start)
	binary.BigEndian.PutUint32(nonce[4:], count)
	_, _ = rand.Read(nonce[8:]) // never fails
	return nonce
}

// Start returns the start of its lead at which the flow was opened.
func (n Nonce) Start() uint32 { return binary.BigEndian.Uint32(n[:]) }

func (n Nonce) order() uint64 { return binary.BigEndian.Uint64(n[:]) }

type flowRecord struct {
	floor  uint64   // all up to this count as seen
	above  []uint64 // sorted
	newest uint64
}

// Seen reports whether the node may have joined a flow before.
func (s *Store) Seen(lead Key, nonce Nonce) bool {
	record := s.flows[lead]
	return record != nil && (nonce.order() <= record.floor || slices.Contains(record.above, nonce.order()))
}

// Join records that the node takes part in a flow.
func (s *Store) Join(lead Key, nonce Nonce) error {
	if s.Seen(lead, nonce) {
		return nil
	}
	if s.flows[lead] == nil {
		s.flows[lead] = new(flowRecord)
	}
	record := s.flows[lead]
	at, _ := slices.BinarySearch(record.above, nonce.order())
	if record.above = slices.Insert(record.above, at, nonce.order()); len(record.above) > recent {
		record.floor, record.above = record.above[0], slices.Delete(record.above, 0, 1)
	}
	record.newest = max(record.newest, nonce.order())
	return s.save(lead)
}
