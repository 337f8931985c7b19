package compare

import (
	"context"
	"errors"
	"math"
	"testing"

	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

func near(t *testing.T, name string, e Estimate, value, low, high float64) {
	t.Helper()
	if math.Abs(*e.Value-value)+math.Abs(*e.Low-low)+math.Abs(*e.High-high) > 1e-3 {
		t.Errorf("%s is %v (%v to %v), want %v (%v to %v)", name, *e.Value, *e.Low, *e.High, value, low, high)
	}
}

// The shares are worked examples of Newcombe (1998), and the mean uses t(4) = 2.7764.
func TestIntervalsMatchPublishedOnes(t *testing.T) {
	near(t, "81 of 263", share(81, 263), 0.3080, 0.2553, 0.3662)
	near(t, "0 of 20", share(0, 20), 0, 0, 0.1611)
	near(t, "mean", mean([]float64{8, 9, 10, 11, 12}), 10, 8.0368, 11.9632)
}

func TestEveryDefenceGetsTheSameSeeds(t *testing.T) {
	rows, err := Run(t.Context(), sim.Scenario{Seed: 7}, []trust.Defence{trust.Full, trust.Paper}, 3, func(_ context.Context, s sim.Scenario) (*sim.Result, error) {
		result := &sim.Result{Intact: true, AirBytes: int64(s.Seed), Adversaries: []sim.Culprit{{Node: "bad"}}, Avoided: []sim.Verdict{{Node: "good"}}}
		if s.Defence == trust.Paper && s.Seed == 8 {
			result.Convicted = []sim.Verdict{{Node: "bad", Seconds: 2}, {Node: "other"}}
		}
		return result, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	full, paper := rows[0], rows[1]
	if *full.AirBytes.Value != 8 || *paper.AirBytes.Value != 8 || *full.FalseConvictions.Value != 0 || full.SecondsToConviction.Value != nil {
		t.Errorf("full: %+v", full)
	}
	if paper.Caught != 1 || *paper.SecondsToConviction.Value != 2 || *paper.FalseConvictions.Value != 1.0/3 {
		t.Errorf("paper: %+v", paper)
	}
}

func TestAnErrorStopsTheComparison(t *testing.T) {
	broken := errors.New("broken")
	_, err := Run(t.Context(), sim.Scenario{}, []trust.Defence{trust.Full}, MaxSeeds, func(context.Context, sim.Scenario) (*sim.Result, error) { return nil, broken })
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}
