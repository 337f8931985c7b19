// Package formulas holds the paper's closed formulas, as it states them.
package formulas

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// Radius returns the least radius of a ball that holds an n-bit word's noise with
// probability 1−ε or more. A link that is not heard at all has radius n.
func Radius(n int, ber, epsilon float64) int {
	if ber == 0.5 {
		return n
	}
	outside := 0.0 // summed from the far end, so that a tiny ε is not lost against 1
	for r := n; r > 0; r-- {
		outside += float64(binomial(n, r) * math.Pow(ber, float64(r)) * math.Pow(1-ber, float64(n-r)))
		if outside > epsilon {
			return r
		}
	}
	return 0
}

// Volume returns the number of n-bit words in a ball.
func Volume(n, radius int) (words float64) {
	for k := range radius + 1 {
		words += binomial(n, k)
	}
	return words
}

func binomial(n, k int) float64 {
	return math.Round(combin.GeneralizedBinomial(float64(n), float64(k)))
}

// TwoSources is the paper's example with m = 2: sources v₁ and v₂, and relay v₃.
type TwoSources struct {
	N, Delta int
	R12, R21 int // r₁→₂ and r₂→₁: the radii with which the sources hear each other
	R31, R32 int // and those with which they hear the relay
}

// BetaFromV1 is Lemma V.2: the chance that v₁ takes a malicious relay to be undetected.
func (t TwoSources) BetaFromV1() float64 { return t.beta(t.R31) }

// BetaFromV2 is Lemma V.3, the same from v₂'s view.
func (t TwoSources) BetaFromV2() float64 { return t.beta(t.R32) }

// Beta is Theorem V.1: the chance of misdetection.
func (t TwoSources) Beta() float64 { return t.beta(min(t.R31, t.R32)) }

// BetaUnheard is Beta when the sources cannot hear each other.
func (t TwoSources) BetaUnheard() float64 {
	return min(1, math.Ldexp(Volume(t.N, min(t.R31, t.R32)), -3*t.Delta))
}

func (t TwoSources) beta(relayRadius int) float64 {
	passes := func(radius int) float64 { return math.Ldexp(Volume(t.N, radius), -t.Delta-t.N) }
	return min(1, passes(t.R12)*passes(t.R21)*math.Ldexp(Volume(t.N, relayRadius), -t.Delta))
}

// GammaBound bounds the chance that one watcher's ball test accuses an honest
// relay: the truth may fall outside any of its balls. Lemma V.1 counts only one.
func GammaBound(epsilon float64, balls int) float64 {
	return -math.Expm1(float64(balls) * math.Log1p(-epsilon))
}

// Overheard is a link that a watcher overhears.
type Overheard struct {
	BER      float64
	Distance int // of its code; 0 for none
}

// Matched is Theorem VII.1: the number of matched n-bit codewords, for a watcher
// that overhears the other m−1 sources and the relay.
func Matched(n, delta int, links []Overheard) float64 {
	exponent := -float64(n)
	for _, link := range links {
		exponent += float64(float64(n)*(entropy(link.BER)-entropy(float64(link.Distance)/float64(n)))) - float64(delta)
	}
	return math.Exp2(exponent)
}

func entropy(p float64) float64 {
	if p == 0 || p == 1 {
		return 0
	}
	return -float64(p*math.Log2(p)) - float64((1-p)*math.Log2(1-p))
}
