package station_test

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

type lateFrame struct {
	due  time.Duration
	wire []byte
}

// lateRadio hands each frame to its node when it is due.
type lateRadio struct {
	radio
	held []lateFrame
}

func (r *lateRadio) Wake() time.Duration {
	if len(r.held) > 0 {
		return min(r.radio.Wake(), r.held[0].due)
	}
	return r.radio.Wake()
}

func (r *lateRadio) Transmit(now time.Duration) (wire []byte, class frame.Class) {
	for len(r.held) > 0 && r.held[0].due <= now {
		r.Receive(now, r.held[0].wire)
		r.held = r.held[1:]
	}
	if r.radio.Wake() <= now {
		wire, class = r.radio.Transmit(now)
	}
	return wire, class
}

// delayFrames returns a function that hands a frame to a node after a delay.
func (n *air) delayFrames(delay time.Duration) func(to frame.NodeID, wire []byte) {
	radios := make([]lateRadio, len(n.radios))
	for i := range radios {
		radios[i].radio, n.radios[i] = n.radios[i], &radios[i]
	}
	return func(to frame.NodeID, wire []byte) {
		radios[to].held = append(radios[to].held, lateFrame{n.now + delay, slices.Clone(wire)})
	}
}
