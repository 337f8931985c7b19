package rlnc

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
)

func TestSparseMixesDecodeToTheOriginals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const payload = 50
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		originals := make([][]byte, rapid.IntRange(1, Columns).Draw(t, "packets"))
		for i := range originals {
			originals[i] = make([]byte, Columns, Columns+payload)
			originals[i][i] = 1
			originals[i] = append(originals[i], rapid.SliceOfN(rapid.Byte(), payload, payload).Draw(t, "payload")...)
		}
		decoder := NewDecoder(payload)
		for decoder.Rank() < len(originals) {
			mix := make([]byte, Columns+payload)
			for range 4 {
				gf.AddScaled(mix, byte(rng.Uint32()), originals[rng.IntN(len(originals))])
			}
			decoder.Add(mix)
			for i, original := range originals {
				got := make([]byte, payload)
				solved := decoder.Solve(got, i)
				if solved && !bytes.Equal(got, original[Columns:]) || !solved && decoder.Rank() == len(originals) {
					t.Fatalf("packet %d is wrong or missing at rank %d", i, decoder.Rank())
				}
			}
		}
	})
}

func TestContainsAgreesWithEnumeration(t *testing.T) {
	a, b := Vector{1, 2, 3}, Vector{0, 7, 9}
	var span Span
	if !span.Add(a[:]) || !span.Add(b[:]) || span.Add(a[:]) {
		t.Fatal("Add misjudged what is new")
	}
	for x := range 256 {
		// Only one multiple of b puts 5 in column 1, and that fixes column 2.
		y := gf.Mul(5^gf.Mul(byte(x), 2), gf.Inv(7))
		for last := range 256 {
			v := Vector{byte(x), 5, byte(last)}
			if want := byte(last) == gf.Mul(byte(x), 3)^gf.Mul(y, 9); span.Contains(v[:]) != want {
				t.Fatalf("Contains(%v) is not %v", v[:3], want)
			}
		}
	}
}
