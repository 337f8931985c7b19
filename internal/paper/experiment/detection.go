package experiment

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"example.com/awdog/internal/inference/infer"
)

// Rule is a way to decide from many symbols.
type Rule int

// The first two rules look once, at a threshold calibrated on honest relays.
const (
	Threshold     Rule = iota // the paper's: mean p*
	NeymanPearson             // the likelihood ratio for flips at the true p_adv
	Sequential                // infer.Evidence
)

// batchCount is how many independent runs a Detection's standard errors come from.
const batchCount = 10

const (
	minDetectionGamma = 0.001
	maxPool           = 1e6 // symbols kept in memory, for each batch
	sequentialRelays  = 300 // for each batch
)

// Detection is how often each Rule catches a polluter, by the number of symbols.
//
// As in the paper's trials, each symbol has coefficients of its own. So symbols are
// independent, and each batch scores one pool of them and draws its relays from that.
type Detection struct {
	Symbols []int // the numbers of symbols that were tried, rising
	batches []batch
}

type batch struct {
	honest, polluted [Sequential][][]float32 // by rule and number of symbols, sorted; low is suspicious
	caughtAfter      []int                   // by the sequential test; sorted, and without those never caught
}

type scoredSymbol struct {
	statistics [Sequential]float64
	bets       infer.Bets
}

// CheckDetection reports what Detection would refuse.
func (m *Model) CheckDetection(gamma float64, trials int) error {
	switch {
	case !(gamma >= minDetectionGamma && gamma <= 0.5):
		return fmt.Errorf("gamma: %v is not from %v to 0.5", gamma, minDetectionGamma)
	case !(m.PAdv >= 1e-12 && m.PAdv <= 0.5):
		return fmt.Errorf("p-adv: %v is not from 1e-12 to 0.5", m.PAdv)
	case trials < batchCount || trials > batchCount*maxPool:
		return fmt.Errorf("trials: %d is not from %d to %.0f", trials, batchCount, batchCount*maxPool)
	}
	return nil
}

// Detection scores that many honest symbols and as many from a polluter, and tries
// the rules on up to mostSymbols of them. The sequential test runs at α = gamma.
func (m *Model) Detection(gamma float64, mostSymbols, trials int, seed Seed) (*Detection, error) {
	if err := m.CheckDetection(gamma, trials); err != nil {
		return nil, err
	}
	d := &Detection{}
	for step := 0.0; math.Exp2(step/4) <= float64(mostSymbols); step++ {
		d.Symbols = append(d.Symbols, int(math.Round(math.Exp2(step/4))))
	}
	d.Symbols = slices.Compact(d.Symbols)
	err := job[batch]{
		seed: seed, items: batchCount, perBlock: 1, newSampler: m.newSampler,
		work:  func(s *sampler, _ int) (batch, error) { return m.batch(s, d.Symbols, gamma, trials/batchCount) },
		merge: func(b batch) bool { d.batches = append(d.batches, b); return true },
	}.run()
	return d, err
}

func (m *Model) batch(s *sampler, symbols []int, gamma float64, poolSize int) (b batch, err error) {
	rates, relays := append(infer.FlipRates(), m.PAdv), max(999, int(10/gamma)-1)
	s.model = m.Honest()
	pool, err := s.pool(poolSize, rates)
	if err != nil {
		return b, err
	}
	b.honest = s.drawRelays(pool, symbols, relays)
	s.model = m
	if pool, err = s.pool(poolSize, rates); err != nil {
		return b, err
	}
	b.polluted = s.drawRelays(pool, symbols, relays)
	for range sequentialRelays {
		evidence, err := infer.NewEvidence(gamma)
		if err != nil {
			return b, err
		}
		used := 0
		for ; used < slices.Max(symbols) && !evidence.Malicious(); used++ {
			evidence.Step(pool[s.rng.IntN(len(pool))].bets)
		}
		if evidence.Malicious() {
			b.caughtAfter = append(b.caughtAfter, used)
		}
	}
	slices.Sort(b.caughtAfter)
	return b, nil
}

// pool scores symbols. The last rate is the one for the Neyman–Pearson rule.
func (s *sampler) pool(size int, rates []float64) ([]scoredSymbol, error) {
	pool := make([]scoredSymbol, size)
	for i := range pool {
		if err := s.oneSymbol(); err != nil {
			return nil, err
		}
		watchers, err := s.score(rates)
		if err != nil {
			return nil, err
		}
		pool[i].bets = infer.BetsOn(0, watchers...)
		for _, scores := range watchers {
			pool[i].statistics[Threshold] += scores.PStar(0)
			pool[i].statistics[NeymanPearson] -= math.Log(scores.Ratio(0, len(rates)-1))
		}
	}
	return pool, nil
}

func (s *sampler) drawRelays(pool []scoredSymbol, symbols []int, relays int) (sums [Sequential][][]float32) {
	running, drawn := make([][Sequential]float64, relays), 0
	// Millions of draws want a quicker generator, and a pool that fits the cache.
	quick, statistics := rand.NewPCG(s.rng.Uint64(), s.rng.Uint64()), make([][Sequential]float64, len(pool))
	for i := range pool {
		statistics[i] = pool[i].statistics
	}
	for _, count := range symbols {
		for relay, sum := range running {
			for range count - drawn {
				i, _ := bits.Mul64(quick.Uint64(), uint64(len(pool)))
				sum[Threshold] += statistics[i][Threshold]
				sum[NeymanPearson] += statistics[i][NeymanPearson]
			}
			running[relay] = sum
		}
		drawn = count
		for rule := range sums {
			// Rounding to float32 lets sums that differ only by rounding tie.
			sorted := make([]float32, relays)
			for relay := range sorted {
				sorted[relay] = float32(running[relay][rule])
			}
			slices.Sort(sorted)
			sums[rule] = append(sums[rule], sorted)
		}
	}
	return sums
}

// Caught returns the share of polluters that a rule catches within d.Symbols[at]
// symbols. The rules that look once are calibrated to gamma, from 0.001 to 1.
func (d *Detection) Caught(rule Rule, at int, gamma float64) (share Moments) {
	for _, b := range d.batches {
		share.add(d.caught(b, rule, at, gamma))
	}
	return share
}

func (d *Detection) caught(b batch, rule Rule, at int, gamma float64) float64 {
	if rule == Sequential {
		caught, _ := slices.BinarySearch(b.caughtAfter, d.Symbols[at]+1)
		return float64(caught) / sequentialRelays
	}
	caught, _ := slices.BinarySearch(b.polluted[rule][at], lowQuantile(b.honest[rule][at], gamma))
	return float64(caught) / float64(len(b.polluted[rule][at]))
}

// Needed returns how many symbols a rule needs to miss at most beta of the
// polluters. It reports false if some batch needs more than were tried.
func (d *Detection) Needed(rule Rule, gamma, beta float64) (symbols Moments, ok bool) {
	for i, b := range d.batches {
		before, caughtBefore := 0.0, 0.0
		for at, count := range d.Symbols {
			caught := d.caught(b, rule, at, gamma)
			if caught >= 1-beta {
				symbols.add(max(1, before+(float64(count)-before)*(1-beta-caughtBefore)/(caught-caughtBefore)))
				break
			}
			before, caughtBefore = float64(count), caught
		}
		if symbols.Count <= i {
			return symbols, false
		}
	}
	return symbols, true
}
