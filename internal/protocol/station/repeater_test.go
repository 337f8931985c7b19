package station_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

// In these tests somebody repeats beacons, so that links seem to be there, or to be slow.

// isBeacon reports whether a frame is a probe or a hello.
func isBeacon(wire []byte) bool {
	var heard frame.Heard
	if format.Parse(&heard, wire) != nil {
		return false
	}
	if heard.Control == nil {
		return heard.Class == frame.ProbeFrame
	}
	_, isHello := heard.Control.Message.(*frame.Hello)
	return isHello
}

func TestLinksMadeUpByRepeatingProbesHideNoTruePath(t *testing.T) {
	net := newRadioAir(t, "a-b b-c c-d")
	// This takes no key. Each node now believes that it hears all the others.
	net.onFrame = func(_ frame.NodeID, wire []byte) {
		if isBeacon(wire) {
			for node := range d + 1 {
				net.hear(node, wire)
			}
		}
	}
	net.pass(20 * time.Second)
	if took := net.transfer(1000, d); len(eventsAt[event.Planned](net, a)) < 2 || took > time.Minute {
		t.Errorf("it took %v, and %d plans", took, len(eventsAt[event.Planned](net, a)))
	}
}

// repeatLate carries a share of the beacons between two nodes, each a second late. It returns when they have measured that.
func (n *air) repeatLate(x, y frame.NodeID, share float64) {
	handLate, ends, random := n.delayFrames(time.Second), []frame.NodeID{x, y}, rand.New(rand.NewPCG(1, 2))
	n.onFrame = func(from frame.NodeID, wire []byte) {
		if end := slices.Index(ends, from); end >= 0 && isBeacon(wire) && random.Float64() < share {
			handLate(ends[1-end], wire)
		}
	}
	n.pass(20 * time.Second)
}

// wantOneShortStall fails unless a file stalls once, and still arrives in the time that any bad relay is allowed.
func (n *air) wantOneShortStall(clean time.Duration, size int) {
	n.t.Helper()
	took := n.transfer(size, d)
	n.t.Logf("it took %v, and %v without the attack", took, clean)
	if plans := eventsAt[event.Planned](n, a); len(plans) != 2 || plans[1].Cause != event.Stall || took > 2*clean+5*time.Second {
		n.t.Errorf("that is too long, or the plans are wrong: %v", plans)
	}
}

func TestAMadeUpLinkThatSeemsSlowCostsOnlyAShortStall(t *testing.T) {
	const links, size = "a-b b-c c-e e-f f-g g-h h-d", 100_000
	for _, version := range []int{1, 2} {
		for _, share := range []float64{1, 0.7} {
			t.Run(fmt.Sprint(version, "/", share), func(t *testing.T) {
				useFormat(t, frame.Options{Version: version})
				net := newRadioAir(t, links)
				clean := net.transfer(size, d)
				net.repeatLate(a, id('f'), share)
				net.wantOneShortStall(clean, size)
			})
		}
	}
}

func TestARelayThatDropsGainsLittleTimeByAnsweringLate(t *testing.T) {
	const size = 100_000
	useFormat(t, leanVersion2)
	clean := newRadioAir(t, "a-c c-e e-d").transfer(size, d)
	net := newRadioAir(t, "a-b b-d a-c c-e e-d")
	net.loses = func(from, to frame.NodeID, wire []byte) bool {
		return from == b && (to == a && isBeacon(wire) || to == d && !isBeacon(wire))
	}
	net.repeatLate(a, b, 1)
	net.wantOneShortStall(clean, size)
}
