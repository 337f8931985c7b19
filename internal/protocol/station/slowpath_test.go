package station_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// slowDown gives links such as "a-c" a round trip of a second, and makes them lose three frames in ten.
func (n *air) slowDown(links string) {
	handLate, random := n.delayFrames(time.Second/2), rand.New(rand.NewPCG(1, 2))
	n.loses = func(from, to frame.NodeID, wire []byte) bool {
		slow := strings.Contains(links, name(from)+"-"+name(to)) || strings.Contains(links, name(to)+"-"+name(from))
		if slow && random.Float64() >= 0.3 {
			handLate(to, wire)
		}
		return slow
	}
}

// The lead's neighbour b is quick, so its forecast is far too short.
func TestASlowPathIsNotGivenUp(t *testing.T) {
	const tail = " c-e e-f f-g g-d"
	for name, c := range map[string]struct {
		quick, slow string
		drops       bool
	}{
		"b is its first hop":    {quick: "a-b", slow: "b-c" + tail},
		"b leads to it too":     {quick: "a-b", slow: "a-c b-c" + tail},
		"b leads on, and drops": {quick: "a-b b-d", slow: "a-c" + tail, drops: true},
	} {
		t.Run(name, func(t *testing.T) {
			useFormat(t, leanVersion2)
			net := newAir(t, c.quick+" "+c.slow, trust.Full)
			if net.senseLinks(); c.drops {
				net.corrupt(b, "drop")
			}
			net.slowDown(c.slow)
			net.pass(40 * time.Second)
			t.Log(net.transfer(100_000, d))
			net.wantNoBlame()
		})
	}
}
