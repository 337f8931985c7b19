package figures

import (
	"fmt"
	"slices"

	"example.com/awdog/internal/paper/chart"
	"example.com/awdog/internal/paper/experiment"
)

const (
	// MostSymbols is how far each rule is followed.
	MostSymbols = 1024

	// Beta is the share of polluters that a Need may miss.
	Beta = 0.01

	rocSymbols = 16
)

var (
	// RuleNames are indexed by experiment.Rule.
	RuleNames = [...]string{"mean p*", "Neyman-Pearson", "sequential"}

	caughtAxis  = chart.Axis{Column: "caught", Label: "share of polluters caught, 1 − β"}
	symbolsAxis = chart.Axis{Column: "symbols", Label: "symbols checked", Log: true}
)

type detection struct {
	experiment.Setting
	*experiment.Detection
}

// Need is how many symbols each rule needs in one setting, to miss at most Beta.
type Need struct {
	experiment.Setting
	Symbols [len(RuleNames)]experiment.Moments // with no Count if more than MostSymbols
}

func (l *lab) needs() (needs []Need) {
	for _, d := range l.detections {
		need := Need{Setting: d.Setting}
		for rule := range need.Symbols {
			if symbols, ok := d.Needed(experiment.Rule(rule), l.Gamma, Beta); ok {
				need.Symbols[rule] = symbols
			}
		}
		needs = append(needs, need)
	}
	return needs
}

func (l *lab) detection(s experiment.Setting) *experiment.Detection {
	if known := slices.IndexFunc(l.detections, func(d detection) bool { return d.Setting == s }); known >= 0 {
		return l.detections[known].Detection
	}
	trials := 2 * l.Trials
	if s.Code != experiment.NoCode {
		trials = l.Trials / 5 // slower, and few symbols decide
	}
	d := measure(l, s,
		func(m *experiment.Model) float64 { return m.Steps(2*float64(trials), 2*float64(trials)) },
		func(m *experiment.Model, seed experiment.Seed) (*experiment.Detection, error) {
			return m.Detection(l.Gamma, MostSymbols, trials, seed)
		})
	if d == nil {
		d = &experiment.Detection{}
	}
	l.detections = append(l.detections, detection{s, d})
	return d
}

// caught follows a rule until it catches everyone. Each symbol counts as that many units.
func (l *lab) caught(name string, colour, dash int, s experiment.Setting, rule experiment.Rule, units int) chart.Series {
	series, d := chart.Series{Name: name, Colour: colour, Dash: dash}, l.detection(s)
	for at, symbols := range d.Symbols {
		if symbols > 4 && (len(d.Symbols)-at)%2 == 0 {
			continue
		}
		share := d.Caught(rule, at, l.Gamma)
		if series.Points = append(series.Points, point(float64(symbols*units), share)); share.Mean == 1 {
			break
		}
	}
	return series
}

func (l *lab) caughtChart(title string, s experiment.Setting, varied ...string) chart.Chart {
	return chart.Chart{Title: title, Note: fmt.Sprintf("γ = %v, %s", l.Gamma, l.note(s, varied...)), X: symbolsAxis, Y: caughtAxis}
}

func (l *lab) roc() chart.Chart {
	c := chart.Chart{
		Title: fmt.Sprintf("ROC curves for %d symbols", rocSymbols), Note: l.note(l.base(""), "hash"),
		X: chart.Axis{Column: "gamma", Label: "share of honest relays accused, γ", Log: true}, Y: caughtAxis,
	}
	gammas := []float64{0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1}
	for colour, hash := range []string{experiment.AffineOdd, experiment.Parity} {
		d := l.detection(l.base(hash))
		for rule := range experiment.Sequential {
			c.Series = append(c.Series, curve(hash+": "+RuleNames[rule], colour, int(rule), gammas, func(gamma float64) experiment.Moments {
				return d.Caught(rule, slices.Index(d.Symbols, rocSymbols), gamma)
			}))
		}
	}
	c.Series = append(c.Series, formula("guessing", 5, 2, gammas, func(gamma float64) float64 { return gamma }))
	return c
}

// everyRule adds a curve for each rule in one setting.
func (l *lab) everyRule(c *chart.Chart, name string, colour int, s experiment.Setting) {
	for rule, ruleName := range RuleNames {
		c.Series = append(c.Series, l.caught(name+": "+ruleName, colour, rule, s, experiment.Rule(rule), 1))
	}
}

func (l *lab) bySymbols() chart.Chart {
	c, unhashed := l.caughtChart("Detection by the number of symbols", l.base(""), "hash"), l.base(experiment.AffineOdd)
	unhashed.Delta = 0
	l.everyRule(&c, experiment.AffineOdd, 0, l.base(experiment.AffineOdd))
	l.everyRule(&c, experiment.Parity, 1, l.base(experiment.Parity))
	l.everyRule(&c, "no hash", 2, unhashed)
	return c
}

func (l *lab) adversaries(hash string) chart.Chart {
	s := l.base(hash)
	c := l.caughtChart("Random flips beside the error that is hardest to see, on the same share of symbols", s)
	for colour, adversary := range []string{experiment.Flip, experiment.Stealth} {
		s.Adversary = adversary
		l.everyRule(&c, adversary, colour, s)
	}
	return c
}

func (l *lab) codes(byBits bool) chart.Chart {
	s := l.base(experiment.AffineOdd)
	c := l.caughtChart("The gain from codes, by the Neyman-Pearson test", s)
	if byBits {
		c.Title += ", for the same bits in the air"
		c.X = chart.Axis{Column: "bits", Label: "bits checked of each packet", Log: true}
	}
	for colour, code := range []string{experiment.NoCode, experiment.Hamming, "bch:2", "bch:3"} {
		s.Code = code
		m, err := s.Model()
		if err != nil {
			l.err = err
			break
		}
		units := 1
		if byBits {
			units = m.WordBits()
		}
		c.Series = append(c.Series, l.caught(fmt.Sprintf("%s (%d bits)", code, m.WordBits()), colour, 0, s, experiment.NeymanPearson, units))
	}
	return c
}

func (l *lab) watchers() chart.Chart {
	s := l.base(experiment.AffineOdd)
	c := l.caughtChart("The gain from watchers that pool their evidence", s)
	for colour, watchers := range slices.Compact([]int{1, min(2, l.M), min(3, l.M), l.M}) {
		s.Watchers = watchers
		for _, rule := range []experiment.Rule{experiment.NeymanPearson, experiment.Sequential} {
			c.Series = append(c.Series, l.caught(fmt.Sprintf("%d watching: %s", watchers, RuleNames[rule]), colour, int(rule), s, rule, 1))
		}
	}
	return c
}
