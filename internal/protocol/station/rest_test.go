package station_test

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about flows that sleep too long, or not at all.

// A lead allows for its other flows. Once those are confirmed, that allowance has to end.
func TestAStallIsNoticedSoonAfterACrowdOfFlowsHasPassed(t *testing.T) {
	useFormat(t, leanVersion2)
	links, others := "a-b b-d a-c c~d", []frame.NodeID{}
	for node := e; int(node) < len(identities); node++ {
		links, others = links+" a-"+name(node), append(others, node)
	}
	took := func(crowd []frame.NodeID) time.Duration {
		net := newAir(t, links, trust.Full)
		net.mute(b)
		for _, node := range append(crowd, d) {
			net.nodes[node].TakePackets(true)
			if err := net.nodes[a].SendPacket(net.now, udpPacket(1, 1), node); err != nil {
				t.Fatal(err)
			}
		}
		return net.until(func() bool { return len(net.packetSizes(d)) > 0 })
	}
	if alone, crowded := took(nil), took(others); crowded > alone+time.Second {
		t.Errorf("the way around b took %v alone, and %v after other flows", alone, crowded)
	}
}

func TestASourceThatWaitedForASlowReceiverRestsWhenItsFlowIsCancelled(t *testing.T) {
	net := newAir(t, "a-d a-e", trust.Full)
	net.mute(e)
	net.open(frame.Flow{Sources: []frame.NodeID{a}, Receivers: []frame.NodeID{d, e}})
	net.out.Write(net.now, []byte("data"), true)
	net.pass(moment)
	net.out.Cancel(net.now)
	if net.pass(2 * time.Minute); net.nodes[a].Busy() {
		t.Error("a still has work")
	}
}
