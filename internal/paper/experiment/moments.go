package experiment

import "math"

// Moments is a running mean and variance.
type Moments struct {
	Count   int
	Mean    float64
	squares float64 // of the distances from the mean
}

func (m *Moments) add(value float64) { m.merge(Moments{Count: 1, Mean: value}) }

func (m *Moments) addWhether(happened bool) {
	if happened {
		m.add(1)
	} else {
		m.add(0)
	}
}

func (m *Moments) merge(other Moments) {
	if other.Count == 0 {
		return
	}
	gap, share := other.Mean-m.Mean, float64(other.Count)/float64(m.Count+other.Count)
	m.squares += other.squares + float64(gap*gap*share*float64(m.Count))
	m.Mean += float64(gap * share)
	m.Count += other.Count
}

// Variance returns the unbiased variance, or 0 for fewer than two values.
func (m Moments) Variance() float64 { return m.squares / float64(max(m.Count-1, 1)) }

// StdError returns the standard error of the mean.
func (m Moments) StdError() float64 { return math.Sqrt(m.Variance() / float64(max(m.Count, 1))) }

// tally is what the trials of one experiment add to.
type tally [3]Moments

// average runs trials of one symbol each, with a new hash and new coefficients.
func (m *Model) average(trials int, seed Seed, measure func(*sampler, *tally) error) (total tally, err error) {
	err = job[tally]{
		seed: seed, items: trials, perBlock: 128, newSampler: m.newSampler,
		work: func(s *sampler, trials int) (t tally, err error) {
			for i := 0; i < trials && err == nil; i++ {
				if err = s.oneSymbol(); err == nil {
					err = measure(s, &t)
				}
			}
			return t, err
		},
		merge: func(t tally) bool {
			for i := range t {
				total[i].merge(t[i])
			}
			return true
		},
	}.run()
	return total, err
}

// PStar is the paper's experiment: the first watcher's p* over many trials.
func (m *Model) PStar(trials int, seed Seed) (Moments, error) {
	t, err := m.average(trials, seed, func(s *sampler, t *tally) error {
		scores, err := s.scorer.Score(s.watchers[0], nil)
		if err == nil {
			t[0].add(scores.PStar(0))
		}
		return err
	})
	return t[0], err
}
