package station_test

import (
	"testing"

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
