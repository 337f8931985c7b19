package station_test

import (
	"math/rand/v2"
	"testing"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// loseAtRandom makes each link lose the frames that its quality says.
func (n *air) loseAtRandom(seed uint64) {
	random := rand.New(rand.NewPCG(seed, 1))
	n.loses = func(from, to frame.NodeID, _ []byte) bool { return random.Float64() >= n.graph.Link(from, to).Data }
}

// The least that any scheme sends is one frame for each packet and hop, and one more for each loss.
func TestFlowsSendLittleMoreThanTheyMust(t *testing.T) {
	const generations = 3
	for name, c := range map[string]struct {
		links, receivers string
		defence          trust.Defence
		sends, slack     float64
	}{
		"a chain":                {"a-b b-c c-d", "d", trust.Full, 3, 1.02},
		"a lossy chain":          {"a~b b~d", "d", trust.Full, 4, 1.15},
		"a lossy chain, unmixed": {"a~b b~d", "d", trust.Marti, 4, 1.15},
		"two receivers":          {"a-b b-d a-c", "dc", trust.Full, 2, 1.02},
		"two far apart":          {"a-b b-e e-f f-d a-c", "dc", trust.Full, 4, 1.02},
	} {
		net := newAir(t, c.links, c.defence)
		net.loseAtRandom(1)
		heard := net.record()
		net.transfer(generations*generationSize(), flowOf("", c.receivers).Receivers...)
		net.settle()
		frames, least := 0, c.sends*generations*forward.GenerationSize
		for node := range frame.NodeID(len(net.nodes)) {
			frames += len(heard.data(node))
		}
		if float64(frames) > c.slack*least {
			t.Errorf("%s: %d data frames, where %.0f should do", name, frames, least)
		}
	}
}
