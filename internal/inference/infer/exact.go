package infer

import (
	"math"
	"math/big"
	"math/bits"
)

// exact scores the current symbol with full relative accuracy, by the cheapest of
// three ways, and returns the steps that it took.
func (s *spectral) exact(rates, flipped []float64) (honest, steps float64) {
	known, uncertain := s.split()
	size, n := float64(s.Field.Size()), s.Field.Bits()
	direct, support := 0.0, 1.0
	for i, terms := range uncertain {
		if i < len(uncertain)-1 || len(rates) > 0 {
			direct += support * float64(len(terms))
			support = min(size, support*float64(len(terms)))
		}
	}
	// The last term is the cost of the sums that follow the transform.
	if narrow := float64(size*float64(len(uncertain)*(n+15))) + float64(2000*n*(1+len(rates))); narrow < direct {
		if honest, accurate := fixedTransform(n, known, uncertain, rates, flipped); accurate {
			return honest, narrow
		}
		steps = narrow
	}
	if wide := size * float64(len(uncertain)*(25*n+300)); wide < direct {
		return wideTransform(n, known, uncertain, rates, flipped), steps + wide
	}
	steps += direct
	sum, next := s.product, s.spectrum
	clear(sum)
	sum[known] = 1
	for i, terms := range uncertain {
		if i == len(uncertain)-1 && len(rates) == 0 {
			return sum.convolvedAt(0, terms), steps
		}
		next.convolve(sum, terms)
		sum, next = next, sum
	}
	sum.flippedAt(0, rates, flipped)
	return sum[0], steps
}

// fractionBits is a fixed point finer than the least float64, 2⁻¹⁰⁷⁴, by so much
// that what truncation loses rounds to zero.
const fractionBits = 1152

// wideTransform is the spectral way in fixed point so wide that cancelling does no harm.
func wideTransform(n int, known uint16, uncertain [][]term, rates, flipped []float64) (honest float64) {
	product, spectrum := make([]big.Int, 1<<n), make([]big.Int, 1<<n)
	var scratch big.Int
	var weight big.Float
	for link, terms := range uncertain {
		for u := range spectrum {
			spectrum[u].SetInt64(0)
		}
		for _, t := range terms {
			weight.SetMantExp(weight.SetFloat64(t.weight), fractionBits).Int(&spectrum[t.value^known])
		}
		known = 0
		for half := 1; half < len(spectrum); half <<= 1 {
			for i := range len(spectrum) / 2 {
				low, high := &spectrum[i+i&-half], &spectrum[i+i&-half+half]
				scratch.Sub(low, high)
				low.Add(low, high)
				high.Set(&scratch)
			}
		}
		for u := range product {
			if link == 0 {
				product[u].Set(&spectrum[u])
			} else {
				product[u].Rsh(scratch.Mul(&product[u], &spectrum[u]), fractionBits)
			}
		}
	}
	byWeight := make([]big.Int, n+1)
	for u := range product {
		sum := &byWeight[bits.OnesCount(uint(u))]
		sum.Add(sum, &product[u])
	}
	for r, rate := range rates {
		flipped[r] = wideMean(byWeight, rate)
	}
	return wideMean(byWeight, 0)
}

// wideMean returns Σ byWeight[w]·(1−2·rate)ʷ / 2ⁿ.
func wideMean(byWeight []big.Int, rate float64) float64 {
	wide := func() *big.Float { return new(big.Float).SetPrec(2 * fractionBits) }
	damping, sum := wide().Sub(big.NewFloat(1), big.NewFloat(2*rate)), wide()
	n := len(byWeight) - 1
	for w := n; w >= 0; w-- {
		sum.Add(sum.Mul(sum, damping), wide().SetInt(&byWeight[w]))
	}
	mean, _ := sum.SetMantExp(sum, -fractionBits-n).Float64()
	return math.Abs(mean) // a true zero may come out as −0
}
