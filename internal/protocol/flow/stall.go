package flow

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
)

// This file is a member's side of a stall: it tells the lead how far a lane has got here.
// It does so when the lead asks. A lead that cannot ask is told at half of its plan's deadline.

// expectProgress starts the time in which a lane has to move.
func (f *Flow) expectProgress(lane int) {
	f.stallAt[lane] = local.Never
	if !f.Spec().Nonce.Interactive() {
		f.stallAt[lane] = f.node.Now + time.Duration(f.Forwarder.Plan.Deadline)*time.Millisecond/2
	}
}

// wake returns when tend has work.
func (f *Flow) wake() time.Duration {
	wake := local.Never
	for _, r := range f.Forwarder.Roles {
		if !f.Forwarder.Progress[r.Index].Done {
			wake = min(wake, f.stallAt[r.Index])
		}
	}
	if f.source != nil {
		wake = min(wake, f.source.holdEnd)
	}
	if f.sink != nil {
		wake = min(wake, f.sink.wake())
	}
	if f.lead != nil {
		wake = min(wake, f.lead.wake())
	}
	return wake
}

// tend does the work whose time has come.
func (f *Flow) tend() {
	for _, r := range f.Forwarder.Roles {
		if lane := r.Index; f.stallAt[lane] <= f.node.Now && !f.Forwarder.Progress[lane].Done {
			f.stallAt[lane] = local.Never
			f.tellStall(lane, 0)
		}
	}
	if f.source != nil && f.source.holdEnd <= f.node.Now {
		f.source.release()
	}
	if f.sink != nil {
		f.sink.tend()
	}
	if f.lead != nil {
		f.lead.tend()
	}
}

// takeStall answers the lead's trace, which is a stall notice from the lead, and hands the lead the answers.
func (f *Flow) takeStall(origin frame.NodeID, stall *frame.Stall) {
	lane := int(stall.Lane)
	if lane >= len(f.Forwarder.Lanes) {
		return
	}
	// Only those on a lane know how far it has got.
	if route := f.Forwarder.Lanes[lane]; !route.Has(origin) || !route.Has(f.node.Self()) {
		return
	}
	if origin == f.Spec().Lead() {
		f.tellStall(lane, stall.Generation)
	} else if f.lead != nil {
		f.lead.takeNotice(origin, stall)
	}
}

// tellStall says what this node has of a generation, or of the first unconfirmed one if that is later.
func (f *Flow) tellStall(lane int, generation uint32) {
	// The data is here, and waits for its reader or for later shares.
	if s := f.sink; s != nil && s.lane == lane && (len(s.pending) > 0 || s.ackAt != local.Never) {
		f.sink.acknowledge()
		return
	}
	p := f.Forwarder.Progress[lane]
	stall := &frame.Stall{Round: f.Forwarder.Round(max(p.Confirmed, generation)), Lane: uint8(lane), HasPlan: p.HasPlan}
	stall.Manifests, stall.Packets = f.Forwarder.Holding(lane, stall.Generation)
	if f.lead != nil {
		f.lead.takeNotice(f.node.Self(), stall)
	} else {
		f.tellLead(lane, stall)
	}
}

// tellLead sends a notice to the lead over a lane's own links.
func (f *Flow) tellLead(lane int, notice frame.Notice) {
	f.post(notice, route.Along(f.Forwarder.Lanes[lane:lane+1], f.node.Self(), f.Spec().Lead()))
}
