package station_test

import (
	"bytes"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

// These tests hold what another node's trouble costs to its bound, in simulated time.

// transfer sends a file from a, and returns how long d took to get it.
func (n *air) transfer(size int, receivers ...frame.NodeID) time.Duration {
	n.t.Helper()
	n.log = nil
	n.out = n.nodes[a].Send(n.now, frame.Flow{Sources: []frame.NodeID{a}, Receivers: receivers})
	n.out.Write(n.now, make([]byte, size), true)
	n.collect(a)
	took := n.until(func() bool { return n.hasAll(d) })
	if got := len(n.received(d)); got != size {
		n.t.Fatalf("d has %d of %d bytes", got, size)
	}
	return took
}

func TestADeadReceiverHoldsUpNoOtherForMoreThanTwoSeconds(t *testing.T) {
	const links, size = "a-b b-d a-c", 1_000_000
	clean := newRadioAir(t, links).transfer(size, d, c)
	for when, after := range map[string]time.Duration{"just before": 0, "in mid-flow": time.Second} {
		net := newRadioAir(t, links)
		deadAt := net.now + after
		net.loses = func(from, to frame.NodeID, _ []byte) bool { return net.now >= deadAt && (from == c || to == c) }
		if took := net.transfer(size, d, c); took > clean+2*time.Second {
			t.Errorf("%s: %v, and %v with both alive", when, took, clean)
		}
		net.wantNoBlame()
	}
}

func TestABystandersRestartHoldsUpNobodyForMoreThanTwoSeconds(t *testing.T) {
	net := newRadioAir(t, "a-b b-d b-c")
	clean := net.transfer(10_000, d)
	net.restart(c, 2)
	net.until(func() bool { return net.nodes[a].SettledAt() > net.now })
	if took := net.transfer(10_000, d); took > clean+2*time.Second {
		t.Errorf("%v, and %v before the restart", took, clean)
	}
}

// rosterWithout lacks one member.
type rosterWithout frame.NodeID

func (r rosterWithout) Verify(signer frame.NodeID, message []byte, signature frame.Signature) bool {
	return signer != frame.NodeID(r) && roster.Verify(signer, message, signature)
}

func TestAStreamMovesWithinEightSecondsToARelayThatItsReceiverDoesNotKnow(t *testing.T) {
	net := newRadioAir(t, "a-b b-e e-d a-c c-e")
	net.configs[d].Roster = rosterWithout(c)
	net.restart(d, 2)
	net.pass(10 * time.Second)
	stream := must(net.nodes[a].OpenStream(station.StreamConfig{Name: "video", Receivers: []frame.NodeID{d}}))
	carry := func(datagram string) time.Duration {
		stream.Send(net.now, []byte(datagram))
		net.collect(a)
		return net.until(func() bool { return bytes.HasSuffix([]byte(net.received(d)), []byte(datagram)) })
	}
	carry("first")
	if plan := eventsAt[event.Planned](net, a)[0].Plan; !plan.Lanes[0].Has(b) {
		t.Fatalf("the stream does not begin on b: %v", plan.Lanes)
	}
	net.mute(b)
	if took := carry("second"); took > 8*time.Second {
		t.Errorf("it stood still for %v", took)
	}
	net.wantNoBlame()
}
