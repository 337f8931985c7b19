package station_test

import (
	"testing"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about who may say what in a flow, and when.

func TestOnlyTheLeadPlansAndOnlyMembersJoin(t *testing.T) {
	net, plan := newAir(t, "a-b b-d b-c a-c", trust.Full), planOf("abd")
	net.tell(c, plan, b)
	net.postAs(impostor(a), plan, frame.Tree{{Node: b}})
	net.tell(a, plan, c)
	if len(net.nodes[b].Flows())+len(net.nodes[c].Flows()) > 0 {
		t.Fatalf("b joined %v, and c %v", net.nodes[b].Flows(), net.nodes[c].Flows())
	}
	if net.tell(a, plan, b); len(net.nodes[b].Flows()) != 1 {
		t.Error("b ignores the lead")
	}
}

func TestAnEarlierPlanUndoesNoLaterOne(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.replan()
	if s.toAll(planOf("abd")); s.nodes[b].Flows()[0].Plan.Epoch != 2 {
		t.Error("b went back to the first plan")
	}
}

func TestOnlyASourcesFirstManifestThatFitsCounts(t *testing.T) {
	for _, mode := range []frame.Mode{frame.Spread, frame.Plain} {
		s := scriptOn(newAir(t, "a-d c-d", trust.Full), inMode(mode, planOf("ad")))
		s.hand(c, s.manifest(0, "c's"), d)
		s.toAll(&frame.Manifest{Round: s.round(0), Length: 1 << 20})
		s.toAll(&frame.Manifest{Round: s.round(0), Length: 1, Fingerprints: make([]frame.Fingerprint, 2)})
		if mode == frame.Plain {
			s.toAll(&frame.Manifest{Round: s.round(0), Length: 1})
		}
		s.toAll(s.manifest(0, "first"))
		s.toAll(s.manifest(0, "second"))
		if s.show(d, s.packet(0, "first")); s.received(d) != "first" {
			t.Errorf("%s: d got %q", mode, s.received(d))
		}
	}
}

func TestOnlyAReceiverAcknowledges(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.mute(d)
	net.send(a, d, []byte("hello"))
	done := &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: 1}, Done: true}
	if net.tell(b, done, a); len(eventsAt[event.Finished](net, a)) > 0 {
		t.Fatal("a believes b")
	}
	if net.hand(d, done, a); len(eventsAt[event.Finished](net, a)) != 1 {
		t.Error("a does not believe d")
	}
}

func TestAManifestWaitsForItsPlan(t *testing.T) {
	s := &scripted{air: newAir(t, "a-d", trust.Full), plan: planOf("ad")}
	s.mute(a)
	for generation, text := range []string{"one", "two"} {
		s.toAll(s.manifest(uint32(generation), text))
		s.toAll(s.plan)
		s.show(d, s.packet(uint32(generation), text))
		s.plan.Epoch++
	}
	if s.received(d) != "onetwo" {
		t.Errorf("d got %q", s.received(d))
	}
}

func TestNothingCountsBeforeTheFirstPlan(t *testing.T) {
	net := newAir(t, "a-d b-d", trust.Full)
	flow := frame.Flow{Nonce: frame.NewNonce(0, 1, [8]byte{}), Sources: []frame.NodeID{a, b}, Receivers: []frame.NodeID{d}}
	second := net.nodes[b].Send(net.now, flow)
	second.Write(net.now, []byte("b"), true)
	net.tell(d, &frame.Ack{Round: frame.Round{Flow: flow.ID()}, Done: true}, b)
	net.nodes[a].Send(net.now, flow).Write(net.now, []byte("a"), true)
	net.settle()
	if _, ended := second.Outcome(); !ended || net.received(d) != "ab" {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestOnlyThoseOnALaneAnswerItsTrace(t *testing.T) {
	s := script(t, "a-b b-d a-c", "abd", "ac")
	for _, lane := range []uint8{1, 2, 0} {
		s.hand(a, &frame.Stall{Round: s.round(0), Lane: lane}, b)
	}
	if answers := noticesFrom[*frame.Stall](s.heard, b); len(answers) != 1 || answers[0].Lane != 0 {
		t.Errorf("b answered %+v", answers)
	}
}

func TestAnAnswerClaimsNoPacketsWithoutTheirManifest(t *testing.T) {
	s := script(t, "a-b b-d", "abd")
	s.show(b, s.packet(0, "x"))
	s.hand(a, &frame.Stall{Round: s.round(0)}, b)
	if answer := noticesFrom[*frame.Stall](s.heard, b)[0]; answer.Manifests != 0 || answer.Packets != 0 {
		t.Errorf("b answered %+v", answer)
	}
}

func TestOnlyItsOwnTokenFromTheLeadFreesAReceiver(t *testing.T) {
	plan := planOf("ad")
	plan.Flow.Nonce = frame.NewNonce(1, 1, [8]byte{})
	s := scriptOn(newAir(t, "a-d c-d", trust.Full), plan)
	s.offer(0, "hello")
	echo := noticesFrom[*frame.Echo](s.heard, d)[0]
	s.hand(a, &frame.Echo{Flow: echo.Flow}, d)
	if s.hand(c, echo, d); s.received(d) != "" {
		t.Fatal("d did not wait")
	}
	if s.hand(a, echo, d); s.received(d) != "hello" {
		t.Errorf("d got %q", s.received(d))
	}
}

func TestALeadIsDeafToAFlowThatHasEnded(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	net.send(a, d, []byte("hello"))
	net.settle()
	net.log = nil
	heard := net.record()
	net.hand(d, &frame.Echo{Flow: net.flow.ID()}, a)
	net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1}, Refusal: frame.NoRoom}, a)
	net.out.Cancel(net.now)
	net.hand(d, &frame.Accusation{Relay: b, Grounds: frame.NeverSent}, a)
	net.settle()
	if outcome, _ := net.out.Outcome(); outcome.Err != nil || len(net.log) > 0 || len(noticesFrom[frame.Notice](heard, a)) > 0 {
		t.Errorf("the outcome is %+v, after %+v and %+v", outcome, net.log, noticesFrom[frame.Notice](heard, a))
	}
}

func TestAFlowThatAReceiverMayHaveHadIsRefused(t *testing.T) {
	before := frame.NewNonce(5, 9, [8]byte{})
	for name, c := range map[string]struct {
		nonce   frame.Nonce
		refused bool
	}{
		"an earlier one of that start":           {frame.NewNonce(5, 8, [8]byte{}), true},
		"an earlier one of the first release":    {frame.Nonce{3: 4, 7: 1}, true},
		"a later one":                            {frame.NewNonce(5, 10, [8]byte{}), false},
		"one whose lead may have lost its count": {frame.NewNonce(4, 1, [8]byte{}), false},
	} {
		net, plan := newAir(t, "a-d", trust.Full), planOf("ad")
		net.configs[d].Recall = func(frame.NodeID) uint64 { return before.Order() }
		net.restart(d, 1)
		plan.Flow.Nonce = c.nonce
		if ack := noticesFrom[*frame.Ack](scriptOn(net, plan).heard, d)[0]; (ack.Refusal == frame.Forgotten) != c.refused {
			t.Errorf("%s: d answers %+v", name, ack)
		}
	}
}

func TestAFlowThatWasPushedOutIsNotDeliveredAgain(t *testing.T) {
	s := script(t, "a-d", "ad")
	s.offer(0, "once")
	for later := range byte(16) {
		plan := planOf("ad")
		plan.Flow.Nonce[7] = 1 + later
		s.toAll(plan)
	}
	s.toAll(s.plan)
	if s.offer(0, "once"); len(eventsAt[event.Joined](s.air, d)) != 18 || s.received(d) != "once" {
		t.Errorf("d joined %d flows, and got %q", len(eventsAt[event.Joined](s.air, d)), s.received(d))
	}
}

func TestAReceiverThatAPlanDropsKnowsThatItHasLostTheFlow(t *testing.T) {
	s := script(t, "a-d a-c", "ad", "ac")
	s.plan.Epoch, s.plan.Lanes[0] = 2, nil
	if s.hand(a, s.plan, d); len(eventsAt[event.Lost](s.air, d)) != 1 {
		t.Errorf("d's events are %+v", s.log)
	}
}

func TestNothingIsKeptOfAGenerationFarAhead(t *testing.T) {
	const far = 2 * window
	s := script(t, "a-d", "ad")
	s.toAll(s.manifest(far, "too soon"))
	for generation := range uint32(far + 1) {
		s.offer(generation, "x")
	}
	if len(s.received(d)) != far+1 {
		t.Errorf("d got %q", s.received(d))
	}
}

func TestToClaimWhatWasNeverSentIsToRefuseIt(t *testing.T) {
	for _, sources := range []string{"a", "ab"} {
		net := newAir(t, "a-d b-d", trust.Full)
		net.open(flowOf(sources, "d"))
		net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: 1}}, a)
		if gone := eventsAt[event.Abandoned](net, a); len(gone) != 1 || gone[0].Refusal != frame.Unwanted {
			t.Errorf("from %s: a gave up %+v", sources, gone)
		}
	}
}

func TestAMemberObjectsToAPlanWithANodeThatItWillNotWorkWith(t *testing.T) {
	falseProof := &frame.Proof{Accused: *mix(a, original(a, frame.Round{}, 0, nil))}
	for name, c := range map[string]struct {
		from    frame.NodeID
		proof   *frame.Proof
		mode    frame.Mode
		objects bool
	}{
		"convicted":          {a, proofAgainst(c), frame.Plain, true},
		"avoided":            {c, falseProof, frame.Spread, true},
		"avoided, but plain": {c, falseProof, frame.Plain, false},
	} {
		net := newAir(t, "a-b b-d a-c c-d", trust.Full)
		net.hand(c.from, c.proof, b)
		net.mute(id('c'))
		s := scriptOn(net, inMode(c.mode, planOf("abd", "ac")))
		s.toAll(s.manifest(0, "x"))
		s.show(b, polling(s.packet(0, "x")))
		s.speak(a, &frame.Poll{Round: s.round(0), Children: []frame.NodeID{b}})
		s.pass(moment)
		objections := len(noticesFrom[*frame.Proof](s.heard, b)) + len(noticesFrom[*frame.Accusation](s.heard, b))
		worked := len(s.heard.data(b))+len(messagesFrom[*frame.Status](s.heard, b)) > 0
		if (objections > 0) != c.objects || worked == c.objects {
			t.Errorf("%s: b sent %d objections, and worked: %v", name, objections, worked)
		}
	}
}

func TestAManifestOfAConfirmedGenerationFindsNoPacketsAtAnotherSource(t *testing.T) {
	net := newAir(t, "a-d a-e e-d", trust.Full)
	net.open(flowOf("ae", "d"))
	net.out.Write(net.now, []byte("a"), true)
	net.out = net.nodes[e].Send(net.now, net.flow)
	net.trickle(1)
	net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1}, Failed: true}, a)
	net.hand(e, manifestOf(net.nodes[a].Flows()[0].Plan, e, 0, nil, false), a)
	if net.trickle(1); net.received(d) != "axx" {
		t.Errorf("d got %q", net.received(d))
	}
}
