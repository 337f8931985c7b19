package report

import (
	"math"
	"time"
)

// Rate is a node's traffic, in bits a second, between two of its answers.
type Rate struct {
	From, Until time.Time
	Sent, Heard float64
}

// trafficChart has a run of points for each time that the node answered without a break.
type trafficChart struct {
	Runs [][]trafficPoint `json:"runs"`
}

// trafficPoint is the Unix time in milliseconds, and the bits a second sent and heard.
type trafficPoint [3]float64

func newTrafficChart(rates []Rate) *trafficChart {
	chart := &trafficChart{Runs: [][]trafficPoint{}}
	for i, rate := range rates {
		point := func(at time.Time) trafficPoint {
			return trafficPoint{float64(at.UnixMilli()), math.Round(rate.Sent), math.Round(rate.Heard)}
		}
		if i == 0 || !rate.From.Equal(rates[i-1].Until) {
			chart.Runs = append(chart.Runs, []trafficPoint{point(rate.From)})
		}
		run := &chart.Runs[len(chart.Runs)-1]
		*run = append(*run, point(rate.Until))
	}
	return chart
}
