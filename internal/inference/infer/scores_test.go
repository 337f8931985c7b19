package infer_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/inference/symbolhash"
	"example.com/awdog/internal/paper/trellis"
)

func TestMain(m *testing.M) { infertest.Main(m) }

func TestScoresAndRatiosMatchBruteForce(t *testing.T) {
	rates := []float64{0.01, 0.3}
	rapid.Check(t, func(t *rapid.T) {
		p := infertest.Packet(t, 3, 3, 3)
		scores := infertest.Must(p.Score(rates))
		for i := range p.Len() {
			want := infertest.BruteForce(p, i, 0)
			infertest.Near(t, "p*", scores.PStar(i), want, 1e-9)
			for r := 0; r < len(rates) && want > 1e-290; r++ {
				infertest.Near(t, "ratio", scores.Ratio(i, r), infertest.BruteForce(p, i, rates[r])/want, 1e-9)
			}
		}
	})
}

func TestEveryFastPathMatchesTheTrellis(t *testing.T) {
	rates := infer.FlipRates()
	rapid.Check(t, func(t *rapid.T) {
		p := infertest.Packet(t, 7, 16, 40)
		alone, withRates, simulated := infertest.Must(p.Score(nil)), infertest.Must(p.Score(rates)), infertest.Must(infer.NewScorer(p.Field).Score(p, rates))
		for i := range min(p.Len(), 12) {
			want := infertest.Must(trellis.New(p, i)).PStar
			infertest.Near(t, "p*", alone.PStar(i), want, 1e-9)
			infertest.Near(t, "p* beside ratios", withRates.PStar(i), want, 1e-9)
			infertest.Near(t, "a Scorer's p*", simulated.PStar(i), want, infer.ScorerTolerance)
			for bet := 0; bet < len(infer.Bets{}) && want > 1e-290; bet++ {
				infertest.Near(t, "a Scorer's bet", math.Exp(infer.BetsOn(i, simulated)[bet]), math.Exp(infer.BetsOn(i, withRates)[bet]), 20*infer.ScorerTolerance)
			}
		}
	})
}

// noisy returns m inputs and a relay, all heard at one error rate, with a wrong bit in
// about that share of places.
func noisy(field gf.Field, hash *symbolhash.Hash, m, symbols int, ber float64) infer.Packet {
	rng := rand.New(rand.NewPCG(1, 2))
	p := infer.Packet{Field: field, Hash: hash}
	for range m + 1 {
		l := infer.Link{Coefficient: uint16(1 + rng.IntN(field.Size()-1)), BER: ber}
		for range symbols {
			sent := uint16(rng.IntN(field.Size()))
			l.Hashes = append(l.Hashes, hash.Of(sent))
			for bit := range field.Bits() {
				if len(p.Links) > 0 && rng.Float64() < ber {
					sent ^= 1 << bit
				}
			}
			l.Symbols = append(l.Symbols, sent)
		}
		p.Links = append(p.Links, l)
	}
	p.Links[0].BER, p.Relay().Coefficient = 0, 1
	return p
}

func TestTinyValuesInALargeFieldKeepTheirAccuracy(t *testing.T) {
	field := infertest.Must(gf.Default(12))
	for name, hash := range map[string]*symbolhash.Hash{
		"parity": infertest.Must(symbolhash.Interleaved(field, 2)),
		"cubic":  infertest.Must(symbolhash.Polynomial(field, 1, []uint16{7, 100, 9, 3001})),
	} {
		p := noisy(field, hash, 4, 1, 1e-9)
		want := infertest.Must(trellis.New(p, 0)).PStar
		if !(want > 0 && want < 1e-15) {
			t.Fatalf("%s: p* = %g is not tiny", name, want)
		}
		infertest.Near(t, name, infertest.Must(p.Score(infer.FlipRates())).PStar(0), want, 1e-9)
	}
}

func TestTooMuchWorkIsRefusedWithTheLimit(t *testing.T) {
	field := infertest.Must(gf.Default(16))
	p := noisy(field, infertest.Must(symbolhash.Polynomial(field, 4, []uint16{1, 2, 3, 4})), 16, 5000, 0.1)
	if _, err := p.Score(nil); err == nil || !strings.Contains(err.Error(), "the limit is 6e+10") {
		t.Errorf("got error %v", err)
	}
}

// everyNoise calls visit with each way of hearing the given symbols, and its chance.
func everyNoise(p infer.Packet, sent []uint16, link int, chance float64, visit func(chance float64)) {
	if link == len(p.Links) {
		visit(chance)
		return
	}
	l := &p.Links[link]
	for noise := range uint16(p.Field.Size()) {
		likelihood := 1.0
		for bit := range p.Field.Bits() {
			likelihood *= math.Abs(1 - float64(noise>>bit&1) - l.BER)
		}
		if likelihood > 0 {
			l.Symbols, l.Hashes = []uint16{sent[link] ^ noise}, []uint16{p.Hash.Of(sent[link])}
			everyNoise(p, sent, link+1, chance*likelihood, visit)
		}
	}
}

// The test's promise rests on this.
func TestAnHonestRelayPaysNoBetOnAverageWhateverTheData(t *testing.T) {
	field := infertest.Must(gf.Default(3))
	cubic := infertest.Must(symbolhash.Polynomial(field, 1, []uint16{0, 1, 0, 3}))
	worstUnguarded := 0.0
	for _, hash := range []*symbolhash.Hash{nil, infertest.Must(symbolhash.Affine(field, 2, 3, 1)), infertest.Must(symbolhash.Interleaved(field, 1)), cubic} {
		p := infer.Packet{Field: field, Hash: hash, Links: []infer.Link{{Coefficient: 1}, {Coefficient: 5, BER: 0.3}, {Coefficient: 1, BER: 0.1}}}
		for data := range uint16(64) {
			own, other := data&7, data>>3
			var means infer.Bets
			var unguarded float64
			everyNoise(p, []uint16{own, other, own ^ field.Mul(5, other)}, 0, 1, func(chance float64) {
				ratios, _, err := p.ScoreFairly(infer.FlipRates(), false)
				if err != nil {
					t.Fatal(err)
				}
				for r, bet := range infer.BetsOn(0, ratios) {
					means[r] += chance * math.Exp(bet)
				}
				unguarded += chance * infertest.Must(p.Score([]float64{0.3})).Ratio(0, 0)
			})
			for r, mean := range means {
				if mean > 1+1e-12 || mean < 0.5 {
					t.Fatalf("data %d: bet %d pays %v", data, r, mean)
				}
			}
			worstUnguarded = max(worstUnguarded, unguarded)
		}
	}
	if worstUnguarded < 1.01 {
		t.Errorf("the plain ratio pays at most %v, so the guard for non-linear hashes was not tested", worstUnguarded)
	}
}

func TestAnHonestRelayPaysEveryBetFairlyUnderACode(t *testing.T) {
	field, code := infertest.Must(gf.Default(2)), infertest.Must(blockcode.BCH(2, 1))
	p := infer.Packet{Field: field, Links: []infer.Link{
		{Coefficient: 2, BER: 0.2, Code: code}, {Coefficient: 3, BER: 0.2, Code: code}, {Coefficient: 1, BER: 0.2, Code: code},
	}}
	length, words := code.Length(), code.Words()
	sent := []uint64{words[1], words[0], words[2]}
	for noise := range uint64(1) << (3 * length) {
		for i := range p.Links {
			p.Links[i].Words = append(p.Links[i].Words, sent[i]^(noise>>(i*length)&(1<<length-1)))
		}
	}
	scores := infertest.Must(p.Score(infer.FlipRates()))
	var means infer.Bets
	for noise := range p.Len() {
		wrong := float64(bits.OnesCount(uint(noise)))
		for r, bet := range infer.BetsOn(noise, scores) {
			means[r] += math.Pow(0.2, wrong) * math.Pow(0.8, float64(3*length)-wrong) * math.Exp(bet)
		}
	}
	for _, mean := range means {
		infertest.Near(t, "mean payout", mean, 1, 1e-9)
	}
}

func TestTheHardestErrorLeavesTheHighestMeanPStar(t *testing.T) {
	field := infertest.Must(gf.Default(4))
	for _, hash := range []*symbolhash.Hash{nil, infertest.Must(symbolhash.Affine(field, 2, 1, 1)), infertest.Must(symbolhash.Interleaved(field, 2))} {
		p := infer.Packet{Field: field, Hash: hash, Links: []infer.Link{{Coefficient: 1}, {Coefficient: 11, BER: 0.2}, {Coefficient: 1, BER: 0.05}}}
		means := make([]float64, field.Size())
		for e := uint16(1); int(e) < len(means); e++ {
			everyNoise(p, []uint16{0, 0, e}, 0, 1, func(chance float64) { means[e] += chance * infertest.Must(trellis.New(p, 0)).PStar })
		}
		hardest := infer.NewScorer(field).HardestError(p)
		for e, mean := range means {
			if mean > means[hardest]*(1+1e-9) {
				t.Errorf("error %d leaves mean p* %v, above %v for the hardest, %d", e, mean, means[hardest], hardest)
			}
		}
	}
}

func BenchmarkThousandSymbols(b *testing.B) {
	field := infertest.Must(gf.Default(10))
	p := noisy(field, infertest.Must(symbolhash.Affine(field, 2, 1, 0)), 3, 1000, 0.1)
	b.Run("fast", func(b *testing.B) {
		for b.Loop() {
			infertest.Must(p.Score(nil))
		}
	})
	b.Run("trellis", func(b *testing.B) {
		for b.Loop() {
			for i := range p.Len() {
				infertest.Must(trellis.New(p, i))
			}
		}
	})
}
