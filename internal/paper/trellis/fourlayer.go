package trellis

import (
	"math"

	"example.com/awdog/internal/inference/infer"
)

// FourLayer sums the paths through the paper's graph for two sources. It reports
// false unless p has two inputs, of which the watcher holds the first exactly.
//
// The graph normalises its last edges over what may be heard, where T⁻¹ normalises
// over what may have been sent. So this is p* times the paper's ℳ.
func FourLayer(p infer.Packet, symbol int) (sum float64, ok bool) {
	if len(p.Inputs()) != 2 || p.Links[0].BER != 0 {
		return 0, false
	}
	own, other, relay := &p.Links[0], &p.Links[1], p.Relay()
	c := p.Field.Mul(own.Coefficient, Transition(p, own, symbol).support()[0])
	length, distances := relay.Generator(p.Field).Length(), Candidates(p, relay, symbol)

	for x2, layer1To2 := range Transition(p, other, symbol) {
		x3 := c ^ p.Field.Mul(other.Coefficient, uint16(x2)) // layer 2 to 3
		if d := distances[x3]; d != NoCandidate {
			layer3To4 := math.Pow(relay.BER, float64(d)) * math.Pow(1-relay.BER, float64(length-d))
			sum += float64(layer1To2 * layer3To4)
		}
	}
	return sum, true
}
