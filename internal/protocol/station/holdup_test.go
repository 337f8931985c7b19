package station_test

import (
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about one node that would hold up the data of others.

func TestAMemberThatNeverConfirmsTheEndOfAFlowDoesNotHoldUpItsGroup(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d a-e", trust.Full)
	net.nodes[d].TakePackets(true)
	net.nodes[e].TakePackets(true)
	send := func(size int) {
		if err := net.nodes[a].SendPacket(net.now, udpPacket(1, size), d, e); err != nil {
			t.Fatal(err)
		}
	}
	send(1)
	// The idle flow ends after 30 s.
	net.pass(29 * time.Second)
	net.mute(e)
	net.pass(2 * time.Second)
	send(2)
	if net.pass(4 * time.Second); !slices.Equal(net.packetSizes(d), []int{1, 2}) {
		t.Errorf("d got %v", net.packetSizes(d))
	}
}

func TestALargePacketDoesNotOvertakeSmallOnesThatStillWait(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	net.nodes[d].TakePackets(true)
	send := func(sizes ...int) {
		for _, size := range sizes {
			if err := net.nodes[a].SendPacket(net.now, udpPacket(1, size), d); err != nil {
				t.Fatal(err)
			}
		}
		net.pass(2 * time.Second)
	}
	// Only the flow for large packets is open after this.
	send(1000)
	send(1, 2, 1001, 3)
	if sizes := net.packetSizes(d); !slices.Equal(sizes, []int{1000, 1, 2, 1001, 3}) {
		t.Errorf("d got %v", sizes)
	}
}

// A relay stays quiet while a notice crosses the hops after it.
func TestATrickleOfNoticesDoesNotSilenceARelay(t *testing.T) {
	useFormat(t, leanVersion2)
	took := func(spacing time.Duration) time.Duration {
		net := newRadioAir(t, "a-b b-d e-b b-c")
		tree := frame.Tree{{Node: b}, {Node: c, Parent: 1}, {Node: 20, Parent: 2}, {Node: 21, Parent: 3}}
		began := net.now
		net.send(a, d, make([]byte, 40_000))
		for len(eventsAt[event.Finished](net, a)) == 0 && net.now < began+20*time.Second {
			if spacing > 0 {
				net.post(e, &frame.Request{Relay: 22}, tree)
			}
			net.pass(max(spacing, slot/2))
		}
		return net.now - began
	}
	// At this spacing each notice is there when the last has passed. The relay keeps a fifth of its time.
	if alone, beside := took(0), took(slot); beside > 6*alone {
		t.Errorf("the file took %v alone, and %v beside the notices", alone, beside)
	}
}
