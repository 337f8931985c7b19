package wifi

import (
	"bytes"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

func TestOneFrameThatEndsInItsOwnCRCDoesNotMisleadForLong(t *testing.T) {
	var card Card
	sent := bytes.Repeat([]byte{7}, 100)
	withFCS := AppendReceived(nil, Address{2}, 0, sent, false)[radiotapFixed+1:]
	card.Parse(Radio{}, withFCS)
	lost := 0
	for range 100 {
		if wire, _ := card.Parse(Radio{}, withFCS[:len(withFCS)-fcsSize]).Wire(); !bytes.Equal(wire, sent) {
			lost++
		}
	}
	if lost != maxDoubts {
		t.Errorf("%d short frames were lost", lost)
	}
}

func TestDamagedFramesWithAnUndeclaredFCS(t *testing.T) {
	var card Card
	for _, step := range []struct {
		what         string
		size         int
		damaged, fcs bool
		want         Check
	}{
		{"a damaged data frame, before all else", frame.Size, true, true, Bad},
		{"a whole frame", 100, false, true, Good},
		{"a short damaged frame after that", 100, true, true, Bad},
		{"a data frame without an FCS", frame.Size, false, false, Unchecked},
		{"a short frame after that", 100, false, false, Unchecked},
	} {
		sent := bytes.Repeat([]byte{7}, step.size)
		raw := AppendReceived(nil, Address{2}, 0, sent, step.damaged)[radiotapFixed+1:]
		if !step.fcs {
			raw = raw[:len(raw)-fcsSize]
		}
		heard := card.Parse(Radio{}, raw)
		if wire, _ := heard.Wire(); heard.Check != step.want || !bytes.Equal(wire, sent) {
			t.Errorf("%s: check %d, and %d bytes found", step.what, heard.Check, len(wire))
		}
	}
}
