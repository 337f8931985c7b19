package report

import (
	"math"
	"slices"
)

// maxPoints is the most that a series keeps, however long the run.
const maxPoints = 128

// point is a value after a number of steps.
type point struct {
	Step    int     `json:"n"`
	Seconds float64 `json:"t"`
	Value   float64 `json:"v"`
}

// series keeps the shape of a long line in bounded space. It always has the first point, the last, and the highest.
type series []point

func (s *series) add(seconds, value float64) {
	*s = append(*s, point{s.steps() + 1, seconds, value})
	if len(*s) > maxPoints {
		s.thin()
	}
}

func (s series) steps() int {
	if len(s) == 0 {
		return 0
	}
	return s[len(s)-1].Step
}

func (s series) peak() (at int) {
	for i, p := range s {
		if p.Value > s[at].Value {
			at = i
		}
	}
	return at
}

// thin drops the point that changes the line least: the one whose triangle with its neighbours
// is smallest (Visvalingam and Whyatt).
func (s *series) thin() {
	line, peak := *s, s.peak()
	least, drop := math.Inf(1), 1
	for i := 1; i < len(line)-1; i++ {
		a, b, c := line[i-1], line[i], line[i+1]
		before, after := float64(b.Step-a.Step), float64(c.Step-b.Step)
		area := math.Abs(float64(before*(c.Value-b.Value)) - float64(after*(b.Value-a.Value)))
		// The second term spreads the points of a straight line evenly.
		if cost := area + before*after/float64(s.steps()); cost < least && i != peak {
			least, drop = cost, i
		}
	}
	*s = slices.Delete(line, drop, drop+1)
}
