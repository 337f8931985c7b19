package station_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about when a lead plans again, and when it gives up.

// plans returns the mode and the cause of each of a's plans.
func (n *air) plans() string {
	var words []string
	for _, p := range eventsAt[event.Planned](n, a) {
		words = append(words, fmt.Sprintf("%s (%s)", p.Plan.Mode, p.Cause))
	}
	return strings.Join(words, ", ")
}

// trickle sends small generations, each when the one before should have arrived.
func (n *air) trickle(generations int) {
	for range generations {
		n.out.Write(n.now, []byte("x"), false)
		n.out.Flush(n.now)
		n.pass(moment / 2)
	}
}

// dropsData makes a relay's data frames vanish.
func dropsData(relay frame.NodeID) func(from, to frame.NodeID, wire []byte) bool {
	return func(from, _ frame.NodeID, wire []byte) bool { return from == relay && isData(wire) }
}

func TestAFlowSpreadsOutAgainOnlyAfterItHasRunWell(t *testing.T) {
	const stalled = "spread (start), single (stall)"
	start := func() *air {
		net := newAir(t, "a-b b-d a-c c-d", trust.Full)
		net.send(a, d)
		net.trickle(20)
		net.loses = dropsData(b)
		net.trickle(1)
		net.until(func() bool { return len(net.received(d)) == 21 })
		if net.trickle(5); net.plans() != stalled {
			t.Fatalf("the plans are %s", net.plans())
		}
		return net
	}
	net := start()
	if net.trickle(5); net.plans() != stalled+", spread (recovery)" {
		t.Errorf("after ten generations the plans are %s", net.plans())
	}
	net = start()
	net.out.Write(net.now, make([]byte, 5*generationSize()), true)
	if net.settle(); net.plans() != stalled {
		t.Errorf("near its end the plans are %s", net.plans())
	}
}

func TestAFlowStaysPlainWhileItsPolluterIsUnknown(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.send(a, d)
	for epoch := range uint32(2) {
		net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1 + epoch}, Failed: true}, a)
	}
	if net.trickle(20); net.plans() != "spread (start), spread (pollution), plain (pollution)" {
		t.Errorf("the plans are %s", net.plans())
	}
}

func TestOneLanesProgressIsNoRecoveryOfAnother(t *testing.T) {
	net := newAir(t, "a-d a-c", trust.Full)
	net.mute(c)
	net.open(flowOf("a", "dc"))
	if net.trickle(100); strings.Contains(net.plans(), "recovery") || len(net.received(d)) < 50 {
		t.Errorf("d got %d pieces, under the plans %s", len(net.received(d)), net.plans())
	}
}

func TestAnIdleFlowNeverStalls(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.send(a, d)
	if net.pass(5 * time.Minute); net.plans() != "spread (start)" {
		t.Errorf("the plans are %s", net.plans())
	}
}

func TestALeadGivesUpOnlyAfterTheGraceAndEveryPath(t *testing.T) {
	net := newAir(t, "a-b b-d a-c c-d a-e e-d", trust.Full)
	net.configs[a].Grace = time.Second
	net.restart(a, 0)
	net.loses = func(from, _ frame.NodeID, wire []byte) bool { return from != a && isData(wire) }
	net.send(a, d, []byte("hello"))
	net.settle()
	tries := map[frame.NodeID]int{}
	for _, p := range eventsAt[event.Planned](net, a) {
		tries[p.Plan.Lanes[0][0].Node]++
	}
	if outcome, _ := net.out.Outcome(); len(outcome.Abandoned) != 1 || min(tries[b], tries[c], tries[e]) < 2 || tries[b]+tries[c]+tries[e] > 12 {
		t.Errorf("the outcome is %+v, after the tries %v", outcome, tries)
	}
}

func TestPlainForwardingHasItsTurnBeforeALeadGivesUp(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.configs[a].Grace = time.Second
	net.restart(a, 0)
	net.loses = func(from, _ frame.NodeID, wire []byte) bool {
		data := frametest.Data(format, wire)
		return data != nil && len(data.Inputs) > 0
	}
	net.send(a, d, make([]byte, 5000))
	if net.settle(); !net.hasAll(d) {
		t.Errorf("the plans are %s", net.plans())
	}
}

func TestAReceiverThatNeverSaysThatItIsDoneIsGivenUp(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	net.mute(d)
	net.send(a, d, []byte("hello"))
	net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: 1}}, a)
	if net.settle(); len(eventsAt[event.Abandoned](net, a)) != 1 {
		t.Errorf("the plans are %s", net.plans())
	}
}

func TestAReceiverWithNoPathIsWaitedForWithoutPlans(t *testing.T) {
	for _, receivers := range []string{"c", "cd"} {
		net := newAir(t, "a-b b-c a-d", trust.Full)
		heal := net.cut(b, c)
		net.open(flowOf("a", receivers))
		net.out.Write(net.now, []byte("hello"), true)
		net.pass(station.DefaultGrace(rate) / 2)
		if heal(); strings.Contains(net.plans(), "stall") || receivers == "cd" && !net.hasAll(d) {
			t.Fatalf("to %s: the plans are %s", receivers, net.plans())
		}
		if net.settle(); net.received(c) != "hello" {
			t.Errorf("to %s: c got %q", receivers, net.received(c))
		}
	}
}

func TestAStallAtAReceiversOwnLinkTurnsNoOtherDataAway(t *testing.T) {
	net := newAir(t, "a-b b-d b-e a-c c~d", trust.Full)
	net.mute(e)
	net.send(a, e, []byte("hello"))
	net.settle()
	net.wantSpreadThrough(b)
	if rating := net.nodes[a].Rating(net.now, b); rating < 1 {
		t.Errorf("a rates b %.2f", rating)
	}
}

func TestASlowRelayWithNoWayAroundItIsLeftAlone(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.radios[b] = &dawdler{radio: net.radios[b], gap: 20 * time.Millisecond}
	if net.transfer(300_000, d); net.plans() != "spread (start)" {
		t.Errorf("the plans are %s", net.plans())
	}
}

func TestSourcesOfUnequalSizesOutliveTheirRelay(t *testing.T) {
	net := newAir(t, "a-b e-b b-d a-c e-f c-g f-g g-d", trust.Full)
	net.open(flowOf("ae", "d"))
	second := net.nodes[e].Send(net.now, net.flow)
	second.Write(net.now, []byte("e"), true)
	net.trickle(3)
	net.mute(b)
	net.trickle(3)
	net.out.Write(net.now, []byte("!"), true)
	net.settle()
	if _, ended := second.Outcome(); !ended || net.received(d) != "xexxxxx!" || net.plans() != "spread (start), single (stall)" {
		t.Errorf("d got %q, under the plans %s", net.received(d), net.plans())
	}
}
