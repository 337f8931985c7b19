package experiment

import (
	"fmt"
	"math"
	"slices"

	"example.com/awdog/internal/inference/infer"
)

// minCalibratedGamma is the least γ that a threshold is calibrated to by simulation.
const minCalibratedGamma = 1e-5

// Statistic sums up a packet so that low values are suspicious.
type Statistic struct {
	Rates []float64
	Of    func(*infer.Scores) float64
}

// MeanPStar is the paper's statistic.
func MeanPStar() Statistic {
	return Statistic{Of: func(s *infer.Scores) (mean float64) {
		for i := range s.Len() {
			mean += s.PStar(i)
		}
		return mean / float64(s.Len())
	}}
}

// LogLikelihood is the Neyman–Pearson statistic: how much likelier the packet is
// from an honest relay than from one that flips bits at pAdv.
func LogLikelihood(pAdv float64) Statistic {
	return Statistic{[]float64{pAdv}, func(s *infer.Scores) float64 { return -s.LogRatios()[0] }}
}

// Calibrate returns a threshold that an honest relay's statistic falls below
// with probability at most gamma. It finds that by simulating honest packets
// of random data with p's length, hash, coefficients, codes and error rates.
func (statistic Statistic) Calibrate(p infer.Packet, gamma float64, seed Seed) (float64, error) {
	if !(gamma >= minCalibratedGamma && gamma < 1) {
		return 0, fmt.Errorf("a threshold is found by simulation, so alpha must be from %v to below 1, not %v", minCalibratedGamma, gamma)
	}
	packets := max(999, int(math.Ceil(20/gamma))-1)
	if steps := float64(packets) * float64(p.Len()) * p.SymbolSteps(); steps > 5*infer.MaxSteps {
		return 0, fmt.Errorf("finding the threshold would take about %.1e steps, and the limit is %.0e (raise alpha, or judge a sample)", steps, 5*infer.MaxSteps)
	}
	honest := make([]float64, 0, packets)
	err := job[[]float64]{
		seed: seed, items: packets, perBlock: 16,
		newSampler: func() *sampler {
			return &sampler{scorer: infer.NewScorer(p.Field), watchers: []infer.Packet{p.Select(nil)}}
		},
		work:  func(s *sampler, packets int) ([]float64, error) { return statistic.simulate(s, p, packets) },
		merge: func(values []float64) bool { honest = append(honest, values...); return true },
	}.run()
	if err != nil {
		return 0, err
	}
	slices.Sort(honest)
	threshold := lowQuantile(honest, gamma)
	// Values often tie, and rounding must not break a tie against the relay.
	return threshold - float64(infer.ScorerTolerance*math.Abs(threshold)), nil
}

func (statistic Statistic) simulate(s *sampler, like infer.Packet, packets int) ([]float64, error) {
	values := make([]float64, packets)
	for i := range values {
		s.send(like.Len())
		for l, link := range like.Links {
			announced := &s.watchers[0].Links[l].Hashes
			*announced = (*announced)[:len(link.Hashes)]
		}
		scores, err := s.score(statistic.Rates)
		if err != nil {
			return nil, err
		}
		values[i] = statistic.Of(scores[0])
	}
	return values, nil
}

// lowQuantile returns a value that one more draw falls strictly below with
// probability at most gamma, which must be at least 1/(len(sorted)+1).
func lowQuantile[T float32 | float64](sorted []T, gamma float64) T {
	return sorted[min(int(gamma*float64(len(sorted)+1)), len(sorted))-1]
}
