package reliable

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

func TestAFloodOfHalvesPushesOutNobodyElses(t *testing.T) {
	whole := frame.MarshalNotice(&frame.Request{Relay: 7})
	var a assembler
	a.add(1, &frame.Part{Serial: 0, Index: 0, Count: 2, Chunk: whole[:1]})
	for serial := range uint64(10 * maxAssembling) {
		a.add(2, &frame.Part{Serial: 2 * serial, Count: 2, Chunk: []byte{0}})
	}
	if len(a.open) != maxAssembling {
		t.Errorf("%d notices are open", len(a.open))
	}
	if request, ok := a.add(1, &frame.Part{Serial: 1, Index: 1, Count: 2, Chunk: whole[1:]}).(*frame.Request); !ok || request.Relay != 7 {
		t.Error("the honest notice was lost")
	}
}

func TestAPartThatCountsOtherwiseIsOfAnotherNotice(t *testing.T) {
	var a assembler
	a.add(1, &frame.Part{Serial: 0, Index: 0, Count: 2})
	if a.add(1, &frame.Part{Serial: 3, Index: 3, Count: 4}); len(a.open) != 2 {
		t.Errorf("%d notices are open", len(a.open))
	}
}
