package station_test

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

func TestOnlyTheCitedFrameAnswersAChallenge(t *testing.T) {
	type answer struct{ cited, shown *frame.Data }
	for name, c := range map[string]struct {
		answer func(honest *frame.Data) answer
		want   string
	}{
		"the frame":           {func(x *frame.Data) answer { return answer{x, x} }, "cleared"},
		"with another packet": {func(x *frame.Data) answer { return answer{x, damaged(x, 1)} }, "open"},
		"a short frame": {func(x *frame.Data) answer {
			short := signed(&frame.Data{Header: frame.Header{Sender: x.Sender, Round: x.Round}, Packet: x.Packet[:100]})
			return answer{short, short}
		}, "open"},
		"a forged frame": {func(x *frame.Data) answer { return answer{forged(x), forged(x)} }, "suspected"},
		"a relay's own packet": {func(x *frame.Data) answer {
			own := signed(&frame.Data{Header: frame.Header{Sender: x.Sender, Round: x.Round}, Packet: x.Packet})
			return answer{own, own}
		}, "suspected"},
	} {
		s := script(t, "a-c c-b b-d", "acbd")
		s.mute(b)
		s.hunt()
		honest := mix(id('c'), s.packet(0, "x"))
		answer := c.answer(honest)
		s.show(d, changedMix(b, func(data *frame.Data) { data.Inputs[0].Frame = answer.cited.ID() }, honest))
		s.hand(b, &frame.Exhibit{Data: *answer.shown}, d)
		got := "open"
		if len(eventsAt[event.Cleared](s.air, d)) > 0 {
			got = "cleared"
		} else if len(s.nodes[d].Suspects(s.now)) > 0 {
			got = "suspected"
		}
		if s.wantNoBlame(); len(eventsAt[event.Challenged](s.air, d)) != 1 || got != c.want {
			t.Errorf("%s: the challenge is %s, want %s", name, got, c.want)
		}
	}
}

func TestNobodyIsChallengedWhoCouldNotAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		before     func(s *scripted)
		challenges int
	}{
		"nothing is in the way":       {func(*scripted) {}, 1},
		"a challenge is open":         {func(s *scripted) { s.frameUp(d, b, 1) }, 1},
		"the generation is confirmed": {func(s *scripted) { s.toAll(s.manifest(0, "x")); s.show(d, mix(b, s.packet(0, "x"))) }, 0},
		"the flow is over":            {func(s *scripted) { s.nodes[d].Refuse(s.now, s.plan.Flow.ID(), frame.NoRoom) }, 0},
		"the relay is avoided":        {func(s *scripted) { s.show(d, mix(b, original(d, s.round(1), 0, nil))) }, 0},
		"the relay cannot hear":       {func(s *scripted) { s.graph[d][0].Control = 0 }, 0},
	} {
		s := script(t, "a-b b-d", "abd")
		s.mute(b)
		s.toAll(s.manifest(1, "y"))
		c.before(s)
		if s.frameUp(d, b, 0); len(eventsAt[event.Challenged](s.air, d)) != c.challenges {
			t.Errorf("%s: %d challenges", name, len(eventsAt[event.Challenged](s.air, d)))
		}
	}
}

func TestASourceIsNotChallenged(t *testing.T) {
	s := script(t, "a-d", "ad")
	s.hunt()
	if s.show(d, s.packet(0, "x")); len(eventsAt[event.Challenged](s.air, d)) > 0 {
		t.Error("d asked a source for its inputs")
	}
}

func TestARelayIsNotChallengedAboutWhatItSentBeforeItRestarted(t *testing.T) {
	s := scriptOn(newRadioAir(t, "a-b b-d"), planOf("abd"))
	s.restart(b, 2)
	s.pass(2 * time.Second)
	if s.frameUp(d, b, 0); len(eventsAt[event.Challenged](s.air, d)) > 0 {
		t.Fatal("d challenged b")
	}
	s.replan()
	if s.frameUp(d, b, 0); len(eventsAt[event.Challenged](s.air, d)) == 0 {
		t.Error("b is excused under the next plan too")
	}
}

func TestARelayAnswersOnlySoManyChallenges(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.offer(0, "x")
	for range 20 {
		s.hand(d, &frame.Challenge{Header: s.heard.data(b)[0].Header, Wanted: 1}, b)
	}
	if answers := len(noticesFrom[*frame.Exhibit](s.heard, b)); answers != 8 {
		t.Errorf("b answered %d", answers)
	}
}

func TestARelayThatAPlanHasDroppedStillAnswers(t *testing.T) {
	s := script(t, diamond, "abd")
	s.offer(0, "x")
	s.replan("acd")
	s.hand(a, s.plan, b)
	if s.hand(d, &frame.Challenge{Header: s.heard.data(b)[0].Header, Wanted: 1}, b); len(noticesFrom[*frame.Exhibit](s.heard, b)) != 1 {
		t.Error("b has let go of its frames")
	}
}

func TestAParentAvoidsAGhostOnceAndOnlyOnItsOwnSignature(t *testing.T) {
	s := script(t, "a-b b-c c-d b-e e-d", "abcd")
	s.toAll(s.manifest(0, "x"))
	ghost := func(relay frame.NodeID) *frame.Data { return mix(relay, mix(b, s.packet(0, "never sent"))) }
	s.hand(d, &frame.Challenge{Header: forged(ghost(c)).Header}, b)
	s.wantNoBlame()
	s.hand(a, proofAgainst(e), b)
	for _, relay := range []frame.NodeID{c, c, e} {
		s.hand(d, &frame.Challenge{Header: ghost(relay).Header}, b)
	}
	if avoided := eventsAt[event.Avoided](s.air, b); len(avoided) != 1 || avoided[0].Relay != c {
		t.Errorf("b avoids %v", avoided)
	}
}

func TestAParentThatRestartedTakesNoChildForAGhost(t *testing.T) {
	plan := planOf("abcd")
	plan.Flow.Nonce[7] = 1
	s := scriptOn(newAir(t, "a-b b-c c-d", trust.Full), plan)
	s.mute(c)
	s.offer(0, "x")
	s.configs[b].Recall = func(frame.NodeID) uint64 { return plan.Flow.Nonce.Order() }
	s.restart(b, 1)
	s.replan()
	s.show(b, mix(c, s.heard.data(b)[0]))
	s.wantNoBlame()
}

func TestAParentThatRetiredAGenerationTakesNoChildForAGhost(t *testing.T) {
	s := script(t, "a-b b-c c-d c-e a-e", "abcd", "ae")
	s.mute(c, e)
	s.hand(d, &frame.Ack{Round: s.round(0)}, b)
	s.offer(0, "x")
	s.hand(d, &frame.Ack{Round: s.round(2 * window)}, b)
	// The lane that is behind moves onto b, which then needs the generation again.
	s.replan("abcd", "abce")
	s.show(b, mix(c, s.heard.data(b)[0]))
	s.wantNoBlame()
}

func TestMartisWatchdogHoldsOnlyTheNextHopToWhatItWasSent(t *testing.T) {
	net := newAir(t, "a-b b-c c-d", trust.Marti)
	net.mute(c, d)
	s := scriptOn(net, inMode(frame.Bare, planOf("abcd")))
	s.offer(0, "x")
	// Nothing has been sent yet, since d has not answered.
	s.show(b, original(c, s.round(0), 0, []byte("early")))
	s.hand(d, &frame.Ack{Round: s.round(0)}, b)
	s.offer(1, "y")
	s.show(b, s.packet(1, "from the parent"), original(c, s.round(1), 1, []byte("another packet")))
	s.wantNoBlame()
	if s.show(b, original(c, s.round(1), 0, []byte("changed"))); len(eventsAt[event.Avoided](s.air, b)) != 1 {
		t.Error("b missed a change")
	}
}
