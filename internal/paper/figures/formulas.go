package figures

import (
	"fmt"
	"slices"

	"example.com/awdog/internal/paper/chart"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/formulas"
)

var (
	deltaAxis  = chart.Axis{Column: "delta", Label: "δ, bits of hash"}
	missedAxis = chart.Axis{Column: "beta", Label: "β, misses per changed symbol", Log: true}
)

// linearPolynomial is the simplest hash of the family that the paper's formulas are about.
const linearPolynomial = experiment.Polynomial + ":1"

// literal runs an experiment on the literal trellis, with a share of the trials.
func literal[T any](l *lab, s experiment.Setting, oneIn int, run func(m *experiment.Model, trials int, seed experiment.Seed) (T, error)) T {
	trials := max(10, l.Trials/oneIn)
	return measure(l, s,
		func(m *experiment.Model) float64 { return m.TrellisSteps(trials) },
		func(m *experiment.Model, seed experiment.Seed) (T, error) { return run(m, trials, seed) })
}

// twoSources has a relay that sends a random symbol, as the paper's proofs assume.
func (l *lab) twoSources() experiment.Setting {
	s := l.base(linearPolynomial)
	s.M, s.Watchers, s.PAdv = 2, 2, 0.5
	return s
}

func (l *lab) passing(s experiment.Setting, epsilon float64) experiment.Passing {
	return literal(l, s, 3, func(m *experiment.Model, trials int, seed experiment.Seed) (experiment.Passing, error) {
		return m.BallTest(epsilon, trials, seed)
	})
}

// ballCurves measures each source alone, and both, at each x.
func ballCurves(xs []float64, at func(x float64) experiment.Passing) []chart.Series {
	series := []chart.Series{{Name: "measured: v1"}, {Name: "measured: v2", Colour: 2}, {Name: "measured: both", Colour: 1}}
	for _, x := range xs {
		for i, share := range at(x) {
			series[i].Points = append(series[i].Points, point(x, share))
		}
	}
	return series
}

func (l *lab) ballGamma() chart.Chart {
	s, epsilons := l.twoSources(), []float64{0.005, 0.015, 0.03, 0.075, 0.15, 0.3}
	s.PAdv = 0
	measured := ballCurves(epsilons, func(epsilon float64) experiment.Passing {
		failing := l.passing(s, epsilon)
		for i := range failing {
			failing[i].Mean = 1 - failing[i].Mean
		}
		return failing
	})
	return chart.Chart{
		Title: "False detection by the ball test", Note: l.note(s, "p_adv"),
		X: chart.Axis{Column: "epsilon", Label: "ε, the chance that a ball misses", Log: true},
		Y: chart.Axis{Column: "gamma", Label: "γ, alarms per honest symbol", Log: true},
		Series: append(measured,
			formula("the paper's bound: ε", 5, 1, epsilons, func(epsilon float64) float64 { return epsilon }),
			formula("bound for two balls", 0, 2, epsilons, func(epsilon float64) float64 { return formulas.GammaBound(epsilon, 2) }),
			formula("bound for four balls", 1, 2, epsilons, func(epsilon float64) float64 { return formulas.GammaBound(epsilon, 4) })),
	}
}

func (l *lab) ballBeta() chart.Chart {
	s := l.twoSources()
	s.OthersRelayBER = s.RelayBER / 2 // so that the two views differ
	return l.misdetection("Misdetection by the ball test, when v2 hears the relay at half the BER", s,
		betaFormula{"formula: v1", 0, formulas.TwoSources.BetaFromV1},
		betaFormula{"formula: v2", 2, formulas.TwoSources.BetaFromV2},
		betaFormula{"formula: both", 1, formulas.TwoSources.Beta})
}

func (l *lab) ballUnheard() chart.Chart {
	s := l.twoSources()
	s.BER, s.OthersRelayBER = 0.5, s.RelayBER
	return l.misdetection("Misdetection by the ball test, when the sources cannot hear each other", s,
		betaFormula{"formula", 1, formulas.TwoSources.BetaUnheard})
}

type betaFormula struct {
	name   string
	colour int
	beta   func(formulas.TwoSources) float64
}

func (l *lab) misdetection(title string, s experiment.Setting, betas ...betaFormula) chart.Chart {
	deltas := l.deltas(0, 1, 2, 3, 4, 5)
	c := chart.Chart{Title: title, Note: fmt.Sprintf("random errors, ε = %v, %s", l.Epsilon, l.note(s, "δ", "p_adv")), X: deltaAxis, Y: missedAxis}
	c.Series = ballCurves(deltas, func(delta float64) experiment.Passing {
		s.Delta = int(delta)
		return l.passing(s, l.Epsilon)
	})
	radius := func(ber float64) int { return formulas.Radius(s.N, ber, l.Epsilon) }
	example := formulas.TwoSources{N: s.N, R12: radius(s.BER), R21: radius(s.BER), R31: radius(s.RelayBER), R32: radius(s.OthersRelayBER)}
	for i, f := range betas {
		// The last formula lies on one of the others, so its dashes differ.
		c.Series = append(c.Series, formula(f.name, f.colour, 1+i/2, deltas, func(delta float64) float64 {
			example.Delta = int(delta)
			return f.beta(example)
		}))
	}
	return c
}

func (l *lab) matched() chart.Chart {
	// Balls of radius n·p grow in steps, so these rates give whole radii.
	var rates []float64
	for radius := 0; 2*radius <= l.N; radius++ {
		rates = append(rates, float64(radius)/float64(l.N))
	}
	counted := func(pAdv float64) func(float64) experiment.Moments {
		return func(ber float64) experiment.Moments {
			s := l.base(linearPolynomial)
			s.BER, s.RelayBER, s.PAdv = ber, ber, pAdv
			return literal(l, s, 40, (*experiment.Model).Matched)
		}
	}
	return chart.Chart{
		Title: "Matched codewords in balls of radius n·p_s", Note: l.note(l.base(linearPolynomial), "BER", "p_adv"),
		X: berAxis, Y: chart.Axis{Column: "matched", Label: "matched codewords", Log: true},
		Series: []chart.Series{
			curve("counted: honest relay", 0, 0, rates, counted(0)),
			curve("counted: random output", 1, 0, rates, counted(0.5)),
			formula("the theorem's estimate", 5, 1, rates, func(ber float64) float64 {
				return formulas.Matched(l.N, l.Delta, slices.Repeat([]formulas.Overheard{{BER: ber}}, l.M))
			}),
		},
	}
}

func (l *lab) pruning() chart.Chart {
	s := l.base(experiment.AffineOdd)
	s.PAdv = 0
	series := []chart.Series{{Name: "share of edges kept"}, {Name: "bound on the error in p*", Colour: 1, Dash: 1}, {Name: "error in p*", Colour: 1}}
	for _, budget := range []float64{1e-4, 1e-3, 0.01, 0.1, 0.3} {
		pruning := literal(l, s, 200, func(m *experiment.Model, trials int, seed experiment.Seed) (experiment.Pruning, error) {
			return m.Pruning(budget, trials, seed)
		})
		for i, moments := range []experiment.Moments{pruning.EdgesKept, pruning.Bound, pruning.Error} {
			series[i].Points = append(series[i].Points, point(budget, moments))
		}
	}
	return chart.Chart{
		Title: "The pruned inference, for an honest relay", Note: l.note(s, "p_adv"), Series: series,
		X: chart.Axis{Column: "budget", Label: "weight that may be pruned", Log: true}, Y: chart.Axis{Column: "mean", Label: "mean", Log: true},
	}
}
