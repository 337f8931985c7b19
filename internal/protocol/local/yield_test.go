package local

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

func TestAChildThatNeverStopsCannotSilenceItsParent(t *testing.T) {
	n, free := &Node{ChannelSlot: time.Millisecond}, 0
	for ; n.Now < time.Second; n.Now += n.ChannelSlot {
		if n.Yield(&frame.Header{Sender: 1}, 1); n.Yielding.Until() <= n.Now {
			free++
		}
	}
	if free < 150 || free > 250 {
		t.Errorf("the parent had %d of 1000 slots", free)
	}
}

func TestOnlyTheChildIsDeafWhileItsParentYields(t *testing.T) {
	n := &Node{ChannelSlot: time.Millisecond}
	if n.Yield(&frame.Header{Sender: 1}, 1); n.UntilHeard(1) != 0 {
		t.Errorf("in the midst of its own burst, the child is deaf until %v", n.UntilHeard(1))
	}
	if n.Yield(&frame.Header{Sender: 1, Poll: true}, 1); n.UntilHeard(1) == 0 || n.UntilHeard(2) != 0 {
		t.Errorf("after its burst the child is deaf until %v, and another until %v", n.UntilHeard(1), n.UntilHeard(2))
	}
}

func TestShortPausesDoNotRenewTheTimeForWhichANodeYields(t *testing.T) {
	for name, ask := range map[string]func(*Node){
		"a child": func(n *Node) { n.Yield(&frame.Header{Sender: 1}, 3) },
		"notices": func(n *Node) { n.LetPass(n.Now + 8*n.ChannelSlot) },
	} {
		n, free := &Node{ChannelSlot: time.Millisecond}, 0
		for ; n.Now < 10*time.Second; n.Now += n.ChannelSlot {
			if n.Yielding.Until() <= n.Now {
				ask(n)
			}
			if n.Yielding.Until() <= n.Now {
				free++
			}
		}
		if free < 1500 || free > 2500 {
			t.Errorf("%s left the node %d of 10,000 slots", name, free)
		}
	}
}

// A burst that is cut into single frames would collide with the child's all along.
func TestAfterTheLongestWaitANodeHasItsTimeInOnePiece(t *testing.T) {
	n, free := &Node{ChannelSlot: time.Millisecond}, 0
	for ; n.Now < (maxYield+afterYield)*n.ChannelSlot; n.Now += n.ChannelSlot {
		if n.Yield(&frame.Header{Sender: 1}, 1); n.Yielding.Until() <= n.Now {
			free++
		}
	}
	if free != afterYield {
		t.Errorf("the node had %d of the %d slots", free, afterYield)
	}
}
