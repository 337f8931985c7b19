package infer

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheFixedTransformIsRightOrSaysThatItIsNot(t *testing.T) {
	random, rates := rand.New(rand.NewPCG(1, 1)), []float64{1e-12, 0.1}
	var beyondFloats, refused int
	for range 500 {
		n := 1 + random.IntN(8)
		known, ber := uint16(random.IntN(1<<n)), math.Pow10(-1-random.IntN(9))
		uncertain, law := make([][]term, 1+random.IntN(4)), make(distribution, 1<<n)
		law[known] = 1
		for i := range uncertain {
			for _, value := range random.Perm(1 << n)[:1+random.IntN(min(1<<n, 20))] {
				uncertain[i] = append(uncertain[i], term{uint16(value), float64(random.IntN(8))})
			}
			weigh(uncertain[i], ber)
			before := law
			law = make(distribution, 1<<n)
			law.convolve(before, uncertain[i])
		}
		got, want := make([]float64, len(rates)), make([]float64, len(rates))
		honest, accurate := fixedTransform(n, known, uncertain, rates, got)
		if !accurate {
			if refused++; law[0] > 1e-22 {
				t.Errorf("refused p* = %g", law[0])
			}
			continue
		}
		if honest < 1e-16 {
			beyondFloats++
		}
		law.flippedAt(0, rates, want)
		for i, want := range append(want, law[0]) {
			if got := append(got, honest)[i]; !(math.Abs(got-want) <= tolerance*want) {
				t.Errorf("got %g, want %g", got, want)
			}
		}
	}
	if beyondFloats == 0 || refused == 0 {
		t.Errorf("%d cases beyond a float64's reach, and %d refused", beyondFloats, refused)
	}
}
