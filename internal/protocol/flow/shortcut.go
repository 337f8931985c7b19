package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// A flow that lasts has to follow the mesh even while its own path works, as when a relay comes back.
const (
	shortcutReview = 10 * time.Second
	shortcutShare  = 0.75 // of the present cost; a smaller gain may be noise in the measured links
)

// shortcuts decides when a lead looks for a cheaper path.
type shortcuts struct {
	redrawn  bool // some link has changed since the last look
	reviewAt time.Duration
}

// findsShortcut reports whether new members would carry the flow for much less than the present ones can.
// The draft counts blame, so a relay that has stalled a flow is no shortcut until that has faded.
func (l *lead) findsShortcut() bool {
	s := &l.shortcuts
	if !s.redrawn || l.node.Now < s.reviewAt || l.flow.source.closed || l.mode == frame.Plain {
		return false
	}
	s.redrawn, s.reviewAt = false, l.node.Now+shortcutReview
	best, found := l.withoutDisputes(nil, disputeDepth)
	if !found {
		return false
	}
	strangers := route.Barring(func(node frame.NodeID) bool { return !slices.Contains(l.forwarder.Members, node) })
	var present float64
	for lane := range l.wanted {
		choice, ok := l.choosePath(lane, strangers)
		if !ok {
			return false
		}
		present += choice.Cost
	}
	return best.cost < shortcutShare*present
}
