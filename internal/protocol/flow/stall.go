package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
)

// When a lane stands still for half the deadline, each member tells the lead how
// far it got. At the deadline the lead looks for the link across which the two
// ends disagree: one of them dropped something, or the link is down.

type stallKey struct {
	member frame.NodeID
	lane   uint8
}

func (f *Flow) deadline() time.Duration {
	return time.Duration(f.Forwarder.Plan.Deadline) * time.Millisecond
}

// expectProgress starts the time in which a lane has to move.
func (f *Flow) expectProgress(lane int) { f.stallAt[lane] = f.node.Now + f.deadline()/2 }

func (f *Flow) stallWake() time.Duration {
	wake := local.Never
	for _, r := range f.Forwarder.Roles {
		if !f.Forwarder.Progress[r.Index].Done {
			wake = min(wake, f.stallAt[r.Index])
		}
	}
	if f.lead != nil && f.lead.waiting() {
		wake = min(wake, f.lead.stallAt)
	}
	return wake
}

// waiting reports whether the flow has data to deliver, rather than an idle source.
func (l *lead) waiting() bool {
	return !l.finished && (l.postponed != "" || len(l.flow.source.shares) > 0 || l.flow.source.closed)
}

func (f *Flow) checkStall() {
	for _, r := range f.Forwarder.Roles {
		if lane := r.Index; f.stallAt[lane] <= f.node.Now && !f.Forwarder.Progress[lane].Done {
			f.stallAt[lane] = local.Never
			f.tellStall(lane)
		}
	}
	if l := f.lead; l != nil && l.waiting() && l.stallAt <= f.node.Now {
		l.handleStall()
	}
}

// tellStall tells the lead how far a lane has got at this node.
func (f *Flow) tellStall(lane int) {
	// The data is here, and waits for its reader.
	if f.sink != nil && f.sink.lane == lane && len(f.sink.pending) > 0 {
		f.sink.acknowledge()
		return
	}
	p := f.Forwarder.Progress[lane]
	stall := &frame.Stall{Round: f.Forwarder.Round(p.Confirmed), Lane: uint8(lane), HasPlan: p.HasPlan}
	stall.Manifests, stall.Packets = f.Forwarder.Holding(p.Confirmed)
	if f.lead != nil {
		f.lead.takeStall(f.node.Self(), stall)
		return
	}
	f.node.Courier.Post(stall, route.Along(f.Forwarder.Lanes[lane:lane+1], f.node.Self(), f.Spec().Lead()))
}

func (l *lead) takeStall(origin frame.NodeID, stall *frame.Stall) {
	if int(stall.Lane) < len(l.forwarder.Lanes) && l.forwarder.Lanes[stall.Lane].Has(origin) {
		l.stalled[stallKey{origin, stall.Lane}] = stall
	}
}

func (l *lead) handleStall() {
	if l.postponed != "" {
		l.replan(l.postponed)
		return
	}
	lane := l.slowest()
	if a, b, found := l.locate(lane); found {
		l.node.Ledger.Blame(l.node.Now, a, b, 1)
	} else {
		l.suspectHelpers(l.forwarder.Lanes[lane])
	}
	if l.stalls++; l.stalls > 2 {
		// Colluders can make an honest link look broken. Chance gets past them.
		for _, hop := range l.forwarder.Lanes[lane].Tree {
			l.node.Ledger.Blame(l.node.Now, hop.Node, l.forwarder.Lanes[lane].Next(hop.Node), l.node.Random.Float64()/2)
		}
	}
	l.fallBack(frame.Single)
	l.recovering = l.mode != frame.Spread && l.mode != frame.Bare
	if l.stalls >= plainAfterStalls {
		l.fallBack(frame.Plain)
	}
	l.setback(lane, event.Stall)
}

// suspectHelpers marks the members beside the best paths. If the next plan works without them, it was one of them.
func (l *lead) suspectHelpers(lane route.Lane) {
	for _, hop := range lane.Tree {
		if !slices.ContainsFunc(l.flow.Spec().Sources, func(source frame.NodeID) bool { return lane.Passes(source, hop.Node) }) {
			l.node.Ledger.Blame(l.node.Now, hop.Node, hop.Node, 0.25)
		}
	}
}

// locate returns the link at which a lane broke. The tests go in the order in
// which things cross a link, since a later difference follows from an earlier one.
func (l *lead) locate(index int) (a, b frame.NodeID, found bool) {
	lane := l.forwarder.Lanes[index]
	for _, differ := range []func(up, down *frame.Stall) bool{
		func(up, down *frame.Stall) bool { return (up == nil) != (down == nil) },
		func(up, down *frame.Stall) bool { return up.Round != down.Round || up.HasPlan != down.HasPlan },
		func(up, down *frame.Stall) bool { return up.Manifests != down.Manifests },
		func(up, down *frame.Stall) bool {
			return l.forwarder.Plan.Mode != frame.Spread && up.Packets&^down.Packets != 0
		},
	} {
		tree := route.Along(l.forwarder.Lanes[index:index+1], l.node.Self())
		for _, hop := range tree {
			if a, b = tree.Parent(l.node.Self(), hop), hop.Node; lane.Next(a) != b {
				a, b = b, a
			}
			up, down := l.stalled[stallKey{a, uint8(index)}], l.stalled[stallKey{b, uint8(index)}]
			if (up != nil || down != nil) && differ(up, down) {
				return a, b, true
			}
		}
	}
	return 0, 0, false
}
