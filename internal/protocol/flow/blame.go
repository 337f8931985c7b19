package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// The blame for one stall. A relay that had the data and kept it is the usual culprit.
const (
	senderBlame = 1
	hearerBlame = 0.7
	// Any blame keeps a node from beside the path. More would also close the nearest ways around the culprit.
	helperBlame = 0.1
)

func (l *lead) handleStall(lane int, ended trace, found fault, located bool) {
	c := &l.courses[lane]
	c.stalls++
	if located {
		l.blame(lane, found)
		c.tried, c.lag.broken = append(c.tried, found.hop), append(c.lag.broken, found.hop)
	}
	l.keepTrace(lane, ended, found.hop)
	l.blameHelpers(lane)
	// Colluders can make an honest link look broken. Chance gets past them.
	if c.stalls > 2 || !located {
		receiver := l.flow.Spec().Receivers[lane]
		for _, h := range l.hopsOutward(l.forwarder.Lanes[lane]) {
			l.node.Ledger.BlameRelayFor(l.node.Now, h.to, receiver, l.node.Random.Float64()/2)
		}
	}
	l.fallBack(frame.Single)
	if c.stalls >= plainAfterStalls {
		l.fallBack(frame.Plain)
	}
	l.setback(lane, event.Stall)
}

// handleSlowness tries another route, if there is one. Either way it expects less from then on,
// since the cause may be other flows, or a processor, and then no route is any better.
func (l *lead) handleSlowness(lane int, found fault, located bool) {
	c := &l.courses[lane]
	c.lateness = 0
	defer func() { c.leniency = min(c.leniency*1.5, maxLeniency) }()
	if !located {
		return
	}
	if l.hasPathWithout(lane, func(h hop) bool { return h == found.hop }) {
		l.blame(lane, fault{found.hop, "data crossed it far more slowly than its quality explains"})
		l.blameHelpers(lane)
		l.replan(event.Slow)
	}
}

// blame makes later plans shy of a link, and of both of its ends.
func (l *lead) blame(lane int, found fault) {
	ledger, now, receiver := l.node.Ledger, l.node.Now, l.flow.Spec().Receivers[lane]
	ledger.BlameLink(now, trust.Suspect{From: found.hop.from, To: found.hop.to, Detail: found.detail}, 1)
	if found.hop.to == receiver {
		ledger.BlameRelayFor(now, found.hop.from, receiver, senderBlame)
		return
	}
	ledger.BlameRelay(now, found.hop.from, senderBlame)
	ledger.BlameRelay(now, found.hop.to, hearerBlame)
}

// noteLinkDown blames a node that keeps losing the lane's links. Each new plan starts the wait for a stall
// afresh, so a relay that withdrew two links in turn could otherwise drop the data for ever.
func (l *lead) noteLinkDown(lane int, lost hop) {
	const burst, deadlines = 3, 16
	refill := max(time.Minute, deadlines*l.deadline(lane, forward.GenerationSize))
	for _, end := range []frame.NodeID{lost.from, lost.to} {
		allowance := l.lostLinks[end]
		if !allowance.Spend(l.node.Now, burst, refill) {
			l.node.Ledger.BlameRelayFor(l.node.Now, end, l.flow.Spec().Receivers[lane], senderBlame)
		}
		l.lostLinks[end] = allowance
	}
}

// blameHelpers marks the members beside the best paths. One that claims to hold data stops the
// others from sending it, so if the next plan works without them, it may have been one of them.
func (l *lead) blameHelpers(lane int) {
	path := l.forwarder.Lanes[lane]
	for _, h := range path.Tree {
		if !slices.ContainsFunc(l.flow.Spec().Sources, func(source frame.NodeID) bool { return path.Passes(source, h.Node) }) {
			l.node.Ledger.BlameRelayFor(l.node.Now, h.Node, path.Receiver, helperBlame)
		}
	}
}
