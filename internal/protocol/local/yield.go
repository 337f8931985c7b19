package local

import "time"

// A node cannot hear its child's child, but both reach the child. If they send at once, the child
// gets neither. So on a shared channel a node keeps its data back while it hears its child pass a
// burst on, and then for as long as the next hop will need for it.
const (
	// yieldGap is the slots between two frames of a burst at most, and before the next hop starts.
	yieldGap = 2
	// A child must not silence its parent. After yielding for so many slots, a node has some to itself.
	maxYield   = 160
	afterYield = 40
)

// Yielding is the time for which a node leaves the air to the hops after its own.
type Yielding struct {
	since, until time.Duration
	owed         time.Duration // to the hop after the child's
}

// Yield notes a child's frame that the next hop will have to send so many times.
func (n *Node) Yield(sends float64) {
	y, slot := &n.Yielding, n.ChannelSlot
	if slot == 0 {
		return
	}
	if y.until-y.since >= maxYield*slot && n.Now < y.until+afterYield*slot {
		return
	}
	if n.Now >= y.until {
		y.since, y.owed = n.Now, 0
	}
	y.owed += time.Duration(sends * float64(slot))
	y.until = min(n.Now+yieldGap*slot+y.owed, y.since+maxYield*slot)
}

// Until returns when the node may send data again.
func (y *Yielding) Until() time.Duration { return y.until }
