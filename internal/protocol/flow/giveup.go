package flow

import (
	"cmp"
	"math"
	"slices"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

// A lead gives up on a receiver by one rule: nothing has been confirmed for the grace,
// and there is no path left to try. The counts below only bound the work.
const (
	maxSetbacks = 48 // in a row, in a mesh with more paths than that
	maxRetries  = 4  // the same, for a defence with nothing to fall back on
)

func (l *lead) graceIsOver(lane int) bool {
	return l.node.Now-l.courses[lane].progressAt >= l.flow.table.Grace
}

// setback plans again after a stall or a polluted generation, unless the lane is beyond hope.
func (l *lead) setback(lane int, cause event.Cause) {
	c, limit := &l.courses[lane], maxRetries
	// Where nodes listen only at times, it can take many tries until one is watched.
	if l.node.Defence.FallsBack() || l.node.Defence.Infers() && l.node.CheckRate < 1 {
		limit = maxSetbacks
	}
	c.setbacks++
	if c.setbacks > limit || l.graceIsOver(lane) && l.hasTriedAll(lane) {
		l.giveUp(lane, cause, 0)
	}
	l.replan(cause)
}

// hasTriedAll reports whether every path crosses a link at which the lane has stalled twice,
// and plain forwarding has had its turn. One stall may have been a neighbour's doing.
func (l *lead) hasTriedAll(lane int) bool {
	c := &l.courses[lane]
	if c.stalls <= plainAfterStalls {
		return false
	}
	return !l.hasPathWithout(lane, c.hasTried)
}

func (l *lead) hasPathWithout(lane int, barred func(hop) bool) bool {
	_, found := l.choosePath(lane, func(from, to frame.NodeID) float64 {
		if barred(hop{from, to}) {
			return math.Inf(1)
		}
		return 0
	})
	return found
}

// hasTried reports whether the lane has stalled twice at a link, since it last moved.
func (c *course) hasTried(link hop) bool {
	first := slices.Index(c.tried, link)
	return first >= 0 && slices.Contains(c.tried[first+1:], link)
}

// forgive takes back a stall at a link.
func (c *course) forgive(link hop) {
	if i := slices.Index(c.tried, link); i >= 0 {
		c.tried = slices.Delete(c.tried, i, i+1)
	}
}

func (l *lead) giveUp(lane int, cause event.Cause, refusal frame.Refusal) {
	l.courses[lane].givenUp = true
	abandoned := event.Abandoned{Flow: l.forwarder.ID, Receiver: l.flow.Spec().Receivers[lane], Cause: cause, Refusal: refusal}
	l.abandoned = append(l.abandoned, abandoned)
	l.node.Emit(abandoned)
}

func (l *lead) hasPath(lane int) bool {
	_, found := l.choosePath(lane, trusting)
	return found
}

// reviewPaths marks the lanes that have no path, and gives up those that have waited long enough
// for one. It reports whether a plan is of use: that is, unless all the wanted lanes are waiting.
func (l *lead) reviewPaths() bool {
	waiting, moving := 0, 0
	for lane := range l.wanted {
		c := &l.courses[lane]
		c.cutOff = !l.hasPath(lane)
		switch {
		case !c.cutOff:
			moving++
		// The members would object to a plan that kept a convicted receiver's place.
		case l.graceIsOver(lane) || l.node.Ledger.Convicted(l.flow.Spec().Receivers[lane]):
			l.giveUp(lane, event.NoPath, 0)
		default:
			waiting++
		}
	}
	l.retryAt = local.Never
	if waiting > 0 {
		l.retryAt = l.node.Now + l.flow.table.Grace/pathRetries
	}
	return moving > 0 || waiting == 0
}

// retryPaths plans again if a missing path has appeared, or the wait for one is over.
func (l *lead) retryPaths() {
	l.retryAt = l.node.Now + l.flow.table.Grace/pathRetries
	for lane := range l.wanted {
		if l.courses[lane].cutOff && (l.graceIsOver(lane) || l.hasPath(lane)) {
			l.replan(cmp.Or(l.postponed, event.NoPath))
			return
		}
	}
}

// Hurry gives up the receivers to which there is no path, without the grace, if there
// are others. A stream has no use for data that comes so late.
func (f *Flow) Hurry() {
	l := f.lead
	if l == nil || l.finished {
		return
	}
	wanted := slices.Collect(l.wanted)
	cutOff := slices.DeleteFunc(slices.Clone(wanted), l.hasPath)
	if len(cutOff) == 0 || len(cutOff) == len(wanted) {
		return
	}
	for _, lane := range cutOff {
		l.giveUp(lane, event.NoPath, 0)
	}
	l.replan(event.NoPath)
}

// DropLaggards gives up the receivers that lack what another confirmed long ago. A stream of
// fresh data then takes them back in a new flow, and no air goes to what they have missed.
func (f *Flow) DropLaggards() {
	l, s := f.lead, f.source
	if l == nil || l.finished {
		return
	}
	furthest, _ := s.furthest()
	// The next flow waits for this one, so those that have all of it must not wait for the rest.
	for lane, p := range f.Forwarder.Progress {
		if p.Done && !l.courses[lane].givenUp {
			furthest = s.end()
		}
	}
	laggards := slices.DeleteFunc(slices.Collect(l.wanted), func(lane int) bool {
		lacked := max(s.confirmed(lane), s.first)
		return lacked >= furthest || f.node.Now-s.shares[lacked-s.first].offeredAt < ackDelay+s.holdTime()+2*s.transit
	})
	for _, lane := range laggards {
		l.giveUp(lane, event.Slow, 0)
	}
	if len(laggards) > 0 {
		l.replan(event.Slow)
	}
}

// Redrawn plans again each flow whose path has lost a link.
func (t *Table) Redrawn() {
	for _, f := range t.flows {
		if l := f.lead; l != nil && !l.finished {
			l.reviewLinks()
		}
	}
}

func (l *lead) reviewLinks() {
	l.shortcuts.redrawn = true
	for lane := range l.wanted {
		if l.courses[lane].cutOff || l.postponed != "" {
			continue
		}
		hops := l.hopsOutward(l.forwarder.Lanes[lane])
		if down := slices.IndexFunc(hops, func(h hop) bool { return !l.node.Graph.Carries(h.from, h.to) }); down >= 0 {
			l.noteLinkDown(lane, hops[down])
			l.replan(event.LinkDown)
			return
		}
	}
}
