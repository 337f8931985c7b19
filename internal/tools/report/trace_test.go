package report

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

func TestTraceAgreesWithTheResultAndChangesNothing(t *testing.T) {
	for _, defence := range []trust.Defence{trust.Full, trust.Paper, trust.Receiver, trust.Marti, trust.None} {
		s := pollutedDetour()
		s.Defence = defence
		trace, result := traced(t, s)
		if alone := must(sim.Run(t.Context(), s)); !reflect.DeepEqual(alone, result) {
			t.Errorf("%s: the trace changed the run", defence)
		}
		air := trace.air
		var all int64
		for _, bytes := range air.byNode {
			all += bytes
		}
		if all != result.AirBytes || air.payload+air.headers+air.feedback+air.notices != all || air.feedback+air.notices != result.ControlAirBytes ||
			air.byNode[s.Adversaries[0].Node] != result.AdversaryAirBytes || min(air.feedback, air.notices) == 0 {
			t.Errorf("%s: air %+v, result %+v", defence, air, result)
		}
		for _, w := range result.Watches {
			if got := trace.watch(must(s.Mesh.Find(w.Watcher)), must(s.Mesh.Find(w.Relay))).evidence.steps(); got != w.Frames {
				t.Errorf("%s: %+v has %d steps", defence, w, got)
			}
		}
		if got := trace.delivered[len(trace.delivered)-1]; got.Value != float64(result.Bytes) || got.Seconds != result.Seconds {
			t.Errorf("%s: last delivery %+v, want %d bytes at %v", defence, got, result.Bytes, result.Seconds)
		}
	}
}

func TestEvidenceCrossesTheThresholdAtTheConviction(t *testing.T) {
	s := pollutedDetour()
	s.Defence, s.Alpha = trust.Paper, 1e-20
	trace, result := traced(t, s)
	chart := drawingsIn(htmlOf(trace.Page(result))).Evidence
	first := chart.Panels[0].Curves[0]
	crossing := slices.IndexFunc(first.Points, func(p point) bool { return p.Value >= 20 })
	if math.Abs(chart.Threshold-20) > 1e-9 || chart.Panels[0].Relay != "r" || first.Watcher != result.Convicted[0].By || crossing < 3 {
		t.Fatalf("chart %+v", chart)
	}
	if want := (ending{Kind: "inference", Step: crossing + 1, Seconds: result.Convicted[0].Seconds}); *first.Ending != want || first.Points[crossing].Seconds != want.Seconds {
		t.Errorf("curve %+v ends at %+v, want %+v", first.Points, first.Ending, want)
	}
	for _, honest := range chart.Panels[1:] {
		for _, c := range honest.Curves {
			if c.Ending != nil || c.Points[c.Points.peak()].Value > 1 {
				t.Errorf("against %s: %+v", honest.Relay, c)
			}
		}
	}
}

func TestSeriesKeepsItsShapeInBoundedSpace(t *testing.T) {
	const steps, spike = 20_000, 12_345
	random := rand.New(rand.NewPCG(1, 2))
	var s series
	for step := 1; step <= steps; step++ {
		value := random.Float64() / 10
		if step == spike {
			value = 5
		}
		s.add(float64(step), value)
	}
	peak := s.peak()
	if len(s) != maxPoints || s[0].Step != 1 || s.steps() != steps || s[peak].Step != spike {
		t.Fatalf("%d points from step %d to %d, highest %+v", len(s), s[0].Step, s.steps(), s[peak])
	}
	// Far neighbours would draw one bad frame as a long rise.
	if width := s[peak+1].Step - s[peak-1].Step; width > 20 {
		t.Errorf("the spike is %d steps wide", width)
	}
	for i := 1; i < len(s); i++ {
		if gap := s[i].Step - s[i-1].Step; gap > steps/20 {
			t.Errorf("no point for %d steps before %d", gap, s[i].Step)
		}
	}
}
