package trust

import (
	"math"

	"example.com/awdog/internal/protocol/frame"
)

// caution is -log of the chance that a frame is noisier than its estimate. It is
// above FrameLimit, so that such frames add less than 1 to the evidence on average.
const caution = 13

// fading is the weight that earlier damaged headers keep at each new one.
const fading = 0.9

// Noise estimates each frame's bit error rate from the errors in its header.
type Noise struct {
	garbled uint64                  // frames so far whose header was beyond repair
	before  map[frame.NodeID]uint64 // that count when each sender was last understood

	wrongBytes, wrongBits float64 // in recent headers
}

// Garbled notes a frame whose header could not be repaired.
func (n *Noise) Garbled() { n.garbled++ }

// Estimate returns an upper bound on the bit error rate of a frame just heard.
// A header that decoded after many that did not is a lucky one, so the bound is
// then wider, as for the best of that many samples.
func (n *Noise) Estimate(sender frame.NodeID, damage frame.Damage) float64 {
	if n.before == nil {
		n.before = make(map[frame.NodeID]uint64)
	}
	missed := n.garbled - n.before[sender]
	n.before[sender] = n.garbled
	byteRate := upperRate(damage.WrongBytes, damage.Sampled, caution+math.Log1p(float64(missed)))
	ber := 1 - math.Pow(1-byteRate, 1.0/8)
	// In a burst, a wrong byte has more wrong bits than independent errors give it.
	// A header with few errors or none says little about that, so recent ones count too.
	if damage.WrongBytes > 0 {
		n.wrongBytes = float64(n.wrongBytes*fading) + float64(damage.WrongBytes)
		n.wrongBits = float64(n.wrongBits*fading) + float64(damage.WrongBits)
		ber = max(ber, byteRate*float64(damage.WrongBits)/float64(damage.WrongBytes)/8)
	}
	if n.wrongBytes > 0 {
		ber = max(ber, byteRate*n.wrongBits/n.wrongBytes/8)
	}
	return min(ber, 0.5)
}

// upperRate returns the rate above which so few hits in so many trials have a
// chance below e^-surprise, by Chernoff's bound.
func upperRate(hits, trials int, surprise float64) float64 {
	seen := float64(hits) / float64(trials)
	low, high := seen, 1.0
	for range 16 {
		rate := (low + high) / 2
		divergence := (1 - seen) * math.Log((1-seen)/(1-rate))
		if hits > 0 {
			divergence += float64(seen * math.Log(seen/rate))
		}
		if divergence*float64(trials) < surprise {
			low = rate
		} else {
			high = rate
		}
	}
	return high
}
