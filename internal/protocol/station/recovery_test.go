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
	net.loses = func(_, _ frame.NodeID, wire []byte) bool {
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
		net.trickle(1)
		net.pass(station.DefaultGrace(rate) / 2)
		if heal(); strings.Contains(net.plans(), "stall") || receivers == "cd" && net.received(d) != "x" {
			t.Fatalf("to %s: the plans are %s", receivers, net.plans())
		}
		if net.pass(time.Second); net.received(c) != "x" {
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

func TestSlownessThatNoLinkExplainsBlamesNone(t *testing.T) {
	net := newAir(t, "a-d a-c c-d", trust.Full)
	net.mute(d)
	net.send(a, d)
	heard := net.record()
	net.trickle(window)
	for generation := range uint32(window - 1) {
		net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: generation}}, a)
		for _, trace := range noticesFrom[*frame.Stall](heard, a) {
			net.post(d, &frame.Stall{Round: trace.Round, HasPlan: true, Manifests: 1, Packets: 1}, frame.Tree{{Node: a}})
		}
		net.pass(4 * moment)
	}
	if traces := len(noticesFrom[*frame.Stall](heard, a)); traces == 0 || net.plans() != "spread (start)" {
		t.Errorf("after %d traces the plans are %s", traces, net.plans())
	}
}

// Members of the first release know no traces, and speak up at half of the plan's deadline.
func TestAfterTwoStallsALeadWaitsForMembersThatKnowNoTraces(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.mute(d)
	net.send(a, d)
	net.until(func() bool { return len(eventsAt[event.Planned](net, a)) == 3 })
	deadline, heard := time.Duration(eventsAt[event.Planned](net, a)[2].Plan.Deadline)*time.Millisecond, net.record()
	if waited := net.until(func() bool { return len(noticesFrom[*frame.Stall](heard, a)) > 0 }); waited < deadline/2-2*slot {
		t.Errorf("a waited %v of %v", waited, deadline)
	}
}

func TestALeadWeighsOnlySoManyDisputesBeforeItStopsMixing(t *testing.T) {
	const relays = "efghijkl"
	var links string
	for _, relay := range relays {
		links += fmt.Sprintf(" a-%c %[1]c-d", relay)
	}
	for liars, want := range map[int]string{6: "spread (start)", 7: "plain (start)"} {
		net := newAir(t, links, trust.Full)
		for _, liar := range []byte(relays[:liars]) {
			net.hand(id(liar), &frame.Accusation{Relay: d, Grounds: frame.NeverSent}, a)
		}
		if net.send(a, d); net.plans() != want {
			t.Errorf("with %d liars the plans are %s", liars, net.plans())
		}
	}
}

func TestLanesKeepInStepUntilOneStandsStill(t *testing.T) {
	const generations = 3 * window
	net := newAir(t, "a-d a-c", trust.Full)
	net.slowReaders[d] = true
	net.open(flowOf("a", "dc"))
	if net.trickle(window + 2); len(net.received(c)) != window {
		t.Fatalf("c got %d pieces while d has confirmed none", len(net.received(c)))
	}
	net.pass(time.Second)
	if net.trickle(generations - window - 2); len(net.received(c)) != generations {
		t.Fatalf("c got %d pieces after the wait", len(net.received(c)))
	}
	net.slowReaders[d] = false
	for range len(net.received(d)) {
		net.nodes[d].Confirm(net.now, net.flow.ID())
	}
	if net.pass(5 * moment); len(net.received(d)) != generations || net.plans() != "spread (start)" {
		t.Errorf("d got %d pieces, under the plans %s", len(net.received(d)), net.plans())
	}
}

func TestManifestsHaveNoFingerprintsWhereNoEarlierPlanLeftPackets(t *testing.T) {
	for _, sources := range []string{"a", "ab"} {
		net := newAir(t, "a-d b-d", trust.Full)
		heard := net.record()
		if net.open(flowOf(sources, "d")); sources == "a" {
			net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1}, Failed: true}, a)
		}
		net.trickle(1)
		if manifest := noticesFrom[*frame.Manifest](heard, a)[0]; len(manifest.Fingerprints) > 0 {
			t.Errorf("from %s, under plan %d, it has some", sources, manifest.Epoch)
		}
	}
}
