package station_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
)

// In these tests e, or an outsider, turns the honest nodes' own work against a transfer from a to d.

// beset runs a transfer from a to d while e acts before each round. It fails unless that takes at most a few times as long as a clean one.
func (n *air) beset(what string, act func(turn int)) {
	n.t.Helper()
	const size, headStart = 100_000, 1500
	clean := n.transfer(size, d)
	turn, began := 0, time.Duration(0)
	for n.log = nil; !n.hasAll(d); turn++ {
		if turn == headStart {
			began, n.out = n.now, n.nodes[a].Send(n.now, frame.Flow{Sources: []frame.NodeID{a}, Receivers: []frame.NodeID{d}})
			n.out.Write(n.now, make([]byte, size), true)
		}
		act(turn)
		if n.roundBefore(n.now + slot); turn > headStart && n.now-began > 5*clean {
			n.t.Errorf("%s: d has %d bytes after %v, and a clean run takes %v", what, len(n.received(d)), n.now-began, clean)
			return
		}
	}
	n.t.Logf("%s: %v, and %v without e", what, n.now-began, clean)
}

// losesSome makes the honest links lose a share of their frames, so that notices need their repeats.
func (n *air) losesSome(share float64) {
	random := rand.New(rand.NewPCG(1, 1))
	for from, links := range n.graph {
		for i, link := range links {
			if frame.NodeID(from) != e && link.To != e {
				links[i].Data, links[i].Control = 1-share, 1-share
			}
		}
	}
	n.loses = func(from, to frame.NodeID, _ []byte) bool { return from != e && to != e && random.Float64() < share }
}

func TestAnswersToAHostileLeadCrowdOutNoOtherNotice(t *testing.T) {
	for what, last := range map[string]func(turn int) frame.NodeID{
		"plans that end at the honest lead": func(int) frame.NodeID { return a },
		"plans that end at ever new nodes":  func(turn int) frame.NodeID { return frame.NodeID(100 + turn) },
	} {
		net := newAir(t, "a-b b-d b-e", trust.Full)
		net.mute(e)
		net.losesSome(0.2)
		net.beset(what, func(turn int) {
			plan := planOf("ebd")
			plan.Epoch, plan.Lanes[0] = uint32(1+turn), plan.Lanes[0].Attach(last(turn), e)
			net.post(e, plan, frame.Tree{{Node: b}, {Node: d, Parent: 1}})
			// This needs no relay's share of the air, as if e had a second radio next to d.
			for _, part := range format.Split(plan, frame.Tree{{Node: d}}, uint64(turn)) {
				net.hear(d, format.EncodeControl(format.NewControl(identities[e], part)))
			}
		})
	}
}

func TestReceiptsForAReplayedPartLeaveRoomForData(t *testing.T) {
	net := newAir(t, "a-b b-d b-e", trust.Full)
	net.mute(e)
	part := format.Split(&frame.Request{}, frame.Tree{{Node: b}}, 0)[0]
	wire := format.EncodeControl(format.NewControl(identities[e], part))
	net.beset("one part again and again", func(int) { net.broadcast(e, wire) })
}

func TestStatusesForAHostileLeadLeaveRoomForData(t *testing.T) {
	net := newAir(t, "a-b b-d b-e b-c", trust.Full)
	net.mute(e, c)
	plan := planOf("ebc")
	plan.Epoch = 0
	net.beset("polls without end", func(turn int) {
		if turn%25 == 0 {
			plan.Epoch++
			net.post(e, plan, frame.Tree{{Node: b}})
			net.post(e, manifestOf(plan, e, 0, nil, false), frame.Tree{{Node: b}})
		}
		net.speak(e, &frame.Poll{Round: roundOf(plan, 0), Children: []frame.NodeID{b}})
	})
}

func TestANeighbourThatFeignsDelaySlowsOnlyItsOwnFlows(t *testing.T) {
	const size = 300_000
	var took []time.Duration
	for _, held := range []time.Duration{0, 900 * time.Millisecond} {
		net := newRadioAir(t, "a-b b-d b-e b-c")
		net.radios[e] = &lateHearer{radio: net.radios[e], by: held}
		random := rand.New(rand.NewPCG(1, 1))
		net.loses = func(from, to frame.NodeID, _ []byte) bool { return from != e && to != e && random.Float64() < 0.3 }
		net.pass(time.Minute)
		net.announce(planOf("ebc"))
		net.pass(2 * time.Second)
		took = append(took, net.transfer(size, d))
	}
	if t.Log(took); took[1] > took[0]*3/2 {
		t.Errorf("%v, and %v when e is prompt", took[1], took[0])
	}
}

// lateHearer holds each frame for a time before its station hears it.
type lateHearer struct {
	radio
	by     time.Duration
	dueAt  []time.Duration
	frames [][]byte
}

func (l *lateHearer) Receive(now time.Duration, wire []byte) {
	l.dueAt, l.frames = append(l.dueAt, now+l.by), append(l.frames, slices.Clone(wire))
	for ; len(l.frames) > 0 && l.dueAt[0] <= now; l.dueAt, l.frames = l.dueAt[1:], l.frames[1:] {
		l.radio.Receive(now, l.frames[0])
	}
}

func TestAReceiverCannotKeepAFlowOpenByConfirmingPastItsEnd(t *testing.T) {
	net := newAir(t, "a-b b-d a-e", trust.Full)
	net.mute(e)
	net.transfer(10, d, e)
	for generation := uint32(1); generation < 10; generation++ {
		net.tell(e, &frame.Ack{Round: roundOf(net.nodes[a].Flows()[0].Plan, generation)}, a)
	}
	if outcome, ended := net.out.Outcome(); !ended || len(outcome.Abandoned) != 1 {
		t.Errorf("the transfer has ended: %v, with %+v", ended, outcome)
	}
}

func TestALeadCannotMakeAParentForgetThatItKnewAFlow(t *testing.T) {
	net := newAir(t, "e-a a-b b-d", trust.Full)
	net.mute(e)
	heard, plan := net.record(), planOf("eabd")
	net.announce(plan)
	net.tell(e, manifestOf(plan, e, 0, []byte("hello"), true), a, b)
	net.emit(original(e, roundOf(plan, 0), 0, []byte("hello")))
	net.pass(moment)
	// The flow has the lowest order, and this many push it out of a's table and of its list of orders.
	for count := range uint32(256) {
		other := planOf("ea")
		other.Flow.Nonce = frame.NewNonce(0, count, [8]byte{})
		net.post(e, other, frame.Tree{{Node: a}})
	}
	net.tell(e, plan, a)
	net.hear(a, format.Encode(heard.data(b)[0]))
	net.wantNoBlame()
}

func TestAnOfferOverAPoorLinkDoesNotHoldUpABetterOne(t *testing.T) {
	net := newAir(t, "a-b a-e b-c", trust.Full)
	net.mute(c, e)
	net.graph[a][1].Control = 0.012
	net.speak(e, &frame.Rumour{Convicted: []frame.NodeID{c}})
	net.pass(5 * time.Second)
	net.tell(c, &frame.Proof{Accused: *lie(c, original(a, frame.Round{}, 0, nil))}, b)
	if took := net.until(func() bool { return len(eventsAt[event.Convicted](net, a)) > 0 }); took > 3*time.Second {
		t.Errorf("a had the proof after %v", took)
	}
}

func TestAnOfferGoesWithItsHoldersLink(t *testing.T) {
	net := newAir(t, "a-b a-e", trust.Full)
	net.mute(e)
	net.speak(e, &frame.Rumour{Convicted: []frame.NodeID{b}})
	net.graph[a][1].Control = 0
	if net.pass(time.Minute); net.nodes[a].Spreading() {
		t.Error("a still waits for the proof")
	}
}

func TestAnAcknowledgementHeldBackUntilTheTraceBlamesNoHonestLink(t *testing.T) {
	net := newAir(t, "a-b b-e e-d", trust.Full)
	var held []byte
	released := false
	net.loses = func(from, to frame.NodeID, wire []byte) bool {
		notice, _ := frametest.Notice(format, wire)
		switch notice.(type) {
		case *frame.Ack:
			if from == e && !released {
				held = slices.Clone(wire)
				return true
			}
		case *frame.Stall:
			// Now b has it when it answers, and a did not when it asked.
			if from == a && !released {
				released = true
				net.hear(to, held)
			}
		}
		return from == e && isData(wire)
	}
	net.send(a, d, mixable("held back"))
	net.until(func() bool { return len(net.nodes[a].Suspects(net.now)) > 0 })
	if suspect := net.nodes[a].Suspects(net.now)[0]; suspect.From != e && suspect.To != e {
		t.Errorf("a suspects %+v", suspect)
	}
}

func TestAReceiverThatIsAheadSpoilsNoManifestOfItsRelay(t *testing.T) {
	net := newAir(t, "a-d d-e", trust.Full)
	net.mute(e)
	net.open(flowOf("a", "ed"))
	net.out.Write(net.now, []byte("hello"), true)
	// Under each plan e is the first to answer, and says that it has the last generation.
	for epoch := uint32(1); epoch <= 2; epoch++ {
		ack := &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: epoch, Generation: 1}, Failed: epoch == 1}
		net.hear(a, net.parts(identities[e], ack, frame.Tree{{Node: a}})[0])
	}
	if net.pass(5 * moment); net.received(d) != "hello" || len(eventsAt[event.Planned](net, a)) != 2 {
		t.Errorf("d got %q, under the plans %s", net.received(d), net.plans())
	}
}
