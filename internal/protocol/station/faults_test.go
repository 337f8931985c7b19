package station_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
)

// In the first release, each of these let one member, or an outsider, stop data that had an honest path.

// wantSpreadThrough checks that a new flow from a to d takes a relay, mixes, and needs one plan.
func (n *air) wantSpreadThrough(relay frame.NodeID) {
	n.t.Helper()
	n.log, n.loses, n.onEvent = nil, nil, nil
	n.send(a, d, []byte("later"))
	n.settle()
	plans := eventsAt[event.Planned](n, a)
	if n.received(d) != "later" || len(plans) != 1 || plans[0].Plan.Mode != frame.Spread || !plans[0].Plan.Lanes[0].Has(relay) {
		n.t.Errorf("d got %q after %d plans, of which the first is %+v", n.received(d), len(plans), plans[0].Plan)
	}
}

func TestPartsThatANeighbourNeverSignsForStarveNoData(t *testing.T) {
	const size = 100_000
	for _, victim := range []frame.NodeID{a, b, d} {
		net := newAir(t, "a-b b-d e-"+name(victim), trust.Full)
		net.mute(e)
		// The worse the link, the more often a part is repeated.
		net.graph[victim][len(net.graph[victim])-1].Control = 0.012
		clean := net.transfer(size, d)
		for serial := range uint64(64) {
			net.speak(e, &frame.Part{Serial: serial, Count: 1, Tree: frame.Tree{{Node: victim}, {Node: e, Parent: 1}}, Chunk: make([]byte, 900)})
		}
		if took := net.transfer(size, d); took > 2*clean {
			t.Errorf("through %s: %v, and %v without the parts", name(victim), took, clean)
		}
	}
}

func TestALeadWithManyFlowsGetsTheAirOfOne(t *testing.T) {
	net := newAir(t, "a-b b-d b-c b-e", trust.Full)
	for range 12 {
		net.send(c, e, make([]byte, 30_000))
	}
	net.until(func() bool { return len(eventsAt[event.Joined](net, e)) == 12 })
	net.pass(5 * moment)
	heard := net.record()
	net.transfer(100_000, d)
	own := net.nodes[a].Flows()[0].Plan.Flow.ID()
	sent := heard.data(b)
	first := slices.IndexFunc(sent, func(data *frame.Data) bool { return data.Flow == own })
	others := slices.DeleteFunc(slices.Clone(sent[first:]), func(data *frame.Data) bool { return data.Flow == own })
	if share := float64(len(others)) / float64(len(sent[first:])); share < 0.2 || share > 0.7 {
		t.Errorf("c's flows had %.2f of b's frames", share)
	}
}

func TestAShortOutageDuringAChallengeIsNoGuilt(t *testing.T) {
	for _, outage := range []time.Duration{300 * time.Millisecond, 2 * time.Second} {
		net := newAir(t, "a-b b-c c-d a~e e~c", trust.Full)
		net.corrupt(b, "flip")
		var backAt time.Duration
		net.onEvent = func(at frame.NodeID, e event.Event) {
			if _, challenged := e.(event.Challenged); challenged && at == d && backAt == 0 {
				backAt = net.now + outage
			}
		}
		net.loses = func(from, to frame.NodeID, wire []byte) bool {
			return missesData(a, b)(from, to, wire) || net.now < backAt && (from == d || to == d)
		}
		net.send(a, d, mixable("hello"))
		if net.settle(); backAt == 0 || net.received(d) != string(mixable("hello")) || len(eventsAt[event.Avoided](net, d)) > 0 {
			t.Errorf("after %v: d got %q and avoids %v", outage, net.received(d), eventsAt[event.Avoided](net, d))
		}
		net.pass(trust.SilenceLife)
		net.wantSpreadThrough(c)
	}
}

func TestAlteredFramesOfAnEndedFlowTurnNobodyAgainstItsRelay(t *testing.T) {
	net := newAir(t, "a-b b-d b-c", trust.Full)
	heard := net.record()
	var missed []*frame.Data
	net.loses = func(from, to frame.NodeID, wire []byte) bool {
		if from != b || to != d || !isData(wire) || net.turns%5 != 0 {
			return false
		}
		missed = append(missed, frametest.Data(format, wire))
		return true
	}
	net.send(a, d, make([]byte, 30_000))
	net.settle()
	inputs := heard.data(a)
	net.loses = nil
	// These make b let go of the frames that it would have to show.
	for range 3 {
		net.send(a, c, []byte("other"))
		net.pass(2 * time.Second)
	}
	for _, input := range inputs {
		net.hear(d, format.Encode(damaged(input, 1)))
	}
	for _, data := range missed {
		net.hear(d, format.Encode(damaged(data, format.PayloadSize())))
	}
	if net.settle(); len(missed) < 3 || len(eventsAt[event.Challenged](net, d)) > 0 {
		t.Errorf("d missed %d frames, and challenged %v", len(missed), eventsAt[event.Challenged](net, d))
	}
	net.wantNoBlame()
	net.wantSpreadThrough(b)
}

func TestALeadCannotTurnOthersAgainstAnHonestRelay(t *testing.T) {
	m := id('m')
	net := newAir(t, "a-b b-d b-e b-f a~c c~d k-b m-k", trust.Full)
	net.mute(m)
	plan := planOf("mkbd", "mkbe", "mkbf")
	net.announce(plan)
	net.tell(m, &frame.Manifest{Round: roundOf(plan, 0), Length: 2000}, plan.Members()...)
	net.emit(original(m, roundOf(plan, 0), 0, []byte("x")))
	net.pass(5 * moment)
	// b is told that the generation is long confirmed, and lets go of it.
	plan.Epoch, plan.Base = 2, 100
	net.tell(m, plan, b)
	// Its children are told to hunt, with fingerprints that nothing matches.
	plan.Base, plan.Hunt = 0, true
	net.tell(m, plan, plan.Flow.Receivers...)
	net.tell(m, &frame.Manifest{Round: roundOf(plan, 0), Length: 2000, Fingerprints: make([]frame.Fingerprint, 2)}, plan.Flow.Receivers...)
	net.pass(10 * time.Second)
	if len(eventsAt[event.Challenged](net, d)) != 1 || len(eventsAt[event.Cleared](net, d)) != 0 {
		t.Fatal("b was not challenged, or could answer")
	}
	net.wantNoBlame()
	net.wantSpreadThrough(b)
}

func TestAnAccusationCrossesTheRelayThatIsTheOnlyWayToTheLead(t *testing.T) {
	net := newAir(t, "a-b b-e e-f f-g g-h h-c c-d", trust.Full)
	// A false proof makes d avoid c, which hardly anything else can.
	falseProof := &frame.Proof{Accused: *mix(b, original(a, frame.Round{}, 0, nil))}
	net.tell(c, falseProof, d)
	if _, avoided := net.nodes[d].Avoids(c); !avoided {
		t.Fatal("d does not avoid c")
	}
	net.send(a, d, []byte("hello"))
	if took := net.until(func() bool { return net.hasAll(d) }); took > time.Second {
		t.Errorf("it took %v", took)
	}
	net.settle()
	net.pass(trust.DisputeLife + time.Second)
	net.wantSpreadThrough(c)
}

func TestAReceiversLiesEndOnlyItsOwnLane(t *testing.T) {
	const size = 20 * 1000
	for lie, ack := range map[string]frame.Ack{
		"done at once":       {Done: true},
		"far ahead":          {Round: frame.Round{Generation: 1000}},
		"busy for ever":      {Busy: true},
		"every seal is torn": {Failed: true},
	} {
		net := newAir(t, "a-b b-d a-c", trust.Full)
		net.mute(c)
		net.open(frame.Flow{Sources: []frame.NodeID{a}, Receivers: []frame.NodeID{d, c}})
		for piece := 0; len(eventsAt[event.Abandoned](net, a)) == 0 || !net.hasAll(d); piece++ {
			if piece < 20 {
				net.out.Write(net.now, make([]byte, 1000), piece == 19)
			}
			ack.Flow, ack.Epoch = net.flow.ID(), net.nodes[a].Flows()[0].Plan.Epoch
			if net.tell(c, &ack, a); net.now > time.Minute || net.now > 4*time.Second && !net.hasAll(d) {
				t.Fatalf("%s: after %v d has %d bytes, and a gave up %v", lie, net.now, len(net.received(d)), eventsAt[event.Abandoned](net, a))
			}
		}
		net.settle()
		if outcome, ended := net.out.Outcome(); !ended || len(net.received(d)) != size || len(outcome.Abandoned) != 1 || outcome.Abandoned[0].Receiver != c {
			t.Errorf("%s: d has %d bytes, and the outcome is %+v", lie, len(net.received(d)), outcome)
		}
		if rating := net.nodes[a].Rating(net.now, b); rating < 1 {
			t.Errorf("%s: a rates b %.2f", lie, rating)
		}
	}
}

func TestASourceThatEndsTwiceCutsNoOtherShort(t *testing.T) {
	net := newAir(t, "a-d b-d", trust.Full)
	net.open(frame.Flow{Sources: []frame.NodeID{a, b}, Receivers: []frame.NodeID{d}})
	net.pass(moment)
	// Whichever of its ends comes first, the other must not count.
	plan := net.nodes[a].Flows()[0].Plan
	net.tell(b, manifestOf(plan, b, 1, nil, true), d, a)
	net.tell(b, manifestOf(plan, b, 0, nil, true), d, a)
	net.tell(b, manifestOf(plan, b, 2, []byte("never sent"), true), d, a)
	for i := range 8 {
		net.out.Write(net.now, []byte("data"), i == 7)
		net.out.Flush(net.now)
		net.pass(moment)
	}
	if pieces := eventsAt[event.Delivered](net, d); len(pieces) != 8+1 {
		t.Errorf("d handed over %d pieces, of which one should be b's", len(pieces))
	}
	if outcome, ended := net.out.Outcome(); !ended || len(outcome.Abandoned) > 0 || net.received(d) != strings.Repeat("data", 8) {
		t.Errorf("d got %q, and the outcome is %+v", net.received(d), outcome)
	}
}

func TestARelayThatHidesAnswersIsStillAnEndOfTheBlamedLink(t *testing.T) {
	for _, hidden := range []string{"", "d", "c", "cd", "b", "bcd"} {
		net := newAir(t, "a-b b-c c-d a-e e-f f-g g-c", trust.Full)
		net.loses = func(from, _ frame.NodeID, wire []byte) bool {
			notice, origin := frametest.Notice(format, wire)
			_, isStall := notice.(*frame.Stall)
			return from == b && (isData(wire) || isStall && strings.Contains(hidden, name(origin)))
		}
		net.send(a, d, mixable("hello"))
		net.settle()
		suspects := net.nodes[a].Suspects(net.now)
		if len(eventsAt[event.Planned](net, a)) != 2 || len(suspects) != 1 || suspects[0].From != b && suspects[0].To != b || !net.hasAll(d) {
			t.Errorf("hiding %q: %d plans, and the suspects are %v", hidden, len(eventsAt[event.Planned](net, a)), suspects)
		}
	}
}

// dawdler leaves a gap after each data frame.
type dawdler struct {
	radio
	gap, next time.Duration
}

func (s *dawdler) Wake() time.Duration { return max(s.next, s.radio.Wake()) }

func (s *dawdler) Transmit(now time.Duration) ([]byte, frame.Class) {
	wire, class := s.radio.Transmit(now)
	if class == frame.DataFrame {
		s.next = now + s.gap
	}
	return wire, class
}

func TestARelayThatJustMeetsEachDeadlineIsRoutedAround(t *testing.T) {
	net := newAir(t, "a-b b-d a-e e-f f-d", trust.Full)
	net.radios[b] = &dawdler{radio: net.radios[b], gap: 20 * time.Millisecond}
	net.transfer(400_000, d)
	if plans := eventsAt[event.Planned](net, a); len(plans) != 2 || plans[1].Cause != event.Slow || plans[1].Plan.Lanes[0].Has(b) {
		t.Errorf("the plans are %+v", plans)
	}
}

func TestADropperCostsLiveNodesAFewSeconds(t *testing.T) {
	net := newRadioAir(t, "a-b b-d a-e e-f f-d")
	net.loses = func(from, _ frame.NodeID, wire []byte) bool {
		data := frametest.Data(format, wire)
		return from == b && data != nil && data.Flow != frame.FlowID{}
	}
	if took := net.transfer(30_000, d); took > 5*time.Second || len(eventsAt[event.Planned](net, a)) != 2 {
		t.Errorf("it took %v, and %d plans", took, len(eventsAt[event.Planned](net, a)))
	}
}

func TestARecordingIsNotDeliveredToANodeThatLostItsState(t *testing.T) {
	net := newAir(t, "a-b b-d", trust.Full)
	recording := net.record()
	net.send(a, d, []byte("pay 100"))
	net.settle()
	net.onFrame = nil
	net.restart(d, 0)
	net.replay(recording, d)
	if net.settle(); len(net.nodes[d].Flows()) != 1 || net.received(d) != "pay 100" {
		t.Errorf("d knows %d flows, and handed over %q", len(net.nodes[d].Flows()), net.received(d))
	}
}

func TestAReplayUndoesNoPardon(t *testing.T) {
	t.Run("of an accusation", func(t *testing.T) {
		net := newAir(t, "a-b b-c c-d", trust.Full)
		recording := net.record()
		net.tell(b, &frame.Accusation{Relay: c, Grounds: frame.NeverSent}, a)
		if net.onFrame = nil; !net.nodes[a].Disputed(c) {
			t.Fatal("the accusation did not count")
		}
		net.nodes[a].Pardon(net.now, c)
		net.nodes[a].Rekeyed(d)
		if net.replay(recording, a); net.nodes[a].Disputed(c) {
			t.Error("it counts again")
		}
	})
	t.Run("of a proof", func(t *testing.T) {
		net := newAir(t, diamond, trust.Full)
		net.corrupt(b, "flip")
		recording := net.record()
		net.send(a, d, mixable("hello"))
		if net.settle(); len(eventsAt[event.Convicted](net, d)) != 1 {
			t.Fatal("d did not convict b")
		}
		net.onFrame, net.log = nil, nil
		net.restart(d, 0)
		net.nodes[d].Excuse(net.now, b)
		net.replay(recording, d)
		if net.settle(); len(eventsAt[event.Convicted](net, d)) > 0 {
			t.Error("d convicts b again")
		}
	})
}

func TestANodeThatStartsAgainFromZeroIsNotLockedOut(t *testing.T) {
	net := newRadioAir(t, "a-b b-d")
	recording := net.record()
	net.restart(a, 1<<30)
	net.pass(10 * time.Second)
	net.transfer(1000, d)
	net.onFrame = nil
	// It has lost its state, and its clock says 1970. Somebody keeps its former life on the air.
	net.restart(a, 1)
	for range 3 {
		net.replay(recording, b)
		net.pass(3 * time.Second)
	}
	if took := net.transfer(1000, d); took > 15*time.Second {
		t.Errorf("it took %v", took)
	}
}
