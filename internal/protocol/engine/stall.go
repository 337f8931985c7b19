package engine

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// When a lane stands still for half the deadline, each member tells the lead how
// far it got. At the deadline the lead looks for the link across which the two
// ends disagree: one of them dropped something, or the link is down.

type stallKey struct {
	member frame.NodeID
	lane   uint8
}

func (f *flow) stallWake() time.Duration {
	wake := Never
	for _, r := range f.roles {
		if !f.progress[r.index].done {
			wake = min(wake, r.stallAt)
		}
	}
	if f.lead != nil && f.lead.waiting() {
		wake = min(wake, f.lead.stallAt)
	}
	return wake
}

// waiting reports whether the flow has data to deliver, rather than an idle source.
func (l *lead) waiting() bool {
	return !l.finished && (l.postponed != "" || len(l.source.shares) > 0 || l.source.closed)
}

func (f *flow) checkStall() {
	for i, r := range f.roles {
		if r.stallAt > f.now || f.progress[r.index].done {
			continue
		}
		r.stallAt = Never
		if f.sink != nil && f.sink.lane == r.index && len(f.sink.pending) > 0 {
			f.sink.report()
		} else if stall := f.describeStall(i); f.lead != nil {
			f.lead.receiveStall(f.self, stall)
		} else {
			f.courier.Post(stall, route.Along(f.lanes[r.index:r.index+1], f.self, f.plan.Flow.Lead()))
		}
	}
	if l := f.lead; l != nil && l.waiting() && l.stallAt <= f.now {
		l.handleStall()
	}
}

func (f *flow) describeStall(role int) *frame.Stall {
	lane := f.roles[role].index
	p := f.progress[lane]
	stall := &frame.Stall{Round: f.round(p.confirmed), Lane: uint8(lane), Echoed: p.echoed}
	g := f.find(p.confirmed)
	for i, end := range f.ends {
		if g != nil && g.manifests[i] != nil || end >= 0 && end < int64(p.confirmed) {
			stall.Manifests.Add(i)
		}
	}
	if g != nil && g.ready {
		stall.Packets = g.whole(&g.held)
	}
	return stall
}

func (l *lead) receiveStall(origin frame.NodeID, stall *frame.Stall) {
	if int(stall.Lane) < len(l.lanes) && l.lanes[stall.Lane].Has(origin) {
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
		l.ledger.Blame(l.now, a, b, 1)
	} else {
		l.suspectHelpers(l.lanes[lane])
	}
	if l.stalls++; l.stalls > 2 {
		// Colluders can make an honest link look broken. Chance gets past them.
		for _, hop := range l.lanes[lane].Tree {
			l.ledger.Blame(l.now, hop.Node, l.lanes[lane].Next(hop.Node), l.random.Float64()/2)
		}
	}
	l.fallBack(frame.Single)
	l.recovering = l.mode != frame.Spread && l.mode != frame.Bare
	if l.stalls >= plainAfterStalls {
		l.fallBack(frame.Plain)
	}
	l.setback(lane, Stall)
}

// suspectHelpers marks the members beside the best paths. If the next plan works without them, it was one of them.
func (l *lead) suspectHelpers(lane route.Lane) {
	for _, hop := range lane.Tree {
		if !slices.ContainsFunc(l.plan.Flow.Sources, func(source frame.NodeID) bool { return lane.Passes(source, hop.Node) }) {
			l.ledger.Blame(l.now, hop.Node, hop.Node, 0.25)
		}
	}
}

// locate returns the link at which a lane broke. The tests go in the order in
// which things cross a link, since a later difference follows from an earlier one.
func (l *lead) locate(index int) (a, b frame.NodeID, found bool) {
	lane := l.lanes[index]
	for _, differ := range []func(up, down *frame.Stall) bool{
		func(up, down *frame.Stall) bool { return (up == nil) != (down == nil) },
		func(up, down *frame.Stall) bool { return up.Round != down.Round || up.Echoed != down.Echoed },
		func(up, down *frame.Stall) bool { return up.Manifests != down.Manifests },
		func(up, down *frame.Stall) bool { return l.plan.Mode != frame.Spread && up.Packets&^down.Packets != 0 },
	} {
		tree := route.Along(l.lanes[index:index+1], l.self)
		for _, hop := range tree {
			if a, b = tree.Parent(l.self, hop), hop.Node; lane.Next(a) != b {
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
