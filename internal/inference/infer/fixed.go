package infer

import (
	"math"
	"math/big"
	"math/bits"
)

// fixedBits is the fraction of a fixed, which leaves room for a sign and for 1.
const fixedBits = 126

// fixed is a two's complement number from −2 to 2. It is far quicker
// than wideTransform's big numbers, and fine enough for a p* down to about 1e-22.
type fixed struct{ high, low uint64 }

// toFixed truncates a probability.
func toFixed(p float64) fixed {
	whole, fraction := math.Modf(p * (1 << (fixedBits - 64)))
	return fixed{uint64(whole), uint64(fraction * (1 << 64))}
}

func (a fixed) plus(b fixed) fixed {
	low, carry := bits.Add64(a.low, b.low, 0)
	high, _ := bits.Add64(a.high, b.high, carry)
	return fixed{high, low}
}

func (a fixed) minus(b fixed) fixed {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	high, _ := bits.Sub64(a.high, b.high, borrow)
	return fixed{high, low}
}

// sign returns all ones for a negative number, and otherwise 0.
func (a fixed) sign() uint64 { return uint64(int64(a.high) >> 63) }

func (a fixed) negatedIf(sign uint64) fixed {
	return fixed{a.high ^ sign, a.low ^ sign}.minus(fixed{sign, sign})
}

// times is off by less than 12 in the last place.
func (a fixed) times(b fixed) fixed {
	sign := a.sign() ^ b.sign()
	a, b = a.negatedIf(a.sign()), b.negatedIf(b.sign())
	high, low := bits.Mul64(a.high, b.high)
	left, _ := bits.Mul64(a.high, b.low)
	right, _ := bits.Mul64(a.low, b.high)
	top := fixed{high, low}.plus(fixed{0, left}).plus(fixed{0, right})
	const shift = 128 - fixedBits
	return fixed{top.high<<shift | top.low>>(64-shift), top.low << shift}.negatedIf(sign)
}

// halved divides by 2ⁿ, for n from 1 to 63.
func (a fixed) halved(n int) fixed {
	return fixed{uint64(int64(a.high) >> n), a.high<<(64-n) | a.low>>n}
}

// fixedTransform is wideTransform in 128 bits. It reports whether those were enough.
func fixedTransform(n int, known uint16, uncertain [][]term, rates, flipped []float64) (honest float64, accurate bool) {
	product, spectrum := make([]fixed, 1<<n), make([]fixed, 1<<n)
	for u := range product {
		product[u] = toFixed(1)
	}
	for _, terms := range uncertain {
		clear(spectrum)
		for _, t := range terms {
			spectrum[t.value^known] = toFixed(t.weight)
		}
		known = 0
		for half := 1; half < len(spectrum); half <<= 1 {
			for i := range len(spectrum) / 2 {
				low, high := &spectrum[i+i&-half], &spectrum[i+i&-half+half]
				*low, *high = low.plus(*high), low.minus(*high)
			}
		}
		for u, factor := range spectrum {
			product[u] = product[u].times(factor)
		}
	}
	sums := make([]fixed, n+1)
	for u, value := range product {
		sum := &sums[bits.OnesCount(uint(u))]
		*sum = sum.plus(value.halved(n))
	}
	byWeight := make([]big.Int, n+1)
	for w, sum := range sums {
		wide := byWeight[w].SetInt64(int64(sum.high))
		wide.Lsh(wide, 64).Add(wide, new(big.Int).SetUint64(sum.low)).Lsh(wide, uint(fractionBits-fixedBits+n))
	}
	// Each link loses a last place for each term and some in its product, and so does the mean.
	least := math.Ldexp(float64(len(uncertain)+1)*float64(len(product)+12), -fixedBits) / tolerance
	honest = wideMean(byWeight, 0)
	accurate = honest >= least
	for r, rate := range rates {
		flipped[r] = wideMean(byWeight, rate)
		accurate = accurate && flipped[r] >= least
	}
	return honest, accurate
}
