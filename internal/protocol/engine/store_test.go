package engine_test

import (
	"testing"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// streamUntil keeps the source of an open flow busy.
func (a *air) streamUntil(enough func() bool) {
	source := a.nodes[a.flow.Lead()]
	for !enough() {
		if room := source.Room(a.flow.ID()); room > 0 {
			if err := source.Offer(a.now, a.flow.ID(), make([]byte, room), false); err != nil {
				a.t.Fatal(err)
			}
		}
		if !a.round() && !enough() {
			a.t.Fatal("the flow came to rest")
		}
	}
}

func TestAProofOutlivesTheMemoryOfItsFrames(t *testing.T) {
	net := newAir(t, diamond, engine.Full)
	net.corrupt(b, "flip")
	var proofs []*frame.Proof
	delivered := 0
	net.onEvent = func(_ frame.NodeID, event engine.Event) {
		switch event := event.(type) {
		case engine.Convicted:
			proofs = append(proofs, event.Proof)
		case engine.Delivered:
			delivered++
		}
	}
	net.send(a, d)
	net.streamUntil(func() bool { return delivered > 2*engine.Window })
	if len(proofs) == 0 {
		t.Fatal("nobody was convicted")
	}
	for _, proof := range proofs {
		if proof.Accused.Sender != b || trust.Verify(proof, roster, format.PacketSize()) == trust.NoLie {
			t.Errorf("%s's proof no longer holds", name(proof.Finder))
		}
	}
}
