package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// When a lane stalls or is slow, the lead traces it: it asks each member how far one generation
// has got. Then it looks for the link whose two ends disagree. One of them dropped something or
// lies, or the link is down. A relay can hide the answers of those behind it, so signed answers
// that differ go before any that are missing. That way a lone culprit is an end of the link, unless it
// lets the data go just ahead of the trace, so that a later link is still carrying it.

// traceMargin is how many times the forecast of an exchange the answers have.
const traceMargin = 2

type trace struct {
	askedAt, allowed time.Duration
	slow             bool // the lane moves, and too slowly
}

type stallNotice struct {
	member frame.NodeID
	stall  *frame.Stall
	at     time.Duration
}

// fault is the link at which a lane broke, and what did not cross it.
type fault struct {
	hop    hop
	detail string
}

func (l *lead) startTrace(lane int, generation uint32, slow bool) {
	c := &l.courses[lane]
	wait := minDeadline/4 + time.Duration(traceMargin*l.load(lane)*float64(c.forecast.exchange))
	c.trace = &trace{askedAt: l.node.Now, allowed: c.lengthen(wait, traceMargin), slow: slow}
	// What was said before the lane last moved is out of date.
	c.notices = slices.DeleteFunc(c.notices, func(n stallNotice) bool { return slow || n.at <= c.waitFrom })
	l.flow.announce(l.forwarder.Lanes[lane:lane+1], &frame.Stall{Round: l.forwarder.Round(generation), Lane: uint8(lane)})
}

func (l *lead) takeNotice(member frame.NodeID, stall *frame.Stall) {
	c := &l.courses[stall.Lane]
	c.notices = slices.DeleteFunc(c.notices, func(n stallNotice) bool { return n.member == member })
	c.notices = append(c.notices, stallNotice{member, stall, l.node.Now})
}

func (c *course) notice(member frame.NodeID) *frame.Stall {
	for _, n := range c.notices {
		if n.member == member {
			return n.stall
		}
	}
	return nil
}

func (l *lead) endTrace(lane int) {
	c := &l.courses[lane]
	ended := *c.trace
	c.trace = nil
	found, located := l.locate(lane)
	if ended.slow {
		l.handleSlowness(lane, found, located)
	} else {
		l.handleStall(lane, ended, found, located)
	}
}

// locate returns the link at which a lane broke. The tests go in the order in
// which things cross a link, since a later difference follows from an earlier one.
func (l *lead) locate(lane int) (found fault, located bool) {
	c, path := &l.courses[lane], l.forwarder.Lanes[lane]
	hops := l.hopsOutward(path)
	for _, test := range []struct {
		differ func(h hop, up, down *frame.Stall) bool
		detail string
	}{
		{func(_ hop, up, down *frame.Stall) bool {
			return up.Generation != down.Generation || up.HasPlan != down.HasPlan
		},
			"the receiver's acknowledgements did not come back across it"},
		{func(_ hop, up, down *frame.Stall) bool { return up.Manifests != down.Manifests },
			"the source's manifests did not cross it"},
		{func(h hop, up, _ *frame.Stall) bool { return up.Packets&^c.packetsFrom(path, h.to) != 0 },
			"data reached the one end and not the other"},
	} {
		for _, h := range hops {
			if up, down := c.notice(h.from), c.notice(h.to); up != nil && down != nil && test.differ(h, up, down) {
				return fault{h, test.detail}, true
			}
		}
	}
	for _, h := range hops {
		if (c.notice(h.from) == nil) != (c.notice(h.to) == nil) {
			return fault{h, "nothing crossed it, though the link is advertised"}, true
		}
	}
	return fault{}, false
}

// hopsOutward returns the links of the sources' best paths, those nearest to the lead first.
func (l *lead) hopsOutward(path route.Lane) (hops []hop) {
	self := l.node.Self()
	ends := append([]frame.NodeID{path.Receiver}, l.flow.Spec().Sources...)
	tree := route.Along([]route.Lane{path}, self, ends...)
	for _, branch := range tree {
		h := hop{tree.Parent(self, branch), branch.Node}
		if path.Next(h.from) != h.to {
			h = hop{h.to, h.from}
		}
		hops = append(hops, h)
	}
	return hops
}

// packetsFrom returns the sources whose packets some node has, from this one on to the receiver.
// Where a flow spreads, data can pass a node by.
func (c *course) packetsFrom(path route.Lane, node frame.NodeID) (packets frame.Set) {
	for ; ; node = path.Next(node) {
		if stall := c.notice(node); stall != nil {
			packets |= stall.Packets
		}
		if node == path.Receiver {
			return packets
		}
	}
}
