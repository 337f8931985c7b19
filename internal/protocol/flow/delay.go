package flow

import (
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// A forecast knows little of the delays along a lane, so a slow lane can look like a stalled one. The
// answers to its trace tell the two apart, even if they come after the next plan. The lead times them,
// and waits longer when it tries those links again. A first try is always short, so a delay gains a
// relay nothing while there is a way around it.

const (
	keptTraces = 8
	// maxHopDelay bounds what is believed, since a relay can hold an answer for any time.
	maxHopDelay = 2 * time.Second
	// delayMargin is how many times a lane's delay it has to confirm a generation.
	delayMargin = 3
)

// delays holds, for the links of stalled lanes, how long the node behind each took to answer the lead.
type delays map[hop]time.Duration

// stalledTrace is a trace that ended in a stall.
type stalledTrace struct {
	epoch   uint32
	askedAt time.Duration
	allowed time.Duration // for the answers, before any doubling
	hops    []hop
	blamed  *hop // nil unless it has made a link count as tried
}

// delay returns the longest that is known of the lane's present links, or 0.
func (c *course) delay() (longest time.Duration) {
	for _, h := range c.hops {
		longest = max(longest, c.delays[h])
	}
	return longest
}

// keepTrace times the answers that a stalled lane's trace has had, and awaits the rest.
func (c *course) keepTrace(t stalledTrace) {
	c.stalled = append(c.stalled[max(0, len(c.stalled)-keptTraces+1):], t)
	for _, n := range c.notices {
		c.timeAnswer(n.at, n.member, t.epoch)
	}
}

// takeLateAnswer takes a member's answer to the trace of an earlier plan.
func (l *lead) takeLateAnswer(member frame.NodeID, stall *frame.Stall) {
	if int(stall.Lane) < len(l.courses) {
		l.courses[stall.Lane].timeAnswer(l.node.Now, member, stall.Epoch)
	}
}

// timeAnswer learns from a member's answer, if the lane stalled under that epoch's plan.
func (c *course) timeAnswer(at time.Duration, member frame.NodeID, epoch uint32) {
	index := slices.IndexFunc(c.stalled, func(t stalledTrace) bool { return t.epoch == epoch })
	if index < 0 {
		return
	}
	t := &c.stalled[index]
	place := slices.IndexFunc(t.hops, func(h hop) bool { return h.to == member })
	if place < 0 {
		return
	}
	took := min(at-t.askedAt, time.Duration(place+1)*maxHopDelay)
	if took < minTraceTime {
		return
	}
	c.delays[t.hops[place]] = max(c.delays[t.hops[place]], took)
	// The lane had too little time, so that stall is no reason to give it up.
	if took > t.allowed && t.blamed != nil {
		if i := slices.Index(c.tried, *t.blamed); i >= 0 {
			c.tried = slices.Delete(c.tried, i, i+1)
		}
		t.blamed = nil
	}
}

// shrink lets the delays fall towards the time that a confirmation took, since they may have come from an outage.
func (d delays) shrink(took time.Duration) {
	for link, delay := range d {
		d[link] = min(delay, max(took, delay*7/8))
	}
	maps.DeleteFunc(d, func(_ hop, delay time.Duration) bool { return delay < minTraceTime })
}
