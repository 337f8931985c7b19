package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"example.com/awdog/internal/tools/audit"
)

const (
	maxLanes     = 16
	lowestColumn = 0.08 // of a lane's height, so that a single frame shows
)

// laneChart gives each node a lane along one axis of time. The template draws it, so it needs no script.
// All its places and sizes are in percent of a lane.
type laneChart struct {
	Lanes []lane
	Ticks []tick
	Kinds []findingKind // that occur, for the legend
}

type lane struct {
	Label     string
	Convicted bool
	Columns   []column
	Marks     []findingMark
}

type column struct{ Left, Width, Top, Height float64 }

type findingMark struct {
	At   float64
	Kind findingKind
}

type tick struct {
	At    float64
	Label string
}

func inPercent(share float64) float64 { return math.Round(1e4*min(max(share, 0), 1)) / 100 }

// timelineSection shows who sent when, and when each finding was made. The capture must have a length.
func timelineSection(result *audit.Result) section {
	all := auditedNodes(result)
	nodes := all[:min(len(all), maxLanes)]
	var tallest uint32 = 1
	for _, n := range nodes {
		frames, _ := n.Activity.Over(result.Seconds)
		tallest = max(tallest, slices.Max(frames))
	}
	chart := &laneChart{Ticks: secondsTicks(result.Seconds)}
	for _, n := range nodes {
		chart.Lanes = append(chart.Lanes, laneOf(n, result.Seconds, tallest))
		for _, f := range n.findings {
			if !slices.Contains(chart.Kinds, f.kind) {
				chart.Kinds = append(chart.Kinds, f.kind)
			}
		}
	}
	_, step := nodes[0].Activity.Over(result.Seconds)
	s := section{Title: "Timeline", Lanes: chart}
	s.Intro = fmt.Sprintf("A bar is the frames that were heard from a node in %s. The tallest is %s.", clock(step), counted(int64(tallest), "frame"))
	if len(all) > len(nodes) {
		s.Note = fmt.Sprintf("The timeline leaves out %s. Those with findings come first, and then the busiest.", counted(len(all)-len(nodes), "node"))
	}
	return s
}

func laneOf(n *auditedNode, seconds float64, tallest uint32) lane {
	l := lane{Label: n.Name, Convicted: n.convicted()}
	frames, step := n.Activity.Over(seconds)
	for i, count := range frames {
		if count == 0 {
			continue
		}
		// The gap keeps bars apart. The last bar ends with the capture, and moves back if it would be too thin to see.
		width := 0.85 * step / seconds
		left := min(float64(i)*step/seconds, 1-width/4)
		height := max(float64(count)/float64(tallest), lowestColumn)
		l.Columns = append(l.Columns, column{inPercent(left), inPercent(min(width, 1-left)), inPercent(1 - height), inPercent(height)})
	}
	// The gravest is drawn last, on top.
	for _, f := range slices.Backward(n.findings) {
		l.Marks = append(l.Marks, findingMark{inPercent(f.seconds / seconds), f.kind})
	}
	return l
}

func secondsTicks(seconds float64) (ticks []tick) {
	for _, t := range (plot.DefaultTicks{}).Ticks(0, seconds) {
		if !t.IsMinor() && t.Value <= seconds {
			ticks = append(ticks, tick{inPercent(t.Value / seconds), strconv.FormatFloat(t.Value, 'g', 6, 64)})
		}
	}
	return ticks
}
