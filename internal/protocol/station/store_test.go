package station_test

import (
	"testing"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// streamUntil keeps the source of an open flow busy.
func (a *air) streamUntil(enough func() bool) {
	for !enough() {
		if room := a.out.Room(); room > 0 {
			a.out.Write(a.now, make([]byte, room), false)
		}
		if !a.round() && !enough() {
			a.t.Fatal("the flow came to rest")
		}
	}
}

func TestAProofOutlivesTheMemoryOfItsFrames(t *testing.T) {
	net := newAir(t, diamond, trust.Full)
	net.corrupt(b, "flip")
	var proofs []*frame.Proof
	delivered := 0
	net.onEvent = func(_ frame.NodeID, e event.Event) {
		switch e := e.(type) {
		case event.Convicted:
			proofs = append(proofs, e.Proof)
		case event.Delivered:
			delivered++
		}
	}
	net.send(a, d)
	net.streamUntil(func() bool { return delivered > 2*window })
	if len(proofs) == 0 {
		t.Fatal("nobody was convicted")
	}
	for _, proof := range proofs {
		if proof.Accused.Sender != b || trust.Verify(proof, roster, format.PacketSize()) == trust.NoLie {
			t.Errorf("%s's proof no longer holds", name(proof.Finder))
		}
	}
}
