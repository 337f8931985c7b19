package experiment

import (
	"math"

	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/paper/formulas"
	"example.com/awdog/internal/paper/trellis"
)

// TrellisSteps estimates the work of that many trials of an experiment in this
// file, which all use the literal trellis.
func (m *Model) TrellisSteps(trials int) float64 {
	perLayer := float64(m.field.Size()) * 30
	edges := math.Ldexp(float64(max(m.M-2, 0)), 2*m.N-m.Delta)
	return m.Steps(0, float64(trials)) + float64(trials*m.Watchers)*(perLayer*float64(m.M+1)+edges)
}

// BallRadius gives each link the radius that holds its noise with probability 1−ε.
func BallRadius(p infer.Packet, epsilon float64) func(*infer.Link) int {
	return func(l *infer.Link) int { return formulas.Radius(l.Generator(p.Field).Length(), l.BER, epsilon) }
}

// Passing is how often a symbol passes the ball test: v₁'s, v₂'s, and both.
type Passing [3]Moments

// BallTest needs two watchers. Of a polluter's symbols, only those that it changed count.
func (m *Model) BallTest(epsilon float64, trials int, seed Seed) (Passing, error) {
	t, err := m.average(trials, seed, func(s *sampler, t *tally) error {
		if m.PAdv > 0 && !s.polluted {
			return nil
		}
		both := true
		for w, p := range s.watchers[:2] {
			matched, err := trellis.MatchedInBalls(p, 0, BallRadius(p, epsilon))
			if err != nil {
				return err
			}
			t[w].addWhether(matched > 0)
			both = both && matched > 0
		}
		t[2].addWhether(both)
		return nil
	})
	return Passing(t), err
}

// Matched counts matched codewords as the theorem's proof does, in balls of radius n·p.
func (m *Model) Matched(trials int, seed Seed) (Moments, error) {
	radius := func(l *infer.Link) int { return int(float64(m.WordBits())*l.BER + 1e-9) }
	t, err := m.average(trials, seed, func(s *sampler, t *tally) error {
		matched, err := trellis.MatchedInBalls(s.watchers[0], 0, radius)
		t[0].add(float64(matched))
		return err
	})
	return t[0], err
}

// Pruning is what the pruned inference loses and saves.
type Pruning struct {
	Error, Bound Moments // of p*
	EdgesKept    Moments // as a share of the full trellis's
}

// Pruning runs the pruned inference beside the full one.
func (m *Model) Pruning(budget float64, trials int, seed Seed) (Pruning, error) {
	t, err := m.average(trials, seed, func(s *sampler, t *tally) error {
		full, err := trellis.New(s.watchers[0], 0)
		if err != nil {
			return err
		}
		pruned, err := trellis.Pruned(s.watchers[0], 0, budget)
		if err != nil {
			return err
		}
		t[0].add(full.PStar - pruned.PStar)
		t[1].add(pruned.Slack)
		t[2].add(float64(pruned.Edges) / float64(full.Edges))
		return nil
	})
	return Pruning{t[0], t[1], t[2]}, err
}
