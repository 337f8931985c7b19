package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
)

// A flow that lasts has to follow the mesh even while its own path works, as when a relay comes back.
const (
	shortcutReview = 10 * time.Second
	shortcutShare  = 0.75 // of the present cost; a smaller gain may be noise in the measured links
	// Each new plan starts the wait for a stall afresh, so adverts alone must not bring one at every look.
	shortcutBurst, shortcutRefill = 2, 5 * time.Minute
)

// shortcuts decides when a lead looks for a cheaper path.
type shortcuts struct {
	redrawn  bool // some link has changed since the last look
	reviewAt time.Duration
	taken    reliable.Allowance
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
		// A lane that is cut off costs nothing, as in the draft.
		choice, _ := l.choosePath(lane, strangers)
		present += choice.Cost
	}
	if best.cost >= shortcutShare*present {
		return false
	}
	// One that has to wait is looked at again.
	s.redrawn = !s.taken.Spend(l.node.Now, shortcutBurst, shortcutRefill)
	return !s.redrawn
}
