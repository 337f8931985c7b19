package infer

import (
	"fmt"
	"math"
)

// flipRates are the adversaries that Evidence bets on, with equal weight. A relay
// that flips bits at a rate between two of them is caught nearly as fast.
var flipRates = [...]float64{0.01, 0.03, 0.1, 0.3}

// FlipRates returns the rates that Scores given to Evidence must begin with.
func FlipRates() []float64 {
	rates := flipRates
	return rates[:]
}

// stakes are the sizes of a second kind of bet: that p* falls short of its mean.
// A relay that shapes its errors like another link's noise can beat every bet on
// flips, but any error that can be seen at all lowers the mean of p*.
var stakes = [len(flipRates)]float64{0.1, 0.3, 0.6, 0.9}

// flipShare is the part of the starting capital that is bet on flips.
const flipShare = 0.75

// Bets holds the logarithm of what one step pays on each of flipRates, then on each
// of stakes. Under an honest relay each pays 1 at most, on average.
type Bets [len(flipRates) + len(stakes)]float64

// Evidence is the sequential test: the winnings of the bets, averaged over them
// and over the moment at which the relay turned.
type Evidence struct {
	threshold float64 // log(1/α)
	steps     float64 // how many start times have had their weight
	started   Bets    // log Σ weight × ratio since then, over those start times
	malicious bool
}

// NewEvidence returns a test that accuses an honest relay with probability at most alpha.
func NewEvidence(alpha float64) (Evidence, error) {
	if !(alpha > 0 && alpha < 1) {
		return Evidence{}, fmt.Errorf("alpha %v is not between 0 and 1", alpha)
	}
	e := Evidence{threshold: -math.Log(alpha)}
	for i := range e.started {
		e.started[i] = math.Inf(-1)
	}
	return e, nil
}

// AddFrame takes all symbols as one step, which adds at most limit to the log
// evidence and takes away at most log 2. It puts everything on flips, since a
// shortfall is just what an error rate that was estimated too low looks like.
func (e *Evidence) AddFrame(s *Scores, limit float64) { e.addLogRatios(s.LogRatios(), limit) }

func (e *Evidence) addLogRatios(logRatios []float64, limit float64) {
	var ratios Bets
	for i, ratio := range logRatios[:len(flipRates)] {
		// Staking half keeps the mean at 1 and bounds the loss.
		ratios[i] = min(logAdd(0, ratio)-math.Ln2, limit)
		ratios[len(flipRates)+i] = ratios[i]
	}
	e.Step(ratios)
}

// AddSymbols takes a step for each symbol until the relay stands accused, and
// returns how many it took. Several watchers of the same symbols, whose noise
// must be independent, share each step.
func (e *Evidence) AddSymbols(watchers ...*Scores) (used int) {
	for ; used < watchers[0].Len() && !e.malicious; used++ {
		e.Step(BetsOn(used, watchers...))
	}
	return used
}

// BetsOn returns what symbol i pays, to all its watchers together.
func BetsOn(i int, watchers ...*Scores) (ratios Bets) {
	for _, s := range watchers {
		for r, stake := range stakes {
			ratios[r] += math.Log(s.Ratio(i, r))
			ratios[len(flipRates)+r] += math.Log(s.shortfall(i, stake))
		}
	}
	return ratios
}

// Step gives start time k the weight 1/(k(k+1)), and applies the ratios to all
// start times so far. The weights sum to 1.
func (e *Evidence) Step(ratios Bets) {
	e.steps++
	weight := -math.Log(e.steps * (e.steps + 1))
	highest, before := -math.Inf(1), e.started
	for i, ratio := range ratios {
		// On whole frames the two kinds of bet run alike, and logarithms are dear.
		if twin := i - len(flipRates); twin >= 0 && before[i] == before[twin] && ratio == ratios[twin] {
			e.started[i] = e.started[twin]
			continue
		}
		e.started[i] = logAdd(e.started[i], weight) + ratio
		highest = max(highest, e.started[i])
	}
	// The evidence is below eʰⁱᵍʰᵉˢᵗ + ½, which usually settles it without more logarithms.
	if !e.malicious && (e.threshold < 1 || highest >= e.threshold-1) {
		e.malicious = e.Log() >= e.threshold
	}
}

// Log returns the natural logarithm of the evidence.
func (e *Evidence) Log() float64 {
	total := -math.Log(e.steps + 1) // the start times still to come
	for i, started := range e.started {
		share := flipShare
		if i >= len(flipRates) {
			share = 1 - flipShare
		}
		total = logAdd(total, started+math.Log(share/float64(len(flipRates))))
	}
	return total
}

// Malicious reports whether the evidence has ever reached 1/α.
func (e *Evidence) Malicious() bool { return e.malicious }

// logAdd returns log(eᵃ + eᵇ).
func logAdd(a, b float64) float64 {
	high, low := max(a, b), min(a, b)
	if math.IsInf(high, 0) {
		return high
	}
	if low-high < -40 { // below a float64's last place, and common in a long watch
		return high
	}
	return high + math.Log1p(math.Exp(low-high))
}
