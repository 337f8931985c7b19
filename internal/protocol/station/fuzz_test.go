package station_test

import (
	"bytes"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
)

// Whatever bytes the nodes hear in the midst of a transfer, none panics or stays busy, and the data arrives.
// Few bytes pass for a frame, so e also signs them as a notice. internal/checks/search has the well-formed attacks.
func FuzzReceive(f *testing.F) {
	const links = "a-b b-c c-d a~c b~d a~e b~e e~d"
	generations := [][]byte{bytes.Repeat([]byte("one"), 900), []byte("two")}
	clean := newAir(f, links, trust.Full)
	clean.onFrame = func(_ frame.NodeID, wire []byte) {
		f.Add(uint8(clean.turns), slices.Clone(wire))
		if notice, _ := frametest.Notice(format, wire); notice != nil {
			f.Add(uint8(clean.turns), frame.MarshalNotice(notice))
		}
	}
	clean.send(a, d, generations...)
	clean.settle()

	f.Fuzz(func(t *testing.T, turns uint8, wire []byte) {
		air := newAir(t, links, trust.Full)
		var arrived [][]byte
		air.onEvent = func(at frame.NodeID, happened event.Event) {
			switch happened := happened.(type) {
			case event.Convicted:
				t.Errorf("%s convicted %s", name(at), name(happened.Relay))
			case event.Delivered:
				arrived = append(arrived, happened.Data)
			}
		}
		air.send(a, d, generations...)
		for more := true; more && air.turns < int(turns); {
			more = air.round()
		}
		air.broadcast(e, wire)
		if notice, err := frame.UnmarshalNotice(wire); err == nil {
			air.post(e, notice, frame.Tree{{Node: a}, {Node: b}, {Node: d}})
		}
		if air.settle(); !slices.EqualFunc(arrived, generations, bytes.Equal) {
			t.Errorf("d handed over %q", arrived)
		}
	})
}
