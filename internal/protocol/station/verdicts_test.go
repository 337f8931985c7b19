package station_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about what a node makes of others' evidence, and how that spreads.

func TestWhatEachDefenceMakesOfEvidence(t *testing.T) {
	inferred := &frame.Accusation{Relay: c, Grounds: frame.Inference}
	for name, x := range map[string]struct {
		defence  trust.Defence
		notice   frame.Notice
		verdicts int
		disputed bool
	}{
		"a proof":                       {trust.Full, proofAgainst(c), 1, false},
		"a proof, under paper":          {trust.Paper, proofAgainst(c), 0, false},
		"a proof against the node":      {trust.Full, proofAgainst(a), 0, false},
		"a proof of an unknown key's":   {trust.Full, &frame.Proof{Accused: *forged(&proofAgainst(c).Accused)}, 0, false},
		"an accusation":                 {trust.Full, inferred, 0, true},
		"an accusation, under paper":    {trust.Paper, inferred, 1, false},
		"an accusation, under receiver": {trust.Receiver, inferred, 0, false},
		"an accusation of no node":      {trust.Paper, &frame.Accusation{Relay: 99, Grounds: frame.Inference}, 0, false},
		"an accusation of the accuser":  {trust.Full, &frame.Accusation{Relay: b, Grounds: frame.Inference}, 0, false},
	} {
		net := newAir(t, "a-b b-c", x.defence)
		net.hand(b, x.notice, a)
		net.hand(b, x.notice, a)
		disputed := net.nodes[a].Disputed(b) || net.nodes[a].Disputed(c)
		if verdicts := len(eventsAt[event.Convicted](net, a)); verdicts != x.verdicts || disputed != x.disputed {
			t.Errorf("%s: %d verdicts, and a dispute: %v", name, verdicts, disputed)
		}
	}
}

func TestAProofFromBeforeAPardonIsOnlyADispute(t *testing.T) {
	net := newAir(t, "a-b b-c", trust.Full)
	net.nodes[a].Pardon(net.now, c)
	if net.hand(b, proofAgainst(c), a); len(eventsAt[event.Convicted](net, a)) > 0 || !net.nodes[a].Disputed(c) {
		t.Errorf("a's events are %+v", net.log)
	}
}

func TestUnderThePapersDefenceAllMembersHearOfAnAlarm(t *testing.T) {
	s := scriptOn(newAir(t, "a-b b-c c-d", trust.Paper), planOf("abcd"))
	s.frameUp(c, b, 0)
	verdicts := eventsAt[event.Convicted](s.air, d)
	if len(verdicts) != 1 || verdicts[0].Evidence() != "inference" || !strings.Contains(verdicts[0].Detail(), "noise") {
		t.Errorf("d's verdicts are %+v", verdicts)
	}
}

func TestTheRatingOfAConvictedOrAvoidedNeighbourIsZero(t *testing.T) {
	net := newAir(t, "a-b a-c a-d", trust.Full)
	net.hand(d, proofAgainst(b), a)
	net.hand(c, &frame.Proof{Accused: *mix(d, original(a, frame.Round{}, 0, nil))}, a)
	for node, want := range map[frame.NodeID]float64{b: 0, c: 0, d: 1} {
		if got := net.nodes[a].Rating(net.now, node); got != want {
			t.Errorf("a rates %s %v", name(node), got)
		}
	}
}

func TestOnlyANeighboursOwnRumourIsFollowedUp(t *testing.T) {
	rumour := &frame.Rumour{Convicted: []frame.NodeID{e}}
	for name, x := range map[string]struct {
		defence trust.Defence
		signer  frame.Identity
		asks    bool
	}{
		"a neighbour's": {trust.Full, identities[b], true},
		"a forged one":  {trust.Full, impostor(b), false},
		"a convict's":   {trust.Full, identities[c], false},
		"a far node's":  {trust.Full, identities[d], false},
		"under paper":   {trust.Paper, identities[b], false},
	} {
		net := newAir(t, "a-b a-c b-d d-e", x.defence)
		net.nodes[a].Restore(proofAgainst(c))
		net.mute(b, c)
		net.hear(a, control(x.signer, &frame.Rumour{Convicted: append(rumour.Convicted, c)}))
		if asks := net.nodes[a].Spreading(); asks != x.asks {
			t.Errorf("%s: a is going to ask: %v", name, asks)
		}
	}
}

func TestNoRumourIsSentForNeighboursThatHaveNoUseForIt(t *testing.T) {
	net := newAir(t, "a-b a-c b-d", trust.Full)
	net.graph[c][0].Control = 0
	heard := net.record()
	net.hand(d, proofAgainst(b), a)
	if net.pass(time.Minute); len(messagesFrom[*frame.Rumour](heard, a)) > 0 {
		t.Error("a tells a convict, or a node that it cannot hear")
	}
}

func TestRequestsBuyOnlySoManyProofs(t *testing.T) {
	net := newAir(t, "a-b b-c", trust.Full)
	net.nodes[a].Restore(proofAgainst(c))
	heard := net.record()
	for range 20 {
		net.hand(b, &frame.Request{Relay: c}, a)
	}
	if proofs := len(noticesFrom[*frame.Proof](heard, a)); proofs != 9 {
		t.Errorf("a sent %d", proofs)
	}
}

func TestAnAccusationGoesAroundTheAccusedIfItCan(t *testing.T) {
	s := script(t, diamond, "abd")
	s.show(d, mix(b, original(d, s.round(0), 0, nil)))
	parts := messagesFrom[*frame.Part](s.heard, d)
	if len(noticesFrom[*frame.Accusation](s.heard, d)) != 1 || !slices.ContainsFunc(parts, func(p *frame.Part) bool { return p.Tree.Has(c) }) {
		t.Error("d told nobody, or told a through b")
	}
}

func TestEvidenceAboutOthersLeavesAFlowAlone(t *testing.T) {
	net := newAir(t, "a-b b-d a-c a-e a-f a-g", trust.Full)
	net.send(a, d)
	net.hand(e, proofAgainst(c), a)
	for _, witness := range "efg" {
		net.hand(id(byte(witness)), &frame.Accusation{Relay: c, Grounds: frame.NeverSent}, a)
	}
	if plans := eventsAt[event.Planned](net, a); len(plans) != 1 {
		t.Errorf("a made the plans %+v", plans)
	}
}

func TestAPlainFlowIgnoresDisputes(t *testing.T) {
	net := newAir(t, "a-b b-c c-d", trust.Full)
	net.send(a, d)
	net.hand(b, &frame.Accusation{Relay: c, Grounds: frame.NeverSent}, a)
	net.hand(c, &frame.Accusation{Relay: b, Grounds: frame.NeverSent}, a)
	if plans := eventsAt[event.Planned](net, a); len(plans) != 2 || plans[1].Plan.Mode != frame.Plain {
		t.Errorf("a made the plans %+v", plans)
	}
}

func TestAConvictedReceiverIsGivenUpAtOnce(t *testing.T) {
	net := newAir(t, "a-d a-c", trust.Full)
	net.open(frame.Flow{Sources: []frame.NodeID{a}, Receivers: []frame.NodeID{d, c}})
	net.hand(d, proofAgainst(c), a)
	if gone := eventsAt[event.Abandoned](net, a); len(gone) != 1 || gone[0].Receiver != c {
		t.Errorf("a gave up %+v", gone)
	}
}

func TestAfterAPardonOnlyAFlowThatIsSureToBeNewConvicts(t *testing.T) {
	for recalled, verdicts := range map[bool]int{false: 1, true: 0} {
		net, plan := newAir(t, "a-b b-d", trust.Full), planOf("abd")
		if plan.Flow.Nonce[7] = 1; recalled {
			net.configs[d].Recall = func(frame.NodeID) uint64 { return plan.Flow.Nonce.Order() }
			net.restart(d, 1)
		}
		net.nodes[d].Pardon(net.now, b)
		net.pass(moment)
		s := scriptOn(net, plan)
		if s.hand(a, &frame.Proof{Accused: *lie(b, s.packet(0, "x"))}, d); len(eventsAt[event.Convicted](net, d)) != verdicts {
			t.Errorf("known before a restart: %v; d's events are %+v", recalled, net.log)
		}
	}
}

func TestARestartExcusesOnlyThatNodesSilence(t *testing.T) {
	net := newRadioAir(t, "a-b a-c a-d a-e")
	net.hand(e, &frame.Accusation{Relay: b, Grounds: frame.Unanswered}, a)
	net.hand(e, &frame.Accusation{Relay: c, Grounds: frame.Unanswered}, a)
	net.hand(e, &frame.Accusation{Relay: d, Grounds: frame.NeverSent}, a)
	net.restart(b, 2)
	net.restart(d, 2)
	net.pass(2 * time.Second)
	if lead := net.nodes[a]; lead.Disputed(b) || !lead.Disputed(c) || !lead.Disputed(d) {
		t.Errorf("disputed are b %v, c %v, d %v", lead.Disputed(b), lead.Disputed(c), lead.Disputed(d))
	}
}

func TestASecondSlandererIsNoPardonOfTheFirst(t *testing.T) {
	net := newAir(t, "a-b a-c a-d", trust.Full)
	falseProof := &frame.Proof{Accused: *mix(d, original(a, frame.Round{}, 0, nil))}
	net.hand(c, falseProof, a)
	net.hand(b, falseProof, a)
	if _, avoided := net.nodes[a].Avoids(c); !avoided {
		t.Error("a has forgiven c")
	}
}

func TestANeighbourThatNeverShowsItsProofIsAskedThreeTimes(t *testing.T) {
	net := newAir(t, "a-b b-c", trust.Full)
	heard := net.record()
	net.speak(b, &frame.Rumour{Convicted: []frame.NodeID{c}})
	if net.pass(10 * time.Minute); len(noticesFrom[*frame.Request](heard, a)) != 3 {
		t.Errorf("a asked %d times", len(noticesFrom[*frame.Request](heard, a)))
	}
}

func TestARumourWaitsForItsTime(t *testing.T) {
	net := newAir(t, "a-b b-c", trust.Full)
	net.hand(b, proofAgainst(c), a)
	if wire, _ := net.nodes[a].Transmit(net.now); wire != nil || !net.nodes[a].Spreading() {
		t.Error("a has told it already")
	}
}

func TestANodeThatAPlanHasDroppedObjectsToNothing(t *testing.T) {
	s := script(t, diamond, "abd")
	s.nodes[b].Restore(proofAgainst(c))
	s.replan("acd")
	if s.hand(a, s.plan, b); len(noticesFrom[*frame.Proof](s.heard, b)) > 0 {
		t.Error("b objects")
	}
}
