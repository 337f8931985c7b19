package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// A forecast knows little of the delays along a lane, so a slow lane can look like a stalled one. The
// answers to its trace tell the two apart, even if they come after the next plan. But a relay can hold
// answers back. So the lead waits that long only as a last resort, when no other path looks any better.

const (
	keptTraces = 8
	maxHopLag  = 2 * time.Second
	// lagsInGrace bounds the lag where other receivers share the flow, since the source has to keep their data too.
	lagsInGrace = 10
	// lagMargin is how many times its lag a lane has to confirm a generation.
	lagMargin = 3
)

// lag is how long the members of a lane took to answer when it stalled.
type lag struct {
	longest    time.Duration
	lastResort bool // the present plan allows for it
	standstill
}

// standstill is what a lane's stalls have shown, since it last moved.
type standstill struct {
	traces []stalledTrace // the latest
	broken []hop          // the links that were blamed, forgiven or not
	always []frame.NodeID // the nodes that were members at every stall
}

// stalledTrace is a trace that ended in a stall.
type stalledTrace struct {
	trace
	epoch  uint32
	path   route.Lane
	limit  time.Duration // of the lag that is believed
	blamed hop           // zero if it found no link, or once that has been forgiven
}

// isLastResort reports whether a lane has no path left that avoids the likely causes of its stalls. A relay can get the
// blame put on a link that all paths share, but it was then a member at every stall.
func (l *lead) isLastResort(lane int) bool {
	g := &l.courses[lane].lag
	if len(g.broken) == 0 || l.hasPathWithout(lane, func(h hop) bool { return slices.Contains(g.broken, h) }) {
		return false
	}
	return !slices.ContainsFunc(g.always, func(member frame.NodeID) bool {
		return l.hasPathWithout(lane, func(h hop) bool { return h.from == member })
	})
}

// granted returns the lag that the lead allows for under the present plan.
func (g *lag) granted() time.Duration {
	if !g.lastResort {
		return 0
	}
	return g.longest
}

// shrink follows a confirmation. The lag falls towards the time that it took, since it may have come from an outage.
func (g *lag) shrink(took time.Duration) {
	g.longest = min(g.longest, max(took, g.longest*7/8))
}

// keepTrace times the answers that a stalled lane's trace has had, and awaits the rest.
func (l *lead) keepTrace(lane int, ended trace, blamed hop) {
	c, path := &l.courses[lane], l.forwarder.Lanes[lane]
	t := stalledTrace{ended, l.forwarder.Plan.Epoch, path, time.Duration(len(l.hopsOutward(path))) * maxHopLag, blamed}
	if len(l.courses) > 1 {
		t.limit = min(t.limit, l.flow.table.Grace/lagsInGrace)
	}
	if len(c.lag.traces) == 0 {
		for _, h := range path.Tree {
			c.lag.always = append(c.lag.always, h.Node)
		}
	}
	c.lag.always = slices.DeleteFunc(c.lag.always, func(member frame.NodeID) bool { return !path.Has(member) })
	c.lag.traces = append(c.lag.traces[max(0, len(c.lag.traces)-keptTraces+1):], t)
	for _, n := range c.notices {
		c.lag.longest = max(c.lag.longest, min(n.at-t.askedAt, t.limit))
	}
}

// takeLateAnswer times a member's answer to the trace of an earlier plan.
func (l *lead) takeLateAnswer(member frame.NodeID, stall *frame.Stall) {
	if int(stall.Lane) >= len(l.courses) {
		return
	}
	c := &l.courses[stall.Lane]
	index := slices.IndexFunc(c.lag.traces, func(t stalledTrace) bool { return t.epoch == stall.Epoch })
	if index < 0 || !c.lag.traces[index].path.Has(member) {
		return
	}
	t := &c.lag.traces[index]
	took := min(l.node.Now-t.askedAt, t.limit)
	c.lag.longest = max(c.lag.longest, took)
	// The lane had too little time, so that stall is no reason to give it up.
	if took > t.allowed {
		c.forgive(t.blamed)
		t.blamed = hop{}
	}
}
