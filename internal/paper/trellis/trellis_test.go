package trellis_test

import (
	"math"
	"math/bits"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/paper/trellis"
)

func TestMain(m *testing.M) { infertest.Main(m) }

func total(w trellis.Weights) (sum float64) {
	for _, weight := range w {
		sum += weight
	}
	return sum
}

func TestTransitionsAreLawsOnTheAnnouncedHash(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := infertest.Packet(t, 8, 1, 1)
		row := trellis.Transition(p, p.Relay(), 0)
		infertest.Near(t, "a row's sum", total(row), 1, 1e-12)
		for _, y := range row.Heaviest() {
			if hashes := p.Relay().Hashes; len(hashes) > 0 && p.Hash.Of(y) != hashes[0] {
				t.Fatalf("candidate %d lacks the hash", y)
			}
		}
	})
}

func TestThePassMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := infertest.Packet(t, 3, 3, 1)
		pass := infertest.Must(trellis.New(p, 0))
		infertest.Near(t, "p*", pass.PStar, infertest.BruteForce(p, 0, 0), 1e-9)
		for _, layer := range pass.Layers {
			infertest.Near(t, "a layer's sum", total(layer), 1, 1e-12)
		}
		if pass.PStar > 0 && pass.Matched() == 0 {
			t.Fatalf("p* = %v without a matched codeword", pass.PStar)
		}
	})
}

func TestPruningStaysWithinItsBound(t *testing.T) {
	saved := 0
	rapid.Check(t, func(t *rapid.T) {
		p, budget := infertest.Packet(t, 6, 5, 1), rapid.SampledFrom([]float64{0.1, 1e-6, 0.01, 0.9}).Draw(t, "budget")
		full, pruned := infertest.Must(trellis.New(p, 0)), infertest.Must(trellis.Pruned(p, 0, budget))
		if pruned.PStar > full.PStar || full.PStar > pruned.PStar+pruned.Slack || pruned.Slack > budget+1e-12 {
			t.Fatalf("p* = %v, pruned to %v with slack %v", full.PStar, pruned.PStar, pruned.Slack)
		}
		saved += full.Edges - pruned.Edges
	})
	if saved <= 0 {
		t.Error("pruning saved no edges")
	}
}

func TestTheFourLayerGraphIsPStarTimesItsNormaliser(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := infertest.Packet(t, 4, 1, 1)
		if _, ok := trellis.FourLayer(p, 0); ok {
			t.Fatal("a four-layer graph for one source")
		}
		p.Links = append([]infer.Link{{Coefficient: 1, Symbols: []uint16{1}}}, p.Links...)
		relay, normaliser := p.Relay(), 0.0
		length := relay.Generator(p.Field).Length()
		for _, d := range trellis.Candidates(p, relay, 0) {
			if d != trellis.NoCandidate {
				normaliser += math.Pow(relay.BER, float64(d)) * math.Pow(1-relay.BER, float64(length-d))
			}
		}
		sum, _ := trellis.FourLayer(p, 0)
		if want := infertest.BruteForce(p, 0, 0) * normaliser; want > 1e-290 || sum > 1e-290 {
			infertest.Near(t, "sum of paths", sum, want, 1e-9)
		}
	})
}

func TestBallsMatchListingEveryPair(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, radius := infertest.Packet(t, 4, 2, 1), rapid.IntRange(0, 4).Draw(t, "radius")
		fits := func(l *infer.Link, x uint16) bool {
			return bits.OnesCount64(l.Generator(p.Field).Encode(x)^l.Heard(0)) <= radius && (len(l.Hashes) == 0 || p.Hash.Of(x) == l.Hashes[0])
		}
		matched := map[uint16]bool{}
		for tuple := range 1 << (p.Field.Bits() * len(p.Inputs())) {
			mix, all := uint16(0), true
			for i := range p.Inputs() {
				x := uint16(tuple >> (i * p.Field.Bits()) % p.Field.Size())
				mix, all = mix^p.Field.Mul(p.Links[i].Coefficient, x), all && fits(&p.Links[i], x)
			}
			if all && fits(p.Relay(), mix) {
				matched[mix] = true
			}
		}
		if got := infertest.Must(trellis.MatchedInBalls(p, 0, func(*infer.Link) int { return radius })); got != len(matched) {
			t.Fatalf("%d matched, want %d", got, len(matched))
		}
	})
}

func TestAHugeTrellisIsRefusedUnlessPruned(t *testing.T) {
	p := infer.Packet{Field: infertest.Must(gf.Default(16))}
	for range 5 {
		p.Links = append(p.Links, infer.Link{Coefficient: 1, BER: 0.001, Symbols: []uint16{0}})
	}
	if _, err := trellis.New(p, 0); err == nil || !strings.Contains(err.Error(), "the limit is 5e+09") {
		t.Errorf("got error %v", err)
	}
	pruned, want := infertest.Must(trellis.Pruned(p, 0, 1e-3)), infertest.Must(p.Score(nil)).PStar(0)
	infertest.Near(t, "pruned p*", pruned.PStar, want, 1e-3)
}
