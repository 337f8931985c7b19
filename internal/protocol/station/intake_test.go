package station_test

import (
	"bytes"
	"maps"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about which data frames a node takes, and which statuses and polls.

func TestARelayPassesOnOnlyWhatItMayCite(t *testing.T) {
	const text = "hello"
	for name, c := range map[string]struct {
		mode  frame.Mode
		frame func(s *scripted) *frame.Data
	}{
		"a forged one":                           {frame.Spread, func(s *scripted) *frame.Data { return forged(mix(b, s.packet(0, text))) }},
		"a damaged one":                          {frame.Spread, func(s *scripted) *frame.Data { return damaged(mix(b, s.packet(0, text)), 1) }},
		"a relay's own":                          {frame.Spread, func(s *scripted) *frame.Data { return original(b, s.round(0), 0, nil) }},
		"a stranger's":                           {frame.Spread, func(s *scripted) *frame.Data { return mix(e, s.packet(0, text)) }},
		"a mix of a stranger's":                  {frame.Spread, func(s *scripted) *frame.Data { return mix(b, original(e, s.round(0), 0, nil)) }},
		"a mix of a child's":                     {frame.Spread, func(s *scripted) *frame.Data { return mix(b, mix(d, s.packet(0, text))) }},
		"a mix of a packet that no source has":   {frame.Spread, func(s *scripted) *frame.Data { return mix(b, original(a, s.round(0), 5, nil)) }},
		"a changed original":                     {frame.Plain, func(s *scripted) *frame.Data { return original(b, s.round(0), 0, []byte("other")) }},
		"one in a stray column":                  {frame.Plain, func(s *scripted) *frame.Data { return original(b, s.round(0), 5, []byte(text)) }},
		"one from a node that is not its parent": {frame.Plain, func(s *scripted) *frame.Data { return s.packet(0, text) }},
	} {
		t.Run(name, func(t *testing.T) {
			relay := id('c')
			s := scriptOn(newAir(t, "a-b b-c c-d b-e c-e b-d", trust.Full), inMode(c.mode, planOf("abcd")))
			s.mute(b)
			s.toAll(s.manifest(0, text))
			if s.show(relay, c.frame(s)); len(s.heard.data(relay)) > 0 {
				t.Fatal("c passed it on")
			}
			good := mix(b, s.packet(0, text))
			if c.mode == frame.Plain {
				good = original(b, s.round(0), 0, []byte(text))
			}
			if s.show(relay, good); s.received(d) != text {
				t.Errorf("after a good frame d has %q", s.received(d))
			}
			s.wantNoBlame()
		})
	}
}

func TestAChildProvesALieFromTheFrameAlone(t *testing.T) {
	for defence, verdicts := range map[trust.Defence]int{trust.Full: 1, trust.Paper: 0} {
		s := scriptOn(newAir(t, "a-b b-d", defence), planOf("abd"))
		if s.show(d, lie(b, s.packet(0, "x"))); len(eventsAt[event.Convicted](s.air, d)) != verdicts {
			t.Errorf("%s: %+v", defence, s.log)
		}
	}
}

// A relay that cited such a frame could be convicted for it.
func TestAFrameThatContradictsItselfIsNoInputEvenAfterAPardon(t *testing.T) {
	s := script(t, "a-b b-c c-d", "abcd")
	s.mute(b)
	s.toAll(s.manifest(0, "x"))
	s.nodes[c].Pardon(s.now, b)
	if s.show(c, lie(b, s.packet(0, "x"))); len(s.heard.data(c)) > 0 {
		t.Error("c passed it on")
	}
	s.wantNoBlame()
}

func TestANodeChecksOnlyOtherMembersInGoodStanding(t *testing.T) {
	s := script(t, "a-b b-c c-d b-e b-f f-d", "abcd", "abf")
	f, input := id('f'), s.packet(0, "x")
	s.hand(a, proofAgainst(f), b)
	s.show(b, input, mix(b, input), mix(c, input), mix(c, input), mix(e, input), mix(f, input), mix(d, mix(c, input)))
	if checks := maps.Collect(s.nodes[b].Checks()); !maps.Equal(checks, map[frame.NodeID]int{c: 1, d: 1}) {
		t.Errorf("b checked %v", checks)
	}
	for first := range s.nodes[b].Checks() {
		if first != c {
			t.Errorf("the list begins with %s", name(first))
		}
		break
	}
}

func TestWhatAConvictSentEarlierIsNotUsed(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.show(d, mix(b, s.packet(0, "x")))
	s.hand(a, proofAgainst(b), d)
	if s.hand(a, s.manifest(0, "x"), d); s.received(d) != "" {
		t.Error("d decoded it")
	}
}

func TestFramesThatOvertakeTheirManifestWaitForIt(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	if s.show(b, s.packet(0, "hello")); len(s.heard.data(b)) > 0 {
		t.Fatal("b did not wait")
	}
	if s.toAll(s.manifest(0, "hello")); s.received(d) != "hello" {
		t.Errorf("d got %q", s.received(d))
	}
}

func TestOnlySoManyFramesWaitForAManifest(t *testing.T) {
	s := script(t, "a-d", "ad")
	for i := range 256 {
		s.emit(original(a, s.round(0), 5, []byte{byte(i)}))
	}
	s.emit(s.packet(0, "hello"))
	if s.toAll(s.manifest(0, "hello")); s.received(d) != "" {
		t.Error("d kept one more")
	}
}

func TestOnlyANewFrameOrPollOfThisPlanEarnsAStatus(t *testing.T) {
	s := script(t, "a-b b-d b-c", "abd")
	s.mute(d)
	s.replan()
	s.toAll(&frame.Manifest{Round: s.round(0), Length: 5000})
	one, two, old := polling(s.packet(0, "1")), polling(s.packet(0, "2")), polling(original(a, roundOf(planOf("abd"), 0), 0, nil))
	poll := func(round frame.Round, child frame.NodeID) *frame.Poll {
		return &frame.Poll{Round: round, Children: []frame.NodeID{child}}
	}
	for _, step := range []struct {
		what     string
		act      func()
		statuses int
	}{
		{"a frame", func() { s.emit(one) }, 1},
		{"its replay", func() { s.emit(one) }, 0},
		{"a damaged frame", func() { s.emit(damaged(two, 1)) }, 1},
		{"more damage", func() { s.emit(damaged(two, 2)) }, 0},
		{"a frame of the plan before", func() { s.emit(old) }, 0},
		{"a frame far ahead", func() { s.emit(polling(s.packet(1000, ""))) }, 0},
		{"a poll", func() { s.speak(a, poll(s.round(0), b)) }, 1},
		{"a poll of another child", func() { s.speak(a, poll(s.round(0), c)) }, 0},
		{"a poll far ahead", func() { s.speak(a, poll(s.round(1000), b)) }, 0},
		{"a forged poll", func() { s.speakAs(impostor(a), poll(s.round(0), b)) }, 0},
		{"a hundred polls at once", func() {
			for range 100 {
				s.speak(a, poll(s.round(0), b))
			}
		}, 1},
		{"a hundred polls in turn", func() {
			for range 100 {
				s.speak(a, poll(s.round(0), b))
				s.pass(slot)
			}
		}, 27}, // which makes 30 since b last gained a packet
	} {
		heard := s.record()
		step.act()
		if s.pass(moment); len(messagesFrom[*frame.Status](heard, b)) != step.statuses {
			t.Errorf("%s: %d statuses, want %d", step.what, len(messagesFrom[*frame.Status](heard, b)), step.statuses)
		}
	}
}

func TestAForgedStatusStopsNoSender(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.toAll(s.manifest(0, "hello"))
	s.speakAs(impostor(d), fullStatus(s.round(0)))
	if s.show(b, s.packet(0, "hello")); s.received(d) != "hello" {
		t.Errorf("d got %q", s.received(d))
	}
}

func TestARelaySendsNothingThatItsLaneHasNoUseFor(t *testing.T) {
	for name, c := range map[string]struct {
		generation uint32
		ack        *frame.Ack
		sends      bool
	}{
		"the receiver waits for it":     {0, &frame.Ack{}, true},
		"the receiver has not answered": {0, nil, false},
		"it is beyond the window":       {window, &frame.Ack{}, false},
		"it is confirmed":               {0, &frame.Ack{Round: frame.Round{Generation: 1}}, false},
		"the receiver has refused":      {0, &frame.Ack{Refusal: frame.NoRoom}, false},
	} {
		net := newAir(t, "a-b b-d b-e", trust.Full)
		net.mute(d, e)
		s := scriptOn(net, planOf("abd", "abe"))
		if c.ack != nil {
			c.ack.Round = s.round(c.ack.Generation)
			s.hand(d, c.ack, b)
		}
		if s.offer(c.generation, "x"); (len(s.heard.data(b)) > 0) != c.sends {
			t.Errorf("%s: b sent %d frames", name, len(s.heard.data(b)))
		}
	}
}

func TestARelayRestsIfItsChildNeverAcknowledges(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.mute(d)
	s.offer(0, "x")
	s.pass(time.Minute)
	if frames, polls := len(s.heard.data(b)), len(messagesFrom[*frame.Poll](s.heard, b)); frames < 10 || frames > 25 || polls < 1 || polls > 10 {
		t.Errorf("b sent %d frames and %d polls", frames, polls)
	}
}

func TestAVerdictOnAMemberStopsAllWorkUnderThatPlan(t *testing.T) {
	s := script(t, "a-b b-c c-d", "abcd", "ab")
	s.mute(c)
	s.offer(0, "x")
	s.toAll(s.manifest(1, "y"))
	s.hand(a, proofAgainst(c), b)
	heard := s.record()
	s.show(b, s.packet(1, "y"))
	s.speak(a, &frame.Poll{Round: s.round(0), Children: []frame.NodeID{b}})
	// A driver may ask at any time, and not only when the station wants to be woken.
	for range 100 {
		if wire, _ := s.nodes[b].Transmit(s.now); wire != nil {
			s.broadcast(b, wire)
		}
		s.now += slot
	}
	if sent := len(heard.data(b)) + len(messagesFrom[*frame.Poll](heard, b)) + len(messagesFrom[*frame.Status](heard, b)); sent > 0 || s.received(b) != "x" {
		t.Errorf("b sent %d frames, and got %q", sent, s.received(b))
	}
}

func TestASourceMixesAllOfItsOwnPacketsAndApartFromThoseThatItRelays(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	heard := net.record()
	net.open(flowOf("ab", "d"))
	net.out.Write(net.now, make([]byte, generationSize()/2), true)
	net.nodes[b].Send(net.now, net.flow).Write(net.now, make([]byte, generationSize()/2), true)
	net.settle()
	for _, data := range heard.data(b) {
		vector := data.Packet.Vector()
		own := forward.GenerationSize/2 - bytes.Count(vector[len(vector)/2:], []byte{0})
		if relayed := len(data.Inputs) > 0; relayed && own > 0 || !relayed && own < forward.GenerationSize/2 {
			t.Fatalf("a frame cites %d inputs, and has %d of b's packets", len(data.Inputs), own)
		}
	}
	if len(net.received(d)) != generationSize() || net.plans() != "spread (start)" {
		t.Errorf("d got %d bytes, under the plans %s", len(net.received(d)), net.plans())
	}
}

func TestAReceiverThatHasDecodedNeedsNothingUnderTheNextPlan(t *testing.T) {
	for _, slowReader := range []bool{false, true} {
		s := script(t, "a-b b-d a-c c-d", "abd")
		s.slowReaders[d] = slowReader
		s.offer(0, "hello")
		s.mute(c)
		s.replan("acd")
		s.toAll(s.manifest(0, "hello"))
		heard := s.record()
		s.speak(c, &frame.Poll{Round: s.round(0), Children: []frame.NodeID{d}})
		s.pass(moment)
		if statuses := messagesFrom[*frame.Status](heard, d); len(statuses) != 1 || statuses[0].Held.Rank() != forward.GenerationSize {
			t.Errorf("with a slow reader %v: %d statuses, or one that asks for more", slowReader, len(statuses))
		}
	}
}

func TestARelayNeedsNothingOfAConfirmedGeneration(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.toAll(s.manifest(0, "x"))
	s.hand(d, &frame.Ack{Round: s.round(1)}, b)
	s.speak(a, &frame.Poll{Round: s.round(0), Children: []frame.NodeID{b}})
	s.pass(moment)
	if statuses := messagesFrom[*frame.Status](s.heard, b); len(statuses) != 1 || statuses[0].Held.Rank() != forward.GenerationSize {
		t.Errorf("%d statuses, or one that asks for more", len(statuses))
	}
}

func TestNoiseAndStrayCallsChangeNothing(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	wire := format.Encode(s.packet(0, "hello"))
	s.toAll(s.manifest(0, "hello"))
	s.hear(b, wire[:len(wire)/2])
	s.hear(b, make([]byte, len(wire)))
	for _, node := range []frame.NodeID{b, d} {
		s.nodes[node].Confirm(s.now, s.plan.Flow.ID())
	}
	if s.show(b, s.packet(0, "hello")); s.received(d) != "hello" {
		t.Errorf("d got %q", s.received(d))
	}
}

func TestARelayWaitsForAnAnswerHoweverOftenItIsAsked(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.mute(d)
	s.toAll(s.manifest(0, "x"))
	s.emit(s.packet(0, "x"))
	sent := 0
	for range 50 {
		if wire, _ := s.nodes[b].Transmit(s.now); wire != nil {
			sent++
		}
	}
	if sent > 2 {
		t.Errorf("b sent %d frames at one moment", sent)
	}
}
