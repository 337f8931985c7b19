package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/awdog/internal/protocol/trust"
)

const (
	maxPanels = 24
	maxCurves = 8 // in one panel
)

// evidence is one chart for each relay that was watched, the most suspect first.
type evidence struct {
	Threshold float64 `json:"threshold"` // as a power of ten
	// AtThreshold says what a watcher does there. It is empty for a defence that has no threshold.
	AtThreshold string  `json:"atThreshold"`
	Panels      []panel `json:"panels"`
}

type panel struct {
	Relay   string   `json:"relay"`
	Curves  []curve  `json:"curves"`
	Grounds *moment  `json:"grounds"` // of the verdict, if there was one
	Sent    *sending `json:"sent"`    // nil without a verdict, or if the relay sent no data
}

// sending sets a verdict among all the data frames of its relay, since the watchers often need only one of them.
type sending struct {
	Frames  series `json:"frames"`
	Summary moment `json:"summary"`
}

type curve struct {
	Watcher string  `json:"watcher"`
	Points  series  `json:"points"`
	Ending  *ending `json:"ending"`
	Outcome moment  `json:"outcome"` // a sentence that goes on from the watcher's name
}

// threshold returns the evidence at which a watcher acts, as a power of ten.
func (t *Trace) threshold() float64 { return -math.Log10(t.run.Alpha) }

func (w *watch) peak() float64 {
	if len(w.evidence) == 0 {
		return 0
	}
	return max(w.evidence[w.evidence.peak()].Value, 0)
}

func (w *watch) convicts() bool { return w.ending != nil && w.ending.Kind != byAvoiding }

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
	e = &evidence{Threshold: t.threshold(), AtThreshold: atThreshold[t.run.Defence]}
	names := t.labels
	convicted := make([]bool, len(names))
	for _, w := range t.ranked() {
		i := slices.IndexFunc(e.Panels, func(p panel) bool { return p.Relay == names[w.relay] })
		if i < 0 && len(e.Panels) < maxPanels {
			i, e.Panels = len(e.Panels), append(e.Panels, panel{Relay: names[w.relay]})
		}
		if i < 0 || len(e.Panels[i].Curves) == maxCurves {
			omitted++
			continue
		}
		e.Panels[i].Curves = append(e.Panels[i].Curves, curve{names[w.watcher], append(series{}, w.evidence...), w.ending, t.watchInWords(w)})
		// A conviction explains more than an avoidance that came before it.
		if e.Panels[i].Grounds == nil || w.convicts() && !convicted[w.relay] {
			e.Panels[i].Grounds, e.Panels[i].Sent = t.grounds(names[w.relay], w.ending), t.sending(w)
			convicted[w.relay] = w.convicts()
		}
	}
	return e, omitted
}

func (t *Trace) sending(w *watch) *sending {
	frames := t.dataFrames[w.relay]
	if w.ending == nil || len(frames) == 0 {
		return nil
	}
	text := fmt.Sprintf("%s sent %s: %s before the verdict, and %s after it.", t.labels[w.relay],
		counted(frames.steps(), "data frame"), grouped(w.ending.sent), grouped(frames.steps()-w.ending.sent))
	return &sending{frames, moment{max(w.ending.Seconds, frames[len(frames)-1].Seconds), text}}
}

var atThreshold = map[trust.Defence]string{trust.Full: "threshold for a challenge", trust.Paper: "threshold for a conviction"}

const evidenceInWords = "Evidence is how many times better pollution explains what a watcher overheard than noise does. "

var evidenceIntros = map[trust.Defence]string{
	trust.Full: evidenceInWords + "At the threshold the watcher challenges the relay to show its inputs. " +
		"A watcher that holds every input exactly checks without inference, so its line stays at 1.",
	trust.Paper: evidenceInWords + "At the threshold the watcher convicts.",
	trust.Marti: "Marti's watchdog weighs no evidence. It compares the frames that it hears clean, and avoids the relay at the first difference.",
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
			t.labels[w.relay], t.labels[w.watcher], grouped(w.evidence.steps()), ratio(w.peak()), verdict,
		})
	}
	if omitted > 0 {
		s.Note = fmt.Sprintf("The charts leave out the %s with the least evidence.", counted(omitted, "watcher"))
	}
	return s, chart
}
