package state

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
)

// A lead's flows have an order, so one number for each lead tells a restarted node which flows
// it may have been part of, and keeps it from taking a replay for a new transfer.

// A lead's new flows are written at once up to an allowance. Beyond it they wait, so that a member
// cannot wear out the disk by opening flows. A crash then forgets those of the last few seconds.
const (
	writeBurst  = 32
	writeRefill = 10 * time.Second
)

type flowRecord struct {
	newest  uint64
	writes  reliable.Allowance
	waiting bool // newest is not on disk
}

// Newest returns the highest order of a lead's flows that the node has joined, or 0.
func (s *Store) Newest(lead Key) uint64 {
	if record := s.flows[lead]; record != nil {
		return record.newest
	}
	return 0
}

// Join records that the node takes part in a flow. Now is the time since the node started.
func (s *Store) Join(lead Key, nonce frame.Nonce, now time.Duration) error {
	if nonce.Order() <= s.Newest(lead) {
		return nil
	}
	if s.flows[lead] == nil {
		s.flows[lead] = new(flowRecord)
	}
	s.flows[lead].newest, s.flows[lead].waiting = nonce.Order(), true
	s.queueFlows(lead, now)
	return s.Flush()
}

// SaveFlows writes the flows that have waited, as far as their leads' allowances go.
func (s *Store) SaveFlows(now time.Duration) error {
	for lead := range s.flows {
		s.queueFlows(lead, now)
	}
	return s.Flush()
}

func (s *Store) queueFlows(lead Key, now time.Duration) {
	if record := s.flows[lead]; record.waiting && record.writes.Spend(now, writeBurst, writeRefill) {
		record.waiting, s.unsaved[lead] = false, true
	}
}
