package flow

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// maxOvertaking is how many later flows of one lead may overtake another.
const maxOvertaking = 256

// history is which of one lead's flows a node may have been part of, by their order.
type history struct {
	floor uint64   // all up to this count as seen; 0 for none
	above []uint64 // sorted
}

// familiarity is what a node knows of a flow that it joins.
type familiarity uint8

const (
	unseenFlow familiarity = iota
	// doubtfulFlow is older than one that the node has seen, or its lead has lost its count of starts.
	// Only an echo can tell which.
	doubtfulFlow
	seenFlow
)

// remember notes that the node joins a flow, and returns whether it may have been part of it before.
func (t *Table) remember(spec frame.Flow) familiarity {
	h, order := t.historyOf(spec.Lead()), spec.Nonce.Order()
	at, listed := slices.BinarySearch(h.above, order)
	if listed {
		return seenFlow
	}
	known := unseenFlow
	if h.floor != 0 && order <= h.floor {
		if !spec.Nonce.Interactive() || spec.Nonce.Start() == uint32(h.floor>>32) {
			return seenFlow
		}
		known = doubtfulFlow
	}
	h.above = slices.Insert(h.above, at, order)
	if len(h.above) > maxOvertaking {
		// A floor of 0 means none, and would forget a flow of that order.
		h.floor, h.above = max(h.floor, h.above[0], 1), slices.Delete(h.above, 0, 1)
	}
	return known
}

func (t *Table) historyOf(lead frame.NodeID) *history {
	if t.histories[lead] == nil {
		t.histories[lead] = new(history)
		if t.Recall != nil {
			t.histories[lead].floor = t.Recall(lead)
		}
	}
	return t.histories[lead]
}

// Rekeyed forgets the flows of a lead that has a new key, and so counts from the start again.
func (t *Table) Rekeyed(lead frame.NodeID) { delete(t.histories, lead) }
