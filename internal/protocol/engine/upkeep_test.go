package engine_test

import (
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

func TestEndedFlowsMakeRoomForANewLead(t *testing.T) {
	const leads = "bcdefghijklmnopqr" // all but the last fill a's table
	var links string
	for _, lead := range leads {
		links += " a-" + string(lead)
	}
	medium, finished := newAir(t, links, engine.Full), 0
	medium.loses = func(from, to frame.NodeID, _ []byte) bool {
		return !medium.flow.HasEnd(from) || !medium.flow.HasEnd(to)
	}
	medium.onEvent = func(_ frame.NodeID, event engine.Event) {
		if _, ok := event.(engine.Finished); ok {
			finished++
		}
	}
	for i := range 16*(len(leads)-1) + 1 {
		lead := id(leads[i/16])
		medium.flow = frame.Flow{Nonce: [16]byte{byte(i)}, Sources: []frame.NodeID{lead}, Receivers: []frame.NodeID{a}}
		if medium.nodes[lead].Open(medium.now, medium.flow) != nil || medium.nodes[lead].Offer(medium.now, medium.flow.ID(), nil, true) != nil {
			t.Fatal("cannot send")
		}
		if medium.settle(); finished != i+1 {
			t.Fatalf("flow %d, from %s, did not arrive", i, name(lead))
		}
	}
}

func TestNothingIsDeliveredAfterTheEnd(t *testing.T) {
	medium, pieces := newAir(t, "a-b", engine.Full), 0
	medium.onEvent = func(_ frame.NodeID, event engine.Event) {
		if _, ok := event.(engine.Delivered); ok {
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
	medium := newAir(t, "a-b", engine.Full)
	last := format.Split(&frame.Request{}, frame.Tree{{Node: b}}, 1<<63)[0]
	medium.broadcast(a, format.EncodeControl(frame.NewControl(identities[a], last)))
	medium.nodes[b].Rekeyed(a)
	medium.send(a, b, []byte("hello"))
	if medium.settle(); len(medium.nodes[b].Flows()) == 0 {
		t.Error("b ignores a")
	}
}

func TestPeersAreNextToTheNodeOnAPath(t *testing.T) {
	medium := newAir(t, "a-b b-c c-d", engine.Full)
	medium.send(a, id('d'), []byte("first"), []byte("last"))
	for len(medium.nodes[b].Flows()) == 0 {
		medium.round()
	}
	if got := slices.Sorted(medium.nodes[b].Peers); !slices.Equal(got, []frame.NodeID{a, c}) {
		t.Errorf("b's peers are %v", got)
	}
}
