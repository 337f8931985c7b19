package sim_test

import (
	"strings"
	"testing"

	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

const leipzigETX = 6.97 // of n056, n261, n199, n228, n223

// underBothNoises runs a test on the Leipzig flow.
func underBothNoises(t *testing.T, test func(t *testing.T, flow func(adversaries ...string) sim.Scenario, seeds int)) {
	m := leipzig(t)
	for _, spec := range []string{"bsc:0.01", "erasure"} {
		t.Run(spec, func(t *testing.T) {
			test(t, func(adversaries ...string) sim.Scenario {
				s := scenario(m, "n056", "n223", effort[int64](100_000, megabyte, megabyte), adversaries...)
				s.Noise = noiseOf(spec)
				return s
			}, effort(1, 3, 20))
		})
	}
}

func TestLeipzigCleanRun(t *testing.T) {
	underBothNoises(t, func(t *testing.T, flow func(...string) sim.Scenario, seeds int) {
		results := runSeeds(t, flow(), seeds)
		for _, r := range results {
			wantIntact(t, r, "")
			if limit := 1.4 * float64(r.Bytes) * leipzigETX; float64(r.AirBytes) > limit || len(r.Avoided) > 0 {
				t.Errorf("seed %d: %d bytes on the air (limit %.0f), avoided %v", r.Seed, r.AirBytes, limit, r.Avoided)
			}
		}
		t.Logf("air is %.2f x size x ETX", meanAir(results)/float64(results[0].Bytes)/leipzigETX)
	})
}

func TestLeipzigPolluterIsProvenGuiltyAndCostsLittle(t *testing.T) {
	underBothNoises(t, func(t *testing.T, flow func(...string) sim.Scenario, seeds int) {
		for _, node := range []string{"n199", "n261"} {
			clean := meanAir(runSeeds(t, withoutAdversaries(flow(node+":bit")), seeds))
			for _, kind := range []string{"flip=0.1", "bit"} {
				results := runSeeds(t, flow(node+":"+kind), seeds)
				frames, air := medianPolluted(t, results, node, "proof"), meanAir(results)/clean
				t.Logf("%s:%s: median %d polluted frames, air %.3f x a clean run without it", node, kind, frames, air)
				// A conviction has a fixed cost, so the bound on air is for a whole megabyte.
				if frames > 3 || air > 1.15 && results[0].Bytes == megabyte {
					t.Error("too slow, or too much air")
				}
			}
		}
	})
}

func TestLeipzigPolluterIsInferredUnderThePapersDefence(t *testing.T) {
	underBothNoises(t, func(t *testing.T, flow func(...string) sim.Scenario, seeds int) {
		for _, node := range []string{"n199", "n261"} {
			s := flow(node + ":flip=0.1")
			s.Defence = trust.Paper
			frames := medianPolluted(t, runSeeds(t, s, seeds), node, "inference")
			if t.Logf("%s: median %d polluted frames", node, frames); frames > 10 {
				t.Error("too slow")
			}
		}
	})
}

func TestLeipzigWithoutADefenceDeliversWrongBytes(t *testing.T) {
	underBothNoises(t, func(t *testing.T, flow func(...string) sim.Scenario, seeds int) {
		s := flow("n199:flip=0.1")
		s.Defence = trust.None
		for _, r := range runSeeds(t, s, seeds) {
			if r.Intact || r.WrongBytes < r.Bytes/2 || len(r.Convicted) > 0 {
				t.Errorf("seed %d: intact %v, %d wrong bytes, convicted %v", r.Seed, r.Intact, r.WrongBytes, r.Convicted)
			}
		}
	})
}

func TestLeipzigPolluterOnTheOnlyWayInEndsTheRun(t *testing.T) {
	underBothNoises(t, func(t *testing.T, flow func(...string) sim.Scenario, seeds int) {
		for _, r := range runSeeds(t, flow("n228:bit"), seeds) {
			if r.Intact || r.WrongBytes > 0 || named(r.Convicted) != "n228" || !strings.Contains(r.Reason, "no honest path is left") {
				t.Errorf("seed %d: %d wrong bytes, convicted %v, reason %q", r.Seed, r.WrongBytes, r.Convicted, r.Reason)
			}
		}
	})
}

func BenchmarkLeipzigMegabyte(b *testing.B) {
	s := scenario(leipzig(b), "n056", "n223", megabyte, "n199:flip=0.1")
	b.SetBytes(megabyte)
	for b.Loop() {
		if r := run(b, s); !r.Intact {
			b.Fatal(r.Reason)
		}
	}
}
