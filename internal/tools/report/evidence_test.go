package report

import (
	"math"
	"strings"
	"testing"

	"example.com/awdog/internal/protocol/engine"
)

func TestAChartExplainsItsVerdict(t *testing.T) {
	for _, c := range []struct {
		defence                     engine.Defence
		grounds, outcome, threshold string
	}{
		{engine.Full, "r was convicted because it signed a false fingerprint of an input. A relay signs a fingerprint", "found a proof at", "threshold for a challenge"},
		{engine.Paper, "This is no proof: noise alone takes a watcher's evidence this far with a chance of at most 10⁻⁶.", "and the threshold is 10⁶.", "threshold for a conviction"},
		{engine.Marti, "r was avoided without a proof", "it forwarded other bytes than it was sent", ""},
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

func TestRatiosHaveTwoDigits(t *testing.T) {
	for power, want := range map[float64]string{
		0: "1", math.Log10(0.05): "0.05", math.Log10(347): "350", math.Log10(22_400): "2.2×10⁴", math.Log10(999_000): "10⁶", -6: "10⁻⁶", 1000.3: "2×10¹⁰⁰⁰",
	} {
		if got := ratio(power); got != want {
			t.Errorf("ten to the %v is %s, want %s", power, got, want)
		}
	}
}
