package infer

import (
	"math/bits"

	"example.com/awdog/internal/coding/gf"
)

// distribution is a probability for each bit string of some length.
//
// Its methods never subtract, so small entries keep their relative accuracy.
// Their float64 conversions forbid fused multiply-adds, which round differently
// from one machine to the next.
type distribution []float64

// flip turns the law of z into that of z + shift·b, where b is 1 with probability p.
func (l distribution) flip(shift int, p float64) {
	high := -(1 << (bits.Len(uint(shift)) - 1))
	keep := 1 - p
	for i := range len(l) / 2 {
		z := i + i&high // i with a 0 let in at the top bit of shift
		a, b := l[z], l[z^shift]
		l[z], l[z^shift] = float64(keep*a)+float64(p*b), float64(keep*b)+float64(p*a)
	}
}

// flipInto is flip for a bit that also moves mass between two syndromes' laws.
func (l distribution) flipInto(other distribution, shift int, p float64) {
	keep := 1 - p
	for z, a := range l {
		b := other[z^shift]
		l[z], other[z^shift] = float64(keep*a)+float64(p*b), float64(keep*b)+float64(p*a)
	}
}

// addNoise turns the law of z into that of z + coefficient·e, where each bit of e
// is set with probability ber. Taking one bit at a time costs the same n·2ⁿ steps
// as a Walsh–Hadamard transform.
func (l distribution) addNoise(field gf.Field, coefficient uint16, ber float64) {
	shift := func(bit int) int { return int(field.Mul(coefficient, 1<<bit)) }
	for bit := 1; bit < field.Bits(); bit += 2 {
		l.flipTwo(shift(bit-1), shift(bit), ber)
	}
	if field.Bits()%2 == 1 {
		l.flip(shift(field.Bits()-1), ber)
	}
}

// flipTwo is flip for two different shifts, in one pass.
func (l distribution) flipTwo(first, second int, p float64) {
	top := func(shift int) int { return 1 << (bits.Len(uint(shift)) - 1) }
	// Each set of four has one member that lacks both of these bits.
	pivots := top(first|second) | top(min(first, second, first^second))
	keep := 1 - p
	for z := 0; z < len(l); z = (z | pivots + 1) &^ pivots {
		a, b, c, d := &l[z], &l[z^first], &l[z^second], &l[z^first^second]
		e, f := float64(keep**a)+float64(p**b), float64(keep**b)+float64(p**a)
		g, h := float64(keep**c)+float64(p**d), float64(keep**d)+float64(p**c)
		*a, *c = float64(keep*e)+float64(p*g), float64(keep*g)+float64(p*e)
		*b, *d = float64(keep*f)+float64(p*h), float64(keep*h)+float64(p*f)
	}
}

func sumOfSquares(values []float64) (sum float64) {
	for _, v := range values {
		sum += float64(v * v)
	}
	return sum
}

// term is one value that a link may add to the mix, and its probability.
type term struct {
	value  uint16
	weight float64
}

// convolve sets l to the law of z + t, where z follows from and t is one of terms.
func (l distribution) convolve(from distribution, terms []term) {
	clear(l)
	for z, mass := range from {
		if mass == 0 {
			continue
		}
		for _, t := range terms {
			l[z^int(t.value)] += float64(mass * t.weight)
		}
	}
}

// convolvedAt returns entry z of the convolution of l with terms.
func (l distribution) convolvedAt(z uint16, terms []term) (sum float64) {
	for _, t := range terms {
		sum += float64(l[z^t.value] * t.weight)
	}
	return sum
}

// flippedAt sets out[r] to what entry z would be after flipping each bit at rates[r].
func (l distribution) flippedAt(z uint16, rates, out []float64) {
	var atDistance [gf.MaxBits + 1]float64
	for other, mass := range l {
		atDistance[bits.OnesCount16(uint16(other)^z)] += mass
	}
	n := bits.Len(uint(len(l))) - 1
	for r, rate := range rates {
		sum, flips := 0.0, 1.0
		for _, mass := range atDistance[:n+1] {
			sum = float64(sum*(1-rate)) + float64(mass*flips)
			flips *= rate
		}
		out[r] = sum
	}
}

// weigh turns each term's weight from a number of bit errors into a probability,
// given that one of the terms happened. It also returns the fewest errors, and
// the chance of any of the terms over the chance of the likeliest. Working
// relative to that one keeps tiny error rates from underflowing.
func weigh(terms []term, ber float64) (fewest int, total float64) {
	fewest = 64
	for _, t := range terms {
		fewest = min(fewest, int(t.weight))
	}
	var odds [65]float64
	odds[fewest] = 1
	for d := fewest + 1; d < len(odds) && odds[d-1] > 0; d++ {
		odds[d] = odds[d-1] * (ber / (1 - ber))
	}
	for _, t := range terms {
		total += odds[int(t.weight)]
	}
	scale := 1 / total
	for i, t := range terms {
		terms[i].weight = odds[int(t.weight)] * scale
	}
	return fewest, total
}

// transform applies the unnormalised Walsh–Hadamard transform in place.
func transform(v []float64) {
	for half := 1; half < len(v); half <<= 1 {
		for i := range len(v) / 2 {
			z := i + i&-half
			v[z], v[z+half] = v[z]+v[z+half], v[z]-v[z+half]
		}
	}
}
