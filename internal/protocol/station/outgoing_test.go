package station_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about what a station's driver can ask of it.

func flowOf(sources, receivers string) (flow frame.Flow) {
	for _, letter := range []byte(sources) {
		flow.Sources = append(flow.Sources, id(letter))
	}
	for _, letter := range []byte(receivers) {
		flow.Receivers = append(flow.Receivers, id(letter))
	}
	return flow
}

func generationSize() int { return forward.GenerationSize * format.PayloadSize() }

func TestSettingsOutOfRangeAreRefused(t *testing.T) {
	for name, change := range map[string]func(*station.Config){
		"check rate": func(c *station.Config) { c.CheckRate = math.NaN() },
		"alpha":      func(c *station.Config) { c.Alpha = 2 },
	} {
		config := newAir(t, "a-b", trust.Full).configs[a]
		change(&config)
		if _, err := station.New(config); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

func TestAFlowThatCannotBeOpenedEndsWithAnError(t *testing.T) {
	net := newAir(t, "a-b a-d", trust.Full)
	failed := func(flow frame.Flow) bool {
		out := net.nodes[a].Send(net.now, flow)
		outcome, ended := out.Outcome()
		return ended && outcome.Err != nil && out.Room() == 0
	}
	net.send(a, d)
	for name, flow := range map[string]frame.Flow{"to itself": flowOf("a", "a"), "from another": flowOf("b", "d"), "open already": net.flow} {
		if !failed(flow) {
			t.Errorf("a flow %s was opened", name)
		}
	}
	for range 15 {
		net.send(a, d)
	}
	if !failed(flowOf("a", "d")) || len(net.nodes[a].Flows()) != 16 {
		t.Error("a seventeenth flow was opened")
	}
}

func TestALeadsNewFlowPushesOutItsOwnEndedOneFirst(t *testing.T) {
	net := newAir(t, "a-d b-d", trust.Full)
	net.send(b, d, nil)
	net.settle()
	net.mute(a)
	for i := range byte(17) {
		plan := planOf("ad")
		plan.Flow.Nonce[7] = i
		if net.hand(a, plan, d); i == 5 {
			net.hand(a, manifestOf(plan, a, 0, nil, true), d)
		}
	}
	if flows := net.nodes[d].Flows(); len(flows) != 17 || len(eventsAt[event.Lost](net, d)) > 0 || !slices.ContainsFunc(flows, func(f station.Summary) bool { return f.Plan.Flow.Lead() == b }) {
		t.Errorf("d has %d flows, and lost %v", len(flows), eventsAt[event.Lost](net, d))
	}
}

func TestCancellingEndsAFlowAtBothEnds(t *testing.T) {
	net := newAir(t, "a-d b-d", trust.Full)
	net.open(flowOf("ab", "d"))
	second := net.nodes[b].Send(net.now, net.flow)
	net.pass(moment)
	if second.Cancel(net.now); len(eventsAt[event.Lost](net, d)) > 0 {
		t.Fatal("only the lead can end a flow")
	}
	net.out.Cancel(net.now)
	net.pass(moment)
	if outcome, ended := net.out.Outcome(); !ended || outcome.Err == nil || net.out.Room() > 0 || len(eventsAt[event.Lost](net, d)) != 1 {
		t.Errorf("the outcome is %+v, and d lost %v", outcome, eventsAt[event.Lost](net, d))
	}
}

func TestOnlyAShortGenerationThatIsNotTheLastWaitsForMore(t *testing.T) {
	for name, c := range map[string]struct {
		size        int
		last, waits bool
	}{"short": {1, false, true}, "full": {generationSize(), false, false}, "last": {1, true, false}} {
		net := newAir(t, "a-d", trust.Full)
		net.send(a, d)
		if net.out.Write(net.now, make([]byte, c.size), c.last); (net.out.Backlog() > 0) != c.waits {
			t.Errorf("%s: %d bytes wait", name, net.out.Backlog())
		}
	}
}

func TestASourceRunsOneWindowAheadOfASlowReader(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	net.slowReaders[d] = true
	net.send(a, d)
	pieces := 0
	for ; net.out.Room() > 0 && pieces < 100; pieces++ {
		net.out.Write(net.now, []byte("x"), false)
		net.out.Flush(net.now)
		net.pass(moment)
	}
	// The only receiver is waited for without limit, and that is no stall.
	net.pass(2 * station.DefaultGrace(rate))
	if plans := eventsAt[event.Planned](net, a); pieces != window || len(plans) != 1 || net.nodes[a].Flows()[0].Confirmed != 0 {
		t.Fatalf("a took %d pieces, and made the plans %+v", pieces, plans)
	}
	net.out.Write(net.now, []byte("!"), true)
	net.slowReaders[d] = false
	for range len(net.received(d)) {
		net.nodes[d].Confirm(net.now, net.flow.ID())
	}
	if net.settle(); net.received(d) != strings.Repeat("x", pieces)+"!" {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestASlowReaderPilesUpNothingThatItRelaysForAnother(t *testing.T) {
	s := script(t, "a-b b-d", "ab", "abd")
	s.slowReaders[b] = true
	for generation := range uint32(3 * window) {
		s.offer(generation, "x")
	}
	if len(s.received(b)) != 2*window || len(s.received(d)) != 3*window {
		t.Errorf("b holds %d pieces, and d got %d", len(s.received(b)), len(s.received(d)))
	}
}

func TestASourceKeepsOnlySoMuchForALaneThatIsBehind(t *testing.T) {
	for size, want := range map[int]int{1: 4096, generationSize(): 16<<20/generationSize() + 1} {
		net := newAir(t, "a-d a-c", trust.Full)
		net.open(flowOf("a", "dc"))
		// Nobody takes a turn, and d says that it has whatever was offered.
		offered := 0
		for ; net.out.Room() > 0 && offered <= want; offered++ {
			if net.out.Write(net.now, make([]byte, size), false); net.out.Backlog() > 0 {
				net.out.Flush(net.now)
			}
			if offered%window == window-1 {
				ack := &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: uint32(offered + 1)}}
				net.post(d, ack, frame.Tree{{Node: a}})
			}
		}
		if offered != want {
			t.Errorf("it took %d generations of %d bytes, want %d", offered, size, want)
		}
	}
}

func TestAReceiversRefusalIsItsOutcome(t *testing.T) {
	net := newAir(t, "a-d a-c", trust.Full)
	net.open(flowOf("a", "dc"))
	net.pass(moment)
	net.nodes[c].Refuse(net.now, net.flow.ID(), frame.NoRoom)
	net.pass(moment)
	net.hand(c, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 2}, Refusal: frame.NotStored}, a)
	net.out.Write(net.now, []byte("hello"), true)
	net.settle()
	if outcome, _ := net.out.Outcome(); len(outcome.Abandoned) != 1 || outcome.Abandoned[0].Refusal != frame.NoRoom || net.received(d) != "hello" {
		t.Errorf("the outcome is %+v", outcome)
	}
}

func TestAReceiverThatHasRefusedHandsOverNoMore(t *testing.T) {
	s := script(t, "a-b b-d", "ab", "abd")
	s.nodes[b].Refuse(s.now, s.plan.Flow.ID(), frame.NoRoom)
	if s.offer(0, "x"); s.received(b) != "" || s.received(d) != "x" {
		t.Errorf("b got %q, and d %q", s.received(b), s.received(d))
	}
}

func TestANodeKeepsToItsRateAndWaitsForItsLinks(t *testing.T) {
	net := newRadioAir(t, "a-d")
	net.restart(d, 2)
	net.until(func() bool { return net.nodes[a].SettledAt() > net.now })
	if took := net.transfer(1, d); took < 8*time.Second {
		t.Errorf("a gave its receiver %v to measure its links", took)
	}
	net.out = net.nodes[a].Send(net.now, flowOf("a", "d"))
	net.out.Write(net.now, make([]byte, 10_000), true)
	heard := net.record()
	net.until(func() bool { return len(heard.data(a)) > 0 })
	if wire, _ := net.nodes[a].Transmit(net.now - slot); wire != nil {
		t.Error("a sent two frames at once")
	}

	fresh := must(station.New(net.configs[a]))
	if out := fresh.Send(0, flowOf("a", "d")); out.Room() > 0 || newAir(t, "a-d", trust.Full).nodes[a].SettledAt() > 0 {
		t.Error("a node did not wait for its own links, or one that is told them did")
	}
}

func TestTwoNodesWithOneKeySoonStopOutbiddingEachOther(t *testing.T) {
	net := newRadioAir(t, "a-d")
	for start := range uint32(3) {
		net.hear(a, control(impostor(a), &frame.Advert{Start: 1000}))
		net.hear(a, control(identities[a], &frame.Advert{Start: 10 * (start + 1)}))
	}
	if renumbered := eventsAt[event.Renumbered](net, a); !slices.Equal(renumbered, []event.Renumbered{{Start: 11}, {Start: 21}}) || len(eventsAt[event.Impersonated](net, a)) != 1 {
		t.Errorf("a renumbered %v", renumbered)
	}
}

func TestAFlowThatIsCancelledWhileItWaitsIsNeverOpened(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	net.senseLinks()
	net.send(a, d)
	net.out.Cancel(net.now)
	if net.out.Flush(time.Minute); len(net.nodes[a].Flows()) > 0 {
		t.Error("it was opened")
	}
}

func TestNothingIsConfirmedOfAFlowThatWaitsToBeOpened(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	net.senseLinks()
	if net.send(a, d, []byte("hello")); net.out.Confirmed() != 0 {
		t.Errorf("%d bytes are", net.out.Confirmed())
	}
	if net.until(func() bool { _, ended := net.out.Outcome(); return ended }); net.out.Confirmed() != 5 {
		t.Errorf("at the end %d bytes are", net.out.Confirmed())
	}
}

// A source tells each lane of its end once, and one that is far behind would not keep the news.
func TestALaneThatIsBehindHearsOfTheEndOnlyWhenItGetsThere(t *testing.T) {
	const last = 4 * window
	net := newAir(t, "a-d a-c", trust.Full)
	net.slowReaders[c] = true
	var bystander reliable.Bystander
	var furthest uint32
	net.onFrame = func(_ frame.NodeID, wire []byte) {
		var heard frame.Heard
		if format.Parse(&heard, wire) != nil || heard.Control == nil {
			return
		}
		if part, isPart := heard.Control.Message.(*frame.Part); isPart && part.Tree.Has(c) {
			if manifest, is := bystander.TakePart(heard.Control.Signer, part).(*frame.Manifest); is {
				furthest = max(furthest, manifest.Generation)
			}
		}
	}
	net.open(flowOf("a", "dc"))
	for generation := range last + 1 {
		net.until(func() bool { return net.out.Room() > 0 })
		net.out.Write(net.now, []byte("x"), generation == last)
		net.out.Flush(net.now)
	}
	if net.until(func() bool { return net.hasAll(d) }); furthest != window-1 {
		t.Errorf("c, which has confirmed nothing, was told of generation %d", furthest)
	}
}
