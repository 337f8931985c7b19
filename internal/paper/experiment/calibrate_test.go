package experiment_test

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/paper/experiment"
)

// A forwarded packet of single bits is judged by its number of wrong bits, whose law is known.
func TestThresholdsAreCalibratedToGamma(t *testing.T) {
	const symbols, ber = 40, 0.1
	honest := distuv.Binomial{N: symbols, P: ber}
	for _, statistic := range []experiment.Statistic{experiment.MeanPStar(), experiment.LogLikelihood(0.1)} {
		// Each γ lies well between two steps of that law.
		for _, gamma := range []float64{0.009, 0.07, 0.29} {
			heard := make([]uint16, symbols)
			p := infer.Packet{Field: infertest.Must(gf.Default(1)), Links: []infer.Link{
				{Coefficient: 1, Symbols: make([]uint16, symbols)}, {Coefficient: 1, BER: ber, Symbols: heard},
			}}
			threshold := infertest.Must(statistic.Calibrate(p, gamma, seed))
			for wrong := 1; wrong <= symbols; wrong++ {
				heard[wrong-1] = 1
				accused := statistic.Of(infertest.Must(p.Score(statistic.Rates))) < threshold
				if chance := honest.Survival(float64(wrong - 1)); accused != (chance <= gamma) {
					t.Errorf("γ = %v: accused = %v at %d wrong bits, which noise makes with chance %v", gamma, accused, wrong, chance)
				}
			}
		}
	}
}
