package figures

import (
	"fmt"

	"example.com/awdog/internal/paper/chart"
	"example.com/awdog/internal/paper/experiment"
)

var (
	pAdvAxis     = chart.Axis{Column: "p_adv", Label: "p_adv, the relay's flips per bit"}
	berAxis      = chart.Axis{Column: "ber", Label: "p_s, errors per overheard bit"}
	meanPStarLog = chart.Axis{Column: "mean_p_star", Label: "mean p*", Log: true}
)

func (l *lab) pStar(s experiment.Setting) experiment.Moments {
	return measure(l, s,
		func(m *experiment.Model) float64 { return m.Steps(float64(l.Trials), float64(l.Trials)) },
		func(m *experiment.Model, seed experiment.Seed) (experiment.Moments, error) {
			return m.PStar(l.Trials, seed)
		})
}

// againstPAdv returns the polluter's curve, and the honest relay's level beside it.
func (l *lab) againstPAdv(s experiment.Setting, suffix string, colour int, rates []float64) []chart.Series {
	s.PAdv = 0
	honest := l.pStar(s)
	return []chart.Series{
		curve("honest"+suffix, colour, 1, []float64{0, 0.5}, func(float64) experiment.Moments { return honest }),
		curve("polluter"+suffix, colour, 0, rates, func(pAdv float64) experiment.Moments {
			if s.PAdv = pAdv; pAdv == 0 {
				return honest
			}
			return l.pStar(s)
		}),
	}
}

func (l *lab) byPAdv() chart.Chart {
	s := l.base(experiment.Affine)
	series := l.againstPAdv(s, "", 0, []float64{0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5})
	series[1].Colour = 1 // as the polluter has in the other figures
	return chart.Chart{
		Title: "Mean p* by the rate at which the relay flips bits", Note: l.note(s, "p_adv"),
		X: pAdvAxis, Y: chart.Axis{Column: meanPStarLog.Column, Label: meanPStarLog.Label},
		Series: series,
	}
}

func (l *lab) byDelta() chart.Chart {
	s := l.base(experiment.Affine)
	c := chart.Chart{Title: "Mean p* by the width of the hash", Note: l.note(s, "δ", "p_adv"), X: pAdvAxis, Y: meanPStarLog}
	for i, delta := range l.deltas(0, 1, 2, 4) {
		s.Delta = int(delta)
		c.Series = append(c.Series, l.againstPAdv(s, fmt.Sprintf(", δ = %d", s.Delta), i, []float64{0, 0.05, 0.1, 0.2, 0.3, 0.5})...)
	}
	return c
}

// bothRelays measures p* of an honest relay and of a polluter, as set changes one parameter.
func (l *lab) bothRelays(xs []float64, set func(*experiment.Setting, float64)) []chart.Series {
	at := func(pAdv float64) func(float64) experiment.Moments {
		return func(x float64) experiment.Moments {
			s := l.base(experiment.Affine)
			s.PAdv = pAdv
			set(&s, x)
			return l.pStar(s)
		}
	}
	return []chart.Series{curve("honest", 0, 1, xs, at(0)), curve("polluter", 1, 0, xs, at(l.PAdv))}
}

func (l *lab) byBER() chart.Chart {
	return chart.Chart{
		Title: "Mean p* by the noise on the overheard links", Note: l.note(l.base(experiment.Affine), "BER"),
		X: berAxis, Y: meanPStarLog,
		Series: l.bothRelays([]float64{0.02, 0.05, 0.1, 0.15, 0.2, 0.3}, func(s *experiment.Setting, ber float64) { s.BER, s.RelayBER = ber, ber }),
	}
}

func (l *lab) byM() chart.Chart {
	return chart.Chart{
		Title: "Mean p* by the number of sources", Note: l.note(l.base(experiment.Affine), "m"),
		X: chart.Axis{Column: "m", Label: "m, packets in the mix"}, Y: meanPStarLog,
		Series: l.bothRelays([]float64{1, 2, 3, 4, 5, 6}, func(s *experiment.Setting, m float64) { s.M = int(m) }),
	}
}
