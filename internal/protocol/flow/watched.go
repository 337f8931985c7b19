package flow

import (
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
)

// This file is the table as package watch sees it.

// Generation returns what the node has kept of a frame's generation, or nil.
func (t *Table) Generation(header *frame.Header) *forward.Generation {
	f := t.Find(header.Flow)
	if f == nil {
		return nil
	}
	// A frame of another flow with the same ID cites frames that this record knows nothing of.
	if header.Version2 != t.node.Format.Version2() || header.Version2 && header.Tail != f.Forwarder.Context().Tail {
		return nil
	}
	return f.Forwarder.Find(header.Generation)
}

// Around returns the leads and the members of the flows that a relay is in.
func (t *Table) Around(relay frame.NodeID) (leads, members []frame.NodeID) {
	for _, f := range t.flows {
		if f.Forwarder.HasMember(relay) {
			leads, members = append(leads, f.Spec().Lead()), append(members, f.Forwarder.Members...)
		}
	}
	return leads, members
}

// BeganAfter reports whether the node knows that a flow began after the given time.
func (t *Table) BeganAfter(id frame.FlowID, at time.Duration) bool {
	f := t.Find(id)
	return f != nil && !f.Forwarder.LostFrames && f.joinedAt > at
}

// Convicted stops the flows that a relay is in, until they have a plan without it.
func (t *Table) Convicted(relay frame.NodeID) {
	for _, f := range t.flows {
		if !f.Forwarder.HasMember(relay) {
			continue
		}
		f.Forwarder.Paused = true
		if f.lead != nil {
			f.lead.replan(event.Conviction)
		}
	}
}

// Disputed stops the flows that mix with both sides of a dispute, until they have a plan that does not.
func (t *Table) Disputed(accuser, relay frame.NodeID) {
	for _, f := range t.flows {
		if f.Forwarder.Plan.Mode == frame.Plain || !f.Forwarder.HasMember(relay) {
			continue
		}
		hasBoth := f.Forwarder.HasMember(accuser)
		if _, avoids := t.node.Ledger.Avoids(t.node.Self(), relay); avoids && accuser == t.node.Self() && hasBoth {
			f.Forwarder.Paused = true
		}
		if f.lead != nil && (hasBoth || t.node.Ledger.Witnessed(relay)) {
			f.lead.replan(event.Dispute)
		}
	}
}
