package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/tools/compare"
)

// Comparison returns the report of one scenario under several defences. lesson may be nil.
func Comparison(run *sim.Scenario, rows []compare.Row, lesson *compare.Lesson) *Page {
	runs := rows[0].Runs
	p := &Page{kind: "Comparison of defences", headline: comparisonHeadline(rows), seeds: fmt.Sprintf("Seed %d", run.Seed)}
	if runs > 1 {
		p.seeds = fmt.Sprintf("Seeds %d to %d", run.Seed, run.Seed+uint64(runs-1))
	}
	p.summary = fmt.Sprintf("%s Each defence had %s, on the same seeds.", scenarioInWords(run, 0), counted(runs, "run"))
	p.drawings.Map = scenarioSketch(run).finish()
	var defences []string
	for _, row := range rows {
		defences = append(defences, row.Defence+": "+defencesInWords[row.Defence])
	}
	p.sections = []section{
		{
			Title: "Results", Intro: "A bar is the mean. The line across it, and the figures in brackets, are the 95% confidence interval.",
			Charts: []barChart{
				estimates("Runs that arrived intact", rows, shares, func(r compare.Row) compare.Estimate { return r.Delivery }),
				estimates("Wrong bytes handed over", rows, unit{" kB", 1e-3, 0, 0}, func(r compare.Row) compare.Estimate { return r.WrongBytes }),
				estimates("Bytes on the air", rows, unit{" MB", 1e-6, 2, 0}, func(r compare.Row) compare.Estimate { return r.AirBytes }),
				estimates("Time to a verdict on an adversary", rows, unit{" s", 1, 2, 0}, func(r compare.Row) compare.Estimate { return r.SecondsToConviction }),
				estimates("Frames polluted before that verdict", rows, unit{"", 1, 1, 0}, func(r compare.Row) compare.Estimate { return r.PollutedFrames }),
				estimates("Runs that convicted an honest node", rows, shares, func(r compare.Row) compare.Estimate { return r.FalseConvictions }),
			},
			Note: "Air bytes count the failed runs too, so they are low for a defence that gives up early. " +
				rowsBaseline(rows),
		},
		list("The defences", "", defences),
		{Title: "The mesh", Map: true, Note: p.drawings.Map.omitted},
	}
	if len(run.Streams) > 0 {
		p.sections[0].Charts = append(p.sections[0].Charts,
			estimates("Datagrams that expired or were lost", rows, unit{"%", 100, 1, 1}, func(r compare.Row) compare.Estimate { return r.Streams.Loss }),
			estimates("Median delay of the slowest stream", rows, milliseconds, func(r compare.Row) compare.Estimate { return r.Streams.MedianDelay }),
			estimates("Highest 99th percentile of delay", rows, milliseconds, func(r compare.Row) compare.Estimate { return r.Streams.P99Delay }),
		)
	}
	if lesson != nil {
		// It follows the list of defences, whose words it uses.
		p.sections = slices.Insert(p.sections, 2, lessonSection(lesson))
	}
	if len(run.Mesh.LeftOut) > 0 {
		p.sections = append(p.sections, leftOut(run.Mesh.LeftOut))
	}
	return p
}

func lessonSection(lesson *compare.Lesson) section {
	s := section{Title: "Why they differ", Intro: strings.Join(lesson.Attack, " "), Note: strings.Join(lesson.Caveats, " ")}
	for _, reason := range lesson.Reasons {
		s.Items = append(s.Items, reason.Defence+": "+strings.Join(reason.Sentences, " "))
	}
	return s
}

var defencesInWords = map[string]string{
	"full":     "inference, proofs from fingerprints, and the receiver's check and fallback.",
	"paper":    "the paper's inference convicts, and the receiver checks what it decodes.",
	"receiver": "only the receiver checks, and the flow falls back to plain forwarding.",
	"marti":    "plain routing, uncoded, with the watchdog and pathrater of Marti and others.",
	"none":     "nothing is checked.",
}

func comparisonHeadline(rows []compare.Row) string {
	reliable := 0
	for _, row := range rows {
		if *row.Delivery.Value == 1 {
			reliable++
		}
	}
	return fmt.Sprintf("%d of %s delivered the data intact in every run", reliable, counted(len(rows), "defence"))
}

// unit is how a chart shows its figures.
type unit struct {
	name   string
	scale  float64
	digits int
	full   float64 // the value that takes the whole width, or 0 for the largest
}

var shares, milliseconds = unit{"%", 100, 0, 1}, unit{" ms", 1000, 0, 0}

// absent is what stands for an estimate without a sample. Only verdicts and delays can lack one.
func (u unit) absent() string {
	if u == milliseconds {
		return "none arrived"
	}
	return "no verdict"
}

// number never shows a value above zero as zero.
func (u unit) number(x float64) string {
	if least := math.Pow10(-u.digits); x > 0 && x*u.scale <= least/2 {
		return "<" + strconv.FormatFloat(least, 'f', u.digits, 64)
	}
	return strconv.FormatFloat(x*u.scale, 'f', u.digits, 64)
}

func estimates(title string, rows []compare.Row, u unit, pick func(compare.Row) compare.Estimate) barChart {
	var bars []bar
	for _, row := range rows {
		b, e := bar{Label: row.Defence, Text: u.absent()}, pick(row)
		if e.Value != nil {
			b.Length, b.Text = *e.Value, u.number(*e.Value)+u.name
		}
		if e.Low != nil && *e.Low < *e.High {
			b.Low, b.High = *e.Low, *e.High
			b.Text += " (" + u.number(b.Low) + "–" + u.number(b.High) + ")"
		}
		bars = append(bars, b)
	}
	return newBarChart(title, u.full, bars)
}

func rowsBaseline(rows []compare.Row) string {
	if air := rows[0].RoutingAirBytes.Value; air != nil {
		return baselineInWords(int64(*air))
	}
	return ""
}
