// Package seeded has short runs through every kernel. With -v it logs their results,
// which .ci/cpus compares between processors.
package seeded

import (
	"encoding/json"
	"testing"

	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
)

func TestRunsCatchTheirAdversary(t *testing.T) {
	for i, change := range []func(*scenario.Spec){
		func(*scenario.Spec) {},
		func(s *scenario.Spec) {
			s.Topology, s.Adversaries = "../../sim/testdata/paper.csv", []string{"r:ghost"}
			s.Flows[0].From, s.Flows[0].To = []string{"s1", "s2", "s3"}, []string{"t"}
		},
		func(s *scenario.Spec) { s.Defence, s.Noise = "paper", "burst:ber=0.005,length=8" },
		func(s *scenario.Spec) {
			s.Frames, s.Flows[0].Size = frame.Options{Parity: 16, Delta: 2, HeaderBER: 0.05}, 5000
		},
	} {
		spec := scenario.Default()
		spec.Seed, spec.Adversaries = uint64(i+1), []string{scenario.DemoAdversary}
		spec.Flows = []scenario.Flow{{From: []string{scenario.DemoFrom}, To: []string{scenario.DemoTo}, Size: 40_000}}
		change(&spec)
		run, err := spec.Build()
		if err != nil {
			t.Fatal(err)
		}
		result, err := sim.Run(t.Context(), run)
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(result)
		if t.Logf("result: %s", text); err != nil || !result.Intact || len(result.Convicted)+len(result.Avoided) != 1 {
			t.Errorf("run %d did not deliver, or did not catch its one adversary: %v", i, err)
		}
	}
}

func TestPollutionLowersMeanPStar(t *testing.T) {
	var means []float64
	setting := experiment.PaperSetting()
	for _, setting.PAdv = range []float64{0, 0.3} {
		model, err := setting.Model()
		if err != nil {
			t.Fatal(err)
		}
		pStar, err := model.PStar(1000, experiment.Seed{User: 5})
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("result: %.8g %.6g", pStar.Mean, pStar.Variance())
		means = append(means, pStar.Mean)
	}
	if means[1] >= means[0] {
		t.Errorf("mean p* is %v when honest, and %v when polluting", means[0], means[1])
	}
}
