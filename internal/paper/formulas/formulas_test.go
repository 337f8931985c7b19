package formulas_test

import (
	"math"
	"math/bits"
	"testing"

	"example.com/awdog/internal/paper/formulas"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-12*want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestRadiusAndVolumeAgreeWithListingEveryWord(t *testing.T) {
	const n = 10
	listed := func(radius int, ber float64) (words, outside float64) {
		for noise := range uint(1 << n) {
			if w := bits.OnesCount(noise); w <= radius {
				words++
			} else {
				outside += math.Pow(ber, float64(w)) * math.Pow(1-ber, float64(n-w))
			}
		}
		return words, outside
	}
	for _, ber := range []float64{0, 1e-7, 0.02, 0.1, 0.4} {
		for _, epsilon := range []float64{1e-20, 1e-3, 0.05, 0.5} {
			r := formulas.Radius(n, ber, epsilon)
			words, outside := listed(r, ber)
			if _, smaller := listed(r-1, ber); outside > epsilon || smaller <= epsilon {
				t.Errorf("BER %v, ε %v: radius %d leaves out %v, and one less %v", ber, epsilon, r, outside, smaller)
			}
			near(t, "volume", formulas.Volume(n, r), words)
		}
	}
}

func TestBetaFormulasOnAWorkedExample(t *testing.T) {
	// Balls of radius 1, 2 and 3 hold 11, 56 and 176 words of 10 bits.
	example := formulas.TwoSources{N: 10, Delta: 2, R12: 1, R21: 2, R31: 3, R32: 2}
	near(t, "β from v1", example.BetaFromV1(), 11.0/4096*56/4096*176/4)
	near(t, "β from v2", example.BetaFromV2(), 11.0/4096*56/4096*56/4)
	near(t, "β", example.Beta(), example.BetaFromV2())
	near(t, "β unheard", example.BetaUnheard(), 56.0/64)

	example.R12 = formulas.Radius(10, 0.5, 0.1)
	example.R21 = example.R12
	near(t, "β at radius n", example.Beta(), example.BetaUnheard())
	example.Delta = 0
	near(t, "β without a hash", example.Beta(), 1)
	near(t, "γ for two balls", formulas.GammaBound(0.1, 2), 0.19)
}

func TestMatchedOnWorkedExamples(t *testing.T) {
	// Unheard links keep 2⁸ candidates each, and a mix matches with chance 2⁸/2¹⁰.
	near(t, "unheard", formulas.Matched(10, 2, []formulas.Overheard{{BER: 0.5}, {BER: 0.5}}), 64)
	// A code whose distance equals the noise cancels it.
	near(t, "coded", formulas.Matched(10, 1, []formulas.Overheard{{BER: 0.3, Distance: 3}, {}}), 1.0/4096)
	// 2^(4·H(¼)) = 4⁴/3³.
	near(t, "noisy", formulas.Matched(4, 0, []formulas.Overheard{{BER: 0.25}}), 256.0/27/16)
}
