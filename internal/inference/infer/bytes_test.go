package infer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
)

func TestByteFramesScoreAsPacketsDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		length := rapid.IntRange(0, 1400).Draw(t, "symbols")
		links := make([]ByteLink, rapid.SampledFrom([]int{2, 3, 5, maxByteLinks}).Draw(t, "links"))
		packet := Packet{Field: gf.Coding}
		for i := range links {
			link := ByteLink{byte(1 + random.IntN(255)), []float64{0, 1e-200, 1e-7, 0.01, 0.5}[random.IntN(5)], make([]byte, length)}
			if i == len(links)-1 {
				link.Coefficient, link.BER = 1, []float64{minByteBER, 0.01, 0.1, 0.5}[random.IntN(4)]
			}
			wide := make([]uint16, length)
			for k := range wide {
				link.Symbols[k] = byte(random.Uint32())
				wide[k] = uint16(link.Symbols[k])
			}
			links[i] = link
			packet.Links = append(packet.Links, Link{Coefficient: uint16(link.Coefficient), BER: link.BER, Symbols: wide})
		}
		scores, err := packet.Score(FlipRates())
		if err != nil {
			t.Fatal(err)
		}
		got := newByteTables().logRatios(links)
		for r, want := range scores.LogRatios() {
			if !(math.Abs(got[r]-want) <= 1e-9*(1+math.Abs(want))) {
				t.Errorf("rate %v: got %v, want %v", flipRates[r], got[r], want)
			}
		}
	})
}

func TestOddByteFramesAreLeftToScore(t *testing.T) {
	good := ByteLink{1, 0.01, []byte{0xFF}}
	for name, links := range map[string][]ByteLink{
		"no input":           {good},
		"too many inputs":    slices.Repeat([]ByteLink{good}, maxByteLinks+1),
		"too little noise":   {good, {1, minByteBER / 2, []byte{0}}},
		"a zero coefficient": {{0, 0.01, []byte{0}}, good},
		"no error rate":      {{1, math.NaN(), []byte{0}}, good},
		"a different length": {{1, 0.01, nil}, good},
	} {
		var e Evidence
		if e.AddByteFrame(links, 1) || e != (Evidence{}) {
			t.Errorf("it took a frame with %s", name)
		}
	}
}
