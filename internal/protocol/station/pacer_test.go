package station

import (
	"testing"
	"time"
)

func TestAFloodDoesNotSilenceANode(t *testing.T) {
	const size, slot = 1400, time.Millisecond
	p, sent := pacer{rate: 1e9, frameSize: size, slot: slot}, 0
	// Frames come ten times as fast as the node believes that the channel can carry them.
	for now := time.Duration(0); now < time.Second; now += slot / 10 {
		if p.heard(now, size, 0); now >= p.sendAt() {
			p.sent(now, size, 0)
			sent++
		}
	}
	if sent < 20 || sent > 200 {
		t.Errorf("the node sent %d frames in 1,000 slots", sent)
	}
}
