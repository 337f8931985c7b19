package figures_test

import (
	"bytes"
	"encoding/xml"
	"math"
	"strings"
	"testing"

	"example.com/awdog/internal/paper/chart"
	"example.com/awdog/internal/paper/figures"
)

func paperOptions(only ...string) figures.Options {
	return figures.Options{N: 10, M: 3, Delta: 2, BER: 0.1, PAdv: 0.1, Gamma: 0.01, Epsilon: 0.05, Trials: 10_000, Seed: 1, Only: only}
}

func makeFigures(t testing.TB, o figures.Options) []figures.Figure {
	t.Helper()
	if err := o.Validate(); err != nil {
		t.Fatal(err)
	}
	made, _, err := o.Make(func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	return made
}

func clearlyAbove(a, b chart.Point) bool { return a.Y-b.Y > 2*math.Hypot(a.StdError, b.StdError) }

func TestThePapersFourTrendsReproduce(t *testing.T) {
	o := paperOptions("p-adv", "delta", "p-s", "m")
	o.Trials = 2000
	made := makeFigures(t, o)
	at := func(figure, series, point int) chart.Point { return made[figure].Series[series].Points[point] }
	for claim, holds := range map[string]bool{
		"p* falls with p_adv":         clearlyAbove(at(0, 0, 0), at(0, 1, 3)) && clearlyAbove(at(0, 1, 3), at(0, 1, 6)),
		"so does its variance":        at(0, 0, 0).Variance > 10*at(0, 1, 8).Variance,
		"the variance is not 0.18":    at(0, 0, 0).Variance < 0.001,
		"p* rises with δ":             clearlyAbove(at(1, 6, 0), at(1, 4, 0)) && clearlyAbove(at(1, 4, 0), at(1, 0, 0)),
		"δ = 0 still shows polluters": clearlyAbove(at(1, 0, 0), at(1, 1, 2)),
		"noise closes the gap":        at(2, 0, 0).Y > 2*at(2, 1, 0).Y && at(2, 0, 5).Y < 1.01*at(2, 1, 5).Y,
		"more sources close the gap":  at(3, 0, 0).Y > 2*at(3, 1, 0).Y && at(3, 0, 5).Y < 1.1*at(3, 1, 5).Y,
	} {
		if !holds {
			t.Error("does not hold:", claim)
		}
	}
}

func TestEveryFigureIsDrawnEvenAtTheEdgeOfTheModel(t *testing.T) {
	o := paperOptions()
	o.N, o.M, o.Delta, o.BER, o.Trials = 1, 1, 1, 0, 1000
	made := makeFigures(t, o)
	if len(made) != len(figures.Names()) {
		t.Errorf("%d figures", len(made))
	}
	for _, figure := range made {
		svg, err := figure.SVG()
		if err != nil || xml.Unmarshal(svg, new(struct{})) != nil || bytes.Contains(svg, []byte("NaN")) || !bytes.Contains(svg, []byte(figure.Series[0].Name)) {
			t.Errorf("%s: a bad SVG; error %v", figure.Name, err)
		}
		if csv, err := figure.CSV(); err != nil || strings.Count(string(csv), "\n") < 3 || bytes.Contains(csv, []byte("NaN")) {
			t.Errorf("%s: CSV %s; error %v", figure.Name, csv, err)
		}
	}
}

func BenchmarkEveryFigure(b *testing.B) {
	for b.Loop() {
		makeFigures(b, paperOptions())
	}
}
