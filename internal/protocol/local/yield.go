package local

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// A node cannot hear its child's child, but both reach the child. If they send at once, the child
// gets neither. So on a shared channel a node keeps its data back while it hears its child pass a
// burst on, and then for as long as the next hop will need for it.
const (
	// yieldGap is the slots between two frames of a burst at most, and before the next hop starts.
	yieldGap = 2
	// answerGap is for the acknowledgement after the last hop, which ends the wait when it comes.
	answerGap = 3
	// A child must not silence its parent. After yielding for so many slots, a node has some to itself.
	maxYield   = 160
	afterYield = 40
)

// Yielding is the time for which a node leaves the air to the hops after its own.
type Yielding struct {
	since, until time.Duration
	burstUntil   time.Duration // the child is likely to be sending itself, and the hop after it not yet
	answerUntil  time.Duration // a child is sending, or is being answered
	round        frame.Round   // of the child's latest frame
	child        frame.NodeID
	passage      time.Duration // until when a notice that the node sent is crossing the hops after it
	owed         time.Duration // to the hop after the child's
}

// Yield notes a child's frame that the next hop will have to send so many times.
func (n *Node) Yield(heard *frame.Header, sends float64) {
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
	y.child, y.round, y.burstUntil = heard.Sender, heard.Round, n.Now+yieldGap*slot
	if heard.Poll {
		y.burstUntil = 0
	}
	y.owed += time.Duration(sends * float64(slot))
	y.until = min(n.Now+(yieldGap+answerGap)*slot+y.owed, y.since+maxYield*slot)
}

// HeardChild notes any child's data frame. The answer to its last comes from a node that this one cannot
// hear. A frame that this one had handed to its driver meanwhile would leave at the same moment.
func (n *Node) HeardChild(heard *frame.Header) {
	n.Yielding.answerUntil = n.Now + yieldGap*n.ChannelSlot
	if heard.Poll {
		n.Yielding.answerUntil = n.Now + n.ChannelSlot
	}
}

// QuietUntil returns when a frame that can wait is least likely to spoil another.
func (y *Yielding) QuietUntil() time.Duration { return max(y.Until(), y.answerUntil) }

// Until returns when the node may send data again.
func (y *Yielding) Until() time.Duration { return max(y.until, y.passage) }

// UntilHeard returns when a neighbour can be expected to hear the node again.
func (n *Node) UntilHeard(neighbour frame.NodeID) time.Duration {
	y := &n.Yielding
	if neighbour != y.child || n.Now < y.burstUntil {
		return y.passage
	}
	return y.Until()
}

// Confirmed ends the wait, if it was for a generation that a receiver now has.
func (y *Yielding) Confirmed(now time.Duration, ack *frame.Ack) {
	if ack.Flow == y.round.Flow && ack.Generation > y.round.Generation {
		y.until = min(y.until, now)
	}
}

// LetPass keeps the node's frames back until a notice has crossed the next hops. Their
// receipts would be lost, and each would cost the child one of this node's frames.
func (y *Yielding) LetPass(until time.Duration) { y.passage = max(y.passage, until) }
