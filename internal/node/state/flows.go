package state

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// A lead's flows have an order, so one number for each lead tells a restarted node which flows
// it may have been part of, and keeps it from taking a replay for a new transfer.

// recent is how many later flows of one lead may overtake another.
const recent = 256

type flowRecord struct {
	floor  uint64   // all up to this count as seen
	above  []uint64 // sorted
	newest uint64
}

// Seen reports whether the node may have joined a flow before.
func (s *Store) Seen(lead Key, nonce frame.Nonce) bool {
	record := s.flows[lead]
	return record != nil && (nonce.Order() <= record.floor || slices.Contains(record.above, nonce.Order()))
}

// Join records that the node takes part in a flow.
func (s *Store) Join(lead Key, nonce frame.Nonce) error {
	if s.Seen(lead, nonce) {
		return nil
	}
	if s.flows[lead] == nil {
		s.flows[lead] = new(flowRecord)
	}
	record := s.flows[lead]
	at, _ := slices.BinarySearch(record.above, nonce.Order())
	if record.above = slices.Insert(record.above, at, nonce.Order()); len(record.above) > recent {
		record.floor, record.above = record.above[0], slices.Delete(record.above, 0, 1)
	}
	record.newest = max(record.newest, nonce.Order())
	return s.save(lead)
}
