// Package figures remakes the paper's figures, and those that it leaves open.
package figures

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/paper/chart"
	"example.com/awdog/internal/paper/experiment"
)

const minTrials = 1000

// Options are what every figure starts from. Each varies some of them.
type Options struct {
	N, M, Delta    int
	BER, PAdv      float64
	Gamma, Epsilon float64
	Trials         int // for a point of the paper's figures; slower experiments take a share
	Seed           uint64
	Only           []string // names of figures; all if empty
}

// Figure is a chart with the name of its files.
type Figure struct {
	Name string
	chart.Chart
}

type recipe struct {
	name string
	make func(*lab) chart.Chart
}

var recipes = []recipe{
	{"p-adv", (*lab).byPAdv}, {"delta", (*lab).byDelta}, {"p-s", (*lab).byBER}, {"m", (*lab).byM},
	{"roc", (*lab).roc}, {"detection", (*lab).bySymbols},
	{"adversary", func(l *lab) chart.Chart { return l.adversaries(experiment.AffineOdd) }},
	{"adversary-parity", func(l *lab) chart.Chart { return l.adversaries(experiment.Parity) }},
	{"codes", func(l *lab) chart.Chart { return l.codes(false) }},
	{"codes-bits", func(l *lab) chart.Chart { return l.codes(true) }},
	{"watchers", (*lab).watchers},
	{"ball-gamma", (*lab).ballGamma}, {"ball-beta", (*lab).ballBeta}, {"ball-unheard", (*lab).ballUnheard},
	{"matched", (*lab).matched}, {"pruning", (*lab).pruning},
}

// Names lists the figures.
func Names() (names []string) {
	for _, r := range recipes {
		names = append(names, r.name)
	}
	return names
}

// lab runs experiments for figures. After its first error it runs no more.
type lab struct {
	Options
	dry        bool // check settings and count steps, but run nothing
	steps      float64
	err        error
	detections []detection
}

// Validate checks every setting that the figures would run, and that they can finish.
func (o Options) Validate() error {
	for _, name := range o.Only {
		if !slices.Contains(Names(), name) {
			return fmt.Errorf("only: %q is not one of %s", name, strings.Join(Names(), ", "))
		}
	}
	l := lab{Options: o, dry: true}
	base, err := l.base(experiment.Affine).Model()
	switch {
	case err != nil:
		return err
	case o.Trials < minTrials:
		return fmt.Errorf("trials: %d is fewer than %d", o.Trials, minTrials)
	case !(o.Epsilon > 0 && o.Epsilon < 1):
		return fmt.Errorf("epsilon: %v is not between 0 and 1", o.Epsilon)
	}
	if err := base.CheckDetection(o.Gamma, o.Trials); err != nil {
		return err
	}
	if l.figures(func(string) {}); l.err != nil {
		return l.err
	}
	return experiment.CheckSteps(l.steps, "lower --trials or --n, or pick figures with --only")
}

// Make runs the experiments for valid options, and says which figure it starts on.
// It also returns how many symbols each setting that it tried needs.
func (o Options) Make(starting func(name string)) ([]Figure, []Need, error) {
	l := lab{Options: o}
	figures := l.figures(starting)
	return figures, l.needs(), l.err
}

func (l *lab) figures(starting func(name string)) (figures []Figure) {
	for _, r := range recipes {
		if len(l.Only) > 0 && !slices.Contains(l.Only, r.name) {
			continue
		}
		starting(r.name)
		if figures = append(figures, Figure{r.name, r.make(l)}); l.err != nil {
			l.err = fmt.Errorf("figure %s: %w", r.name, l.err)
			break
		}
	}
	return figures
}

func (l *lab) base(hash string) experiment.Setting {
	s := experiment.PaperSetting()
	s.N, s.M, s.Delta, s.BER, s.RelayBER, s.PAdv, s.Hash = l.N, l.M, l.Delta, l.BER, l.BER, l.PAdv, hash
	return s
}

// measure runs one experiment, unless the lab is dry or has failed.
func measure[T any](l *lab, s experiment.Setting, steps func(*experiment.Model) float64, run func(*experiment.Model, experiment.Seed) (T, error)) (result T) {
	m, err := s.Model()
	if l.err = cmp.Or(l.err, err); l.err != nil {
		return result
	}
	if l.steps += steps(m); !l.dry {
		result, l.err = run(m, experiment.Seed{User: l.Seed})
	}
	return result
}

// note lists the parameters of s, but those that the figure varies.
func (l *lab) note(s experiment.Setting, varied ...string) string {
	parts := []string{
		fmt.Sprintf("n = %d", s.N), fmt.Sprintf("m = %d", s.M), fmt.Sprintf("δ = %d", s.Delta), "hash = " + s.Hash,
		fmt.Sprintf("BER = %v", l.BER), fmt.Sprintf("p_adv = %v", s.PAdv), fmt.Sprintf("seed = %d", l.Seed),
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool {
		name, _, _ := strings.Cut(part, " ")
		return slices.Contains(varied, name)
	}), ", ")
}

func point(x float64, m experiment.Moments) chart.Point {
	return chart.Point{X: x, Y: m.Mean, StdError: m.StdError(), Variance: m.Variance(), Samples: m.Count}
}

// curve measures y at each x.
func curve(name string, colour, dash int, xs []float64, y func(x float64) experiment.Moments) chart.Series {
	s := chart.Series{Name: name, Colour: colour, Dash: dash}
	for _, x := range xs {
		s.Points = append(s.Points, point(x, y(x)))
	}
	return s
}

// formula is curve for values that are not measured.
func formula(name string, colour, dash int, xs []float64, y func(x float64) float64) chart.Series {
	return curve(name, colour, dash, xs, func(x float64) experiment.Moments { return experiment.Moments{Mean: y(x)} })
}

// deltas returns the hash widths that fit a symbol.
func (l *lab) deltas(widths ...float64) []float64 {
	return slices.DeleteFunc(widths, func(delta float64) bool { return int(delta) > l.N })
}
