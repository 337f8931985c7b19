package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

func TestAChartExplainsItsVerdict(t *testing.T) {
	for _, c := range []struct {
		defence                     trust.Defence
		grounds, outcome, threshold string
	}{
		{trust.Full, "r was convicted because it signed a false fingerprint of an input. A relay signs a fingerprint", "found a proof at", "threshold for a challenge"},
		{trust.Paper, "This is no proof: noise alone takes a watcher's evidence this far with a chance of at most 10⁻⁶.", "and the threshold is 10⁶.", "threshold for a conviction"},
		{trust.Marti, "r was avoided without a proof", "it forwarded other bytes than it was sent", ""},
	} {
		s := pollutedDetour()
		s.Defence = c.defence
		chart := drawingsIn(htmlOf(runPage(t, s))).Evidence
		guilty := chart.Panels[0]
		first := guilty.Curves[0]
		if !strings.Contains(guilty.Grounds.Text, c.grounds) || !strings.Contains(first.Outcome.Text, c.outcome) || chart.AtThreshold != c.threshold {
			t.Errorf("%s: the chart says %q, %q and %q", c.defence, guilty.Grounds.Text, first.Outcome.Text, chart.AtThreshold)
		}
		if at := first.Ending.Seconds; guilty.Grounds.Seconds != at || first.Outcome.Seconds != at {
			t.Errorf("%s: a verdict at %v s is told at %v and %v", c.defence, at, guilty.Grounds.Seconds, first.Outcome.Seconds)
		}
		if honest := chart.Panels[1]; honest.Grounds != nil || !strings.Contains(honest.Curves[0].Outcome.Text, "reached no verdict") {
			t.Errorf("%s: against an honest relay, %+v", c.defence, honest)
		}
	}
}

func TestAVerdictStandsAmongAllTheFramesOfItsRelay(t *testing.T) {
	chart := drawingsIn(htmlOf(runPage(t, pollutedDetour()))).Evidence

	// The same run again, counted without a trace.
	s := pollutedDetour()
	var times []float64
	s.Observers = []sim.Observer{{Sent: func(at time.Duration, node int, wire []byte) {
		if s.Mesh.Names[node] == "r" && len(wire) == frame.Size {
			times = append(times, at.Seconds())
		}
	}}}
	verdict := must(sim.Run(t.Context(), s)).Convicted[0].Seconds
	before := slices.IndexFunc(times, func(at float64) bool { return at > verdict })

	sent := chart.Panels[0].Sent
	want := fmt.Sprintf("r sent %d data frames: %d before the verdict, and %d after it.", len(times), before, len(times)-before)
	if sent.Summary.Text != want || len(sent.Frames) < 2 {
		t.Errorf("%q under %d frames, want %q", sent.Summary.Text, len(sent.Frames), want)
	}
	for _, p := range sent.Frames {
		if p.Seconds != times[p.Step-1] {
			t.Errorf("frame %d is drawn at %v s, and was sent at %v s", p.Step, p.Seconds, times[p.Step-1])
		}
	}
	if honest := chart.Panels[1]; honest.Sent != nil {
		t.Errorf("%s has no verdict, but %+v", honest.Relay, honest.Sent.Summary)
	}
}

func TestRatiosHaveTwoDigits(t *testing.T) {
	for power, want := range map[float64]string{
		0: "1", math.Log10(0.05): "0.05", math.Log10(347): "350", math.Log10(22_400): "2.2×10⁴", math.Log10(999_000): "10⁶", -6: "10⁻⁶", 1000.3: "2×10¹⁰⁰⁰",
	} {
		if got := ratio(power); got != want {
			t.Errorf("ten to the %v is %s, want %s", power, got, want)
		}
	}
}
