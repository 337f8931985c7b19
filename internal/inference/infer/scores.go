package infer

import (
	"fmt"
	"math"
	"slices"
)

// MaxSteps bounds the multiply-adds spent on one packet: about a minute's work.
const MaxSteps = 6e10

// maxSymbols bounds the memory that one packet's scores take.
const maxSymbols = 1 << 24

// Scores holds, for each symbol, p* and what p* would be if the relay were known
// to flip bits at each of some rates. Symbols that look alike share a row.
type Scores struct {
	rates   []float64
	row     []int32   // for each symbol
	honest  []float64 // for each row
	flipped []float64 // for each row, then each rate; never 0 for a rate above 0

	// expected is, for each row, the mean p* of an honest relay's symbols that
	// share its syndromes: Σ law². It is 0 without rates, or if the data matters.
	expected []float64
}

// Score runs the inference on a valid packet. Each rate is from 0 to 0.5.
func (p Packet) Score(rates []float64) (*Scores, error) {
	if p.Len() > maxSymbols {
		return nil, fmt.Errorf("%d symbols are more than the limit of %d", p.Len(), maxSymbols)
	}
	scores := &Scores{rates: rates, row: make([]int32, p.Len())}
	steps := p.spectralSteps(len(rates))
	if p.dependsOnNoiseAlone() {
		// Tables never have to redo a symbol, which is worth some extra steps.
		if tables := newTables(p, scores); tables.steps <= min(4*steps, MaxSteps) {
			tables.fill()
			return scores, nil
		}
	}
	if steps > MaxSteps {
		return nil, tooMuchWork(steps)
	}
	return scores, p.scoreEachSymbol(scores)
}

func tooMuchWork(steps float64) error {
	return fmt.Errorf("the inference would take about %.1e steps, and the limit is %.0e (judge fewer symbols at a time)", steps, MaxSteps)
}

// dependsOnNoiseAlone reports whether p* is a function of residual and syndromes.
func (p Packet) dependsOnNoiseAlone() bool {
	return !p.HashDependsOnData() && !slices.ContainsFunc(p.Links, func(l Link) bool { return l.Code != nil })
}

// HashDependsOnData reports whether the hashes say more about some symbols than about others.
func (p Packet) HashDependsOnData() bool {
	return !p.Hash.Linear() && slices.ContainsFunc(p.Links, func(l Link) bool { return l.BER > 0 && len(l.Hashes) > 0 })
}

// addRow appends a row whose flipped values the caller then sets.
func (s *Scores) addRow(honest, expected float64) int32 {
	s.honest, s.expected = append(s.honest, honest), append(s.expected, expected)
	for range s.rates {
		s.flipped = append(s.flipped, 1)
	}
	return int32(len(s.honest) - 1)
}

func (s *Scores) flippedRow(row int32) []float64 {
	return s.flipped[int(row)*len(s.rates):][:len(s.rates)]
}

// Len returns the number of symbols.
func (s *Scores) Len() int { return len(s.row) }

// PStar returns p* for symbol i.
func (s *Scores) PStar(i int) float64 { return s.honest[s.row[i]] }

// AllPStar returns p* for every symbol.
func (s *Scores) AllPStar() []float64 {
	all := make([]float64, s.Len())
	for i := range all {
		all[i] = s.PStar(i)
	}
	return all
}

// Ratio returns the likelihood ratio of symbol i: how much likelier it is under
// a relay that flips bits at rate number r than under an honest one.
func (s *Scores) Ratio(i, r int) float64 { return s.rowRatio(s.row[i], r) }

func (s *Scores) rowRatio(row int32, r int) float64 {
	if s.honest[row] == 0 {
		return math.Inf(1)
	}
	return s.flipped[int(row)*len(s.rates)+r] / s.honest[row]
}

// shortfall returns what a bet that p* falls short of its mean pays on symbol i.
// It never pays less than 1−stake, since no p* is above the root of that mean.
func (s *Scores) shortfall(i int, stake float64) float64 {
	most := math.Sqrt(s.expected[s.row[i]])
	if most == 0 {
		return 1
	}
	return (1 - stake*s.PStar(i)/most) / (1 - float64(stake*most))
}

// LogRatios returns, for each rate, the log-likelihood ratio of all symbols together.
func (s *Scores) LogRatios() []float64 {
	counts := make([]int32, len(s.honest))
	for _, row := range s.row {
		counts[row]++
	}
	sums := make([]float64, len(s.rates))
	for row, count := range counts {
		for r := 0; r < len(sums) && count > 0; r++ {
			sums[r] += float64(float64(count) * math.Log(s.rowRatio(int32(row), r)))
		}
	}
	return sums
}

// ScoreFairly is Score, with ratios whose mean under an honest relay is at
// most 1 whatever the sources send.
//
// Score's ratios are that already under a linear hash. Under any other they take
// the symbols to be uniformly random, and a run of equal symbols can convict an
// honest relay. There, unless randomData promises as much, this uses the hashes
// only to spot what is impossible. The true p* is in the second result.
func (p Packet) ScoreFairly(rates []float64, randomData bool) (ratios, pStar *Scores, err error) {
	if randomData || !p.HashDependsOnData() {
		ratios, err = p.Score(rates)
		return ratios, ratios, err
	}
	if pStar, err = p.Score(nil); err != nil {
		return nil, nil, err
	}
	unhashed := Packet{Field: p.Field, Links: slices.Clone(p.Links)}
	for i := range unhashed.Links {
		unhashed.Links[i].Hashes = nil
	}
	if ratios, err = unhashed.Score(rates); err != nil {
		return nil, nil, err
	}
	impossible := ratios.addRow(0, 0)
	for i := range ratios.row {
		if pStar.PStar(i) == 0 {
			ratios.row[i] = impossible
		}
	}
	return ratios, pStar, nil
}
