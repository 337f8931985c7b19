package infer

import (
	"math"
	"math/bits"
	"slices"
)

// tolerance is the relative rounding error that a transformed score may carry.
const tolerance = 2e-10

// spectral scores one symbol at a time, under any hash and code.
//
// p* is the chance that the links' posteriors, scaled by their coefficients, sum
// to zero. That is an XOR convolution, and so the mean of a product of
// Walsh–Hadamard spectra. The transform cancels, so its rounding error is
// bounded along the way, and a score too small for that bound is redone exactly.
type spectral struct {
	Packet
	times      [][]uint16 // for each link
	words      [][]uint64 // for each link, the word sent for each symbol
	posteriors [][]term   // for each link, of the current symbol

	spectrum, product, slack distribution
}

func (p Packet) spectralSteps(rates int) float64 {
	perSymbol := float64(rates)
	for i := range p.Links {
		if link := &p.Links[i]; link.BER > 0 || link.Code != nil {
			perSymbol += float64(p.Field.Bits() + 6)
		}
	}
	return perSymbol * float64(p.Field.Size()) * float64(p.Len())
}

func (p Packet) scoreEachSymbol(scores *Scores) error {
	size := p.Field.Size()
	s := spectral{
		Packet: p, posteriors: make([][]term, len(p.Links)),
		spectrum: make(distribution, size), product: make(distribution, size), slack: make(distribution, size),
	}
	for i := range p.Links {
		s.times = append(s.times, p.Field.Times(p.Links[i].Coefficient))
		s.words = append(s.words, p.Links[i].Generator(p.Field).Words())
	}
	foreseen, redone := p.spectralSteps(len(scores.rates)), 0.0
	wantExpected := len(scores.rates) > 0 && !p.HashDependsOnData()
	for i := range scores.row {
		row := scores.addRow(0, 0)
		scores.row[i] = row
		for link := range p.Links {
			s.posteriors[link] = s.posterior(link, i, s.posteriors[link][:0])
		}
		var accurate bool
		scores.honest[row], accurate = s.transformed(scores.rates, scores.flippedRow(row))
		if wantExpected {
			scores.expected[row] = sumOfSquares(s.product) / float64(size) // Parseval
		}
		if accurate {
			continue
		}
		var steps float64
		scores.honest[row], steps = s.exact(scores.rates, scores.flippedRow(row))
		// How many symbols need redoing shows only now, so judge by those so far.
		redone += steps
		if total := foreseen + redone*float64(p.Len())/float64(i+1); total > MaxSteps && redone > MaxSteps/100 {
			return tooMuchWork(total)
		}
	}
	return nil
}

// posterior appends the terms that one link may have added to symbol i.
func (s *spectral) posterior(link, i int, terms []term) []term {
	l, times := &s.Links[link], s.times[link]
	heard := l.Heard(i)
	if l.BER == 0 {
		sent := int(heard)
		if l.Code != nil {
			sent = slices.Index(s.words[link], heard)
		}
		return append(terms, term{times[sent], 1})
	}
	hashed := i < len(l.Hashes)
	for x, word := range s.words[link] {
		if !hashed || s.Hash.Of(uint16(x)) == l.Hashes[i] {
			terms = append(terms, term{times[x], float64(bits.OnesCount64(word ^ heard))})
		}
	}
	weigh(terms, l.BER)
	return terms
}

// split returns the sum of the links that are certain, and the posteriors of the rest.
func (s *spectral) split() (known uint16, uncertain [][]term) {
	for _, terms := range s.posteriors {
		if len(terms) == 1 {
			known ^= terms[0].value
		} else {
			uncertain = append(uncertain, terms)
		}
	}
	return known, uncertain
}

// transformed scores the current symbol, and reports whether rounding stayed within tolerance.
func (s *spectral) transformed(rates, flipped []float64) (honest float64, accurate bool) {
	known, uncertain := s.split()
	// An entry of a spectrum is a tree of n sums of numbers whose sizes add up to 1.
	rounding := float64(s.Field.Bits()+3) * 0x1p-53
	for u := range s.product {
		s.product[u], s.slack[u] = 1, 0
	}
	if len(uncertain) == 0 || len(uncertain) < 3 && len(rates) == 0 {
		return 0, false // the exact way is as quick
	}
	for _, terms := range uncertain {
		clear(s.spectrum)
		for _, t := range terms {
			s.spectrum[t.value^known] = t.weight
		}
		known = 0
		transform(s.spectrum)
		for u, factor := range s.spectrum {
			s.slack[u] = float64(s.slack[u]*(math.Abs(factor)+rounding)) + float64(math.Abs(s.product[u])*rounding)
			s.product[u] *= factor
		}
	}
	var slack float64
	for u, product := range s.product {
		slack += s.slack[u] + float64(3*rounding*math.Abs(product))
	}
	least := slack / float64(len(s.product)) / tolerance

	honest = s.dampedMean(1)
	accurate = honest >= least
	for r, rate := range rates {
		flipped[r] = s.dampedMean(1 - 2*rate)
		accurate = accurate && flipped[r] >= least
	}
	return honest, accurate
}

// dampedMean returns the mean over u of product[u]·damping^wt(u), summed as a tree.
func (s *spectral) dampedMean(damping float64) float64 {
	from := s.product
	for half := len(from) / 2; half > 0; half /= 2 {
		for u, high := range from[half : 2*half] {
			s.spectrum[u] = from[u] + float64(damping*high)
		}
		from = s.spectrum
	}
	return from[0] / float64(len(from))
}
