package station_test

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

func TestEndedFlowsMakeRoomForANewLead(t *testing.T) {
	const leads = "bcdefghijklmnopqr" // all but the last fill a's table
	var links string
	for _, lead := range leads {
		links += " a-" + string(lead)
	}
	medium, finished := newAir(t, links, trust.Full), 0
	medium.loses = func(from, to frame.NodeID, _ []byte) bool {
		return !medium.flow.HasEnd(from) || !medium.flow.HasEnd(to)
	}
	medium.onEvent = func(_ frame.NodeID, e event.Event) {
		if _, ok := e.(event.Finished); ok {
			finished++
		}
	}
	for i := range 16*(len(leads)-1) + 1 {
		lead := id(leads[i/16])
		medium.send(lead, a, nil)
		if medium.settle(); finished != i+1 {
			t.Fatalf("flow %d, from %s, did not arrive", i, name(lead))
		}
	}
}

func TestNothingIsDeliveredAfterTheEnd(t *testing.T) {
	medium, pieces := newAir(t, "a-b", trust.Full), 0
	medium.onEvent = func(_ frame.NodeID, e event.Event) {
		if _, ok := e.(event.Delivered); ok {
			pieces++
		}
	}
	medium.send(a, b, []byte("all"))
	medium.settle()
	more := &frame.Manifest{Round: frame.Round{Flow: medium.flow.ID(), Epoch: 1, Generation: 1}, Seal: medium.flow.Seal(a, 1, false, nil)}
	if medium.post(a, more, frame.Tree{{Node: b}}); pieces != 1 {
		t.Errorf("%d pieces were delivered", pieces)
	}
}

func TestANewKeyMayStartItsSerialsOver(t *testing.T) {
	medium := newAir(t, "a-b", trust.Full)
	medium.speak(a, format.Split(&frame.Request{}, frame.Tree{{Node: b}}, 1<<20)[0])
	medium.nodes[b].Rekeyed(a)
	medium.send(a, b, []byte("hello"))
	if medium.settle(); len(medium.nodes[b].Flows()) == 0 {
		t.Error("b ignores a")
	}
}

func TestALeadsEndedFlowsMakeRoomForItsNext(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	for range 17 {
		net.send(a, d, []byte("x"))
		net.settle()
	}
	if len(net.received(d)) != 17 {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestALeadThatWaitedForAPathRestsWhenItsFlowEnds(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	net.mute(d)
	net.send(a, d, []byte("hello"))
	net.cut(a, d)
	net.pass(5 * time.Second)
	net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: 1}, Done: true}, a)
	if net.pass(time.Minute); len(eventsAt[event.Finished](net, a)) != 1 || net.nodes[a].Busy() {
		t.Errorf("a's events are %+v", net.log)
	}
}

func TestAFlowThatWasRefusedIsNotLostAsWell(t *testing.T) {
	s := script(t, "a-d a-c", "ad", "ac")
	s.nodes[d].Refuse(s.now, s.plan.Flow.ID(), frame.NoRoom)
	s.plan.Epoch, s.plan.Lanes[0] = 2, nil
	if s.hand(a, s.plan, d); len(eventsAt[event.Lost](s.air, d)) > 0 {
		t.Error("it is")
	}
}

func TestAFlowEndsWhenTheReceiverThatItsPlanWaitedForIsDone(t *testing.T) {
	net := newAir(t, "a-c c-d", trust.Full)
	net.mute(c, d)
	net.open(flowOf("a", "dc"))
	net.out.Write(net.now, []byte("hello"), true)
	net.hand(d, proofAgainst(c), a)
	net.hand(d, &frame.Ack{Round: frame.Round{Flow: net.flow.ID(), Epoch: 1, Generation: 1}, Done: true}, a)
	if outcome, ended := net.out.Outcome(); !ended || len(outcome.Abandoned) != 1 {
		t.Errorf("it has ended: %v, with %+v", ended, outcome)
	}
}
