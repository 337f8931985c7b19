// Package infertest makes packets for tests, and finds their p* by brute force.
package infertest

import (
	"flag"
	"math"
	"math/big"
	"math/bits"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/symbolhash"
)

// Main runs a package's tests, with properties seeded unless -rapid.seed says otherwise.
func Main(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// Must returns value, for a constructor whose arguments are known to be good.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Packet draws a valid packet of any kind. What was heard bears no relation to the
// mix, so tiny and zero values of p* are common.
func Packet(t *rapid.T, maxBits, maxInputs, maxSymbols int) infer.Packet {
	n := rapid.IntRange(1, maxBits).Draw(t, "n")
	var fields []gf.Field
	for poly := range uint32(1 << n) {
		if field, err := gf.New(n, 1<<n|poly); err == nil {
			fields = append(fields, field)
		}
	}
	p := infer.Packet{Field: rapid.SampledFrom(fields).Draw(t, "field")}
	element := rapid.Uint16Max(uint16(p.Field.Size() - 1))
	switch delta := rapid.IntRange(0, n).Draw(t, "delta"); rapid.IntRange(0, 3).Draw(t, "hash") {
	case 1:
		p.Hash = Must(symbolhash.Affine(p.Field, delta, uint64(element.Draw(t, "a")), uint64(element.Draw(t, "b"))))
	case 2:
		p.Hash = Must(symbolhash.Parity(p.Field, rapid.SliceOfN(element, delta, delta).Draw(t, "masks")))
	case 3:
		p.Hash = Must(symbolhash.Polynomial(p.Field, delta, rapid.SliceOfN(element, 4, 6).Draw(t, "coefficients")))
	}
	symbols, coded := rapid.IntRange(1, maxSymbols).Draw(t, "symbols"), rapid.IntRange(0, 3).Draw(t, "coded") == 3
	for range 1 + rapid.IntRange(1, maxInputs).Draw(t, "m") {
		p.Links = append(p.Links, link(t, p, symbols, coded && rapid.Bool().Draw(t, "link coded")))
	}
	p.Relay().Coefficient = 1
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	return p
}

func link(t *rapid.T, p infer.Packet, symbols int, coded bool) infer.Link {
	largest := uint16(p.Field.Size() - 1)
	l := infer.Link{
		Coefficient: rapid.Uint16Range(1, largest).Draw(t, "coefficient"),
		BER:         rapid.SampledFrom([]float64{0.1, 0, 1e-7, 0.02, 0.3, 0.5, 1e-40}).Draw(t, "ber"),
	}
	if coded {
		l.Code = Must(blockcode.BCH(p.Field.Bits(), rapid.IntRange(1, 2).Draw(t, "corrects")))
	}
	code, hashed := l.Generator(p.Field), symbols-rapid.IntRange(0, symbols).Draw(t, "unhashed")
	for i, sent := range rapid.SliceOfN(rapid.Uint16Max(largest), symbols, symbols).Draw(t, "sent") {
		heard := code.Encode(sent)
		if l.BER > 0 {
			heard ^= rapid.Uint64Max(1<<code.Length()-1).Draw(t, "noise")
		}
		if coded {
			l.Words = append(l.Words, heard)
		} else {
			l.Symbols = append(l.Symbols, uint16(heard))
		}
		if i < hashed {
			l.Hashes = append(l.Hashes, p.Hash.Of(sent))
		}
	}
	return l
}

// BruteForce returns p* for one symbol under a relay that flips bits at flipRate.
// It lists everything that all the nodes may have sent, in floats that cannot underflow.
func BruteForce(p infer.Packet, symbol int, flipRate float64) float64 {
	consistent, all := new(big.Float).SetPrec(100), new(big.Float).SetPrec(100)
	var list func(link int, sum uint16, chance *big.Float)
	list = func(link int, sum uint16, chance *big.Float) {
		if link == len(p.Links) {
			all.Add(all, chance)
			consistent.Add(consistent, times(chance, flipRate, uint64(sum), p.Field.Bits()))
			return
		}
		l := &p.Links[link]
		code := l.Generator(p.Field)
		for x := range p.Field.Size() {
			if x := uint16(x); symbol >= len(l.Hashes) || p.Hash.Of(x) == l.Hashes[symbol] {
				list(link+1, sum^p.Field.Mul(l.Coefficient, x), times(chance, l.BER, code.Encode(x)^l.Heard(symbol), code.Length()))
			}
		}
	}
	list(0, 0, big.NewFloat(1))
	pStar, _ := consistent.Quo(consistent, all).Float64()
	return pStar
}

// times returns chance times that of an error pattern.
func times(chance *big.Float, rate float64, errors uint64, length int) *big.Float {
	wrong := bits.OnesCount64(errors)
	product := new(big.Float).Mul(chance, big.NewFloat(math.Pow(1-rate, float64(length-wrong))))
	for range wrong {
		product.Mul(product, big.NewFloat(rate))
	}
	return product
}

// Near fails unless got is within a relative tolerance of want. A zero must stay
// zero, and only values too small for a float64's full precision are let off.
func Near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*want || want > 0 && want < 1e-300 && got >= 0 && got < 1e-300) {
		t.Fatalf("%s = %g, want %g", what, got, want)
	}
}
