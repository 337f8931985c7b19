package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/tools/audit"
)

// findingsOfEachKind has a convicted sender, a convicted node that was never heard, and one that is only suspected and accused.
func findingsOfEachKind() *audit.Result {
	return &audit.Result{
		Frames: 90, Damaged: 9, Seconds: 8, Verified: true, Awdog: audit.Traffic{Frames: 80, Data: 60, Control: 20},
		Convicted: []audit.Finding{{Node: hostile[0], By: audit.Auditor, Detail: "it lied", Frame: 12, Seconds: 2}, {Node: "far", By: "busy", Seconds: 8}},
		Suspected: []audit.Finding{{Node: hostile[4], Seconds: 4}},
		Accused:   []audit.Finding{{Node: hostile[4], By: "busy", Seconds: -1}, {Node: hostile[4], By: "far", Seconds: 6}},
		Nodes:     []*audit.Node{{Name: "busy", Frames: 50}, {Name: hostile[4], Frames: 20}, {Name: hostile[0], Frames: 10}},
	}
}

func TestConvictedRowsComeFirstAndAreMarked(t *testing.T) {
	result := findingsOfEachKind()
	var got [][2]string
	for _, row := range trafficSection(result).Table.Rows {
		got = append(got, [2]string{row[0], row[len(row)-1]})
	}
	want := [][2]string{{hostile[0], "convicted at 2.000 s"}, {"far", "convicted at 8.000 s"}, {hostile[4], "suspected at 4.000 s"}, {"busy", "none"}}
	if marked := strings.Count(htmlOf(Audit(result, nil)), `<tr class="marked">`); marked != 2 || !slices.Equal(got, want) {
		t.Errorf("%d rows are marked, of %q", marked, got)
	}
}

func TestFindingsStandAtTheirTimes(t *testing.T) {
	lanes := timelineSection(findingsOfEachKind()).Lanes.Lanes
	for i, want := range [][]findingMark{{{25, kindConvicted}}, {{100, kindConvicted}}, {{0, kindAccused}, {50, kindSuspected}}, nil} {
		if !slices.Equal(lanes[i].Marks, want) {
			t.Errorf("lane %d has %v, want %v", i, lanes[i].Marks, want)
		}
	}
}

func TestACaptureWithoutAClockHasNoTimeline(t *testing.T) {
	result := findingsOfEachKind()
	result.Seconds = 0
	if page := htmlOf(Audit(result, nil)); strings.Contains(page, `class="lanes"`) || !strings.Contains(page, `<tr class="marked">`) {
		t.Error("the page has a timeline, or no table")
	}
}

func TestTicksFitACaptureOfAnyLength(t *testing.T) {
	for _, seconds := range []float64{1e-9, 0.3, 6.6, 3600, math.MaxInt64 / 1e9} {
		if ticks := secondsTicks(seconds); len(ticks) < 2 || len(ticks) > 6 || ticks[0] != (tick{0, "0"}) {
			t.Errorf("%v s: %v", seconds, ticks)
		}
	}
}
