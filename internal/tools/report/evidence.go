package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/awdog/internal/protocol/engine"
)

const (
	maxPanels = 24
	maxCurves = 8 // in one panel
)

// evidence is one chart for each relay that was watched, the most suspect first.
type evidence struct {
	Threshold float64 `json:"threshold"` // as a power of ten
	Panels    []panel `json:"panels"`
}

type panel struct {
	Relay  string  `json:"relay"`
	Curves []curve `json:"curves"`
}

type curve struct {
	Watcher string  `json:"watcher"`
	Points  series  `json:"points"`
	Ending  *ending `json:"ending"`
}

func (w *watch) peak() float64 {
	if len(w.evidence) == 0 {
		return 0
	}
	return max(w.evidence[w.evidence.peak()].Value, 0)
}

// ranked returns the watches: those that ended in a verdict by its time, then the rest by their evidence.
func (t *Trace) ranked() []*watch {
	ended := func(w *watch) float64 { return cmp.Or(w.ending, &ending{Seconds: forever}).Seconds }
	return slices.SortedFunc(maps.Values(t.watches), func(a, b *watch) int {
		return cmp.Or(cmp.Compare(ended(a), ended(b)), cmp.Compare(math.Floor(b.peak()), math.Floor(a.peak())),
			b.evidence.steps()-a.evidence.steps(), a.relay-b.relay, a.watcher-b.watcher)
	})
}

// chart returns the evidence to draw, and how many watchers it has no room for.
func (t *Trace) chart() (e *evidence, omitted int) {
	e = &evidence{Threshold: -math.Log10(t.run.Alpha)}
	names := t.run.Mesh.Names
	for _, w := range t.ranked() {
		i := slices.IndexFunc(e.Panels, func(p panel) bool { return p.Relay == names[w.relay] })
		if i < 0 && len(e.Panels) < maxPanels {
			i, e.Panels = len(e.Panels), append(e.Panels, panel{Relay: names[w.relay]})
		}
		if i < 0 || len(e.Panels[i].Curves) == maxCurves {
			omitted++
			continue
		}
		e.Panels[i].Curves = append(e.Panels[i].Curves, curve{names[w.watcher], append(series{}, w.evidence...), w.ending})
	}
	return e, omitted
}

var evidenceIntros = map[engine.Defence]string{
	engine.Full: "A line is one watcher's evidence that the relay pollutes, from what it overheard. At the threshold the watcher challenges the relay. " +
		"A watcher that holds an input exactly needs no such odds: one lie about that input is a proof, and its line jumps to the top.",
	engine.Paper: "A line is one watcher's evidence that the relay pollutes, from what it overheard. At the threshold the watcher convicts.",
	engine.Marti: "Marti's watchdog weighs no evidence. It compares the frames that it hears clean, and avoids the relay at the first difference.",
}

func (t *Trace) evidenceSection() (section, *evidence) {
	s := section{Title: "Evidence"}
	if len(t.watches) == 0 {
		s.Intro = "No node checked another's frames in this run."
		return s, nil
	}
	chart, omitted := t.chart()
	s.Intro, s.Evidence = evidenceIntros[t.run.Defence], true
	s.Table = &table{Folded: "Every watcher, as a table", Header: []string{"relay", "watcher", "frames checked", "highest evidence", "its own verdict"}}
	for _, w := range t.ranked()[:min(len(t.watches), maxRows)] {
		verdict := "none"
		if w.ending != nil {
			verdict = w.ending.Kind + " at " + clock(w.ending.Seconds)
		}
		s.Table.Rows = append(s.Table.Rows, []string{
			t.run.Mesh.Names[w.relay], t.run.Mesh.Names[w.watcher], grouped(w.evidence.steps()), fmt.Sprintf("%.2g", math.Pow(10, w.peak())), verdict,
		})
	}
	if omitted > 0 {
		s.Note = fmt.Sprintf("The charts leave out the %s with the least evidence.", counted(omitted, "watcher"))
	}
	return s, chart
}
