package report

import (
	"cmp"
	"math"
	"slices"
)

const (
	maxRows    = 2500 // of a table
	maxSenders = 10   // that get a bar of their own
)

type table struct {
	Header []string
	Rows   [][]string
	// Marked is how many of the first rows stand out.
	Marked int
	// Folded, if set, is the caption of a table that opens on request.
	Folded string
}

// barChart is drawn by the template, so it needs no script.
type barChart struct {
	Title string
	Bars  []bar
}

// bar has its lengths in percent of the chart's width, once the chart is made.
type bar struct {
	Label, Text       string
	Length, Low, High float64 // no interval is drawn unless High is above Low
}

// newBarChart gives the whole width to the longest bar, or to the length full if that is more.
func newBarChart(title string, full float64, bars []bar) barChart {
	longest := max(full, math.SmallestNonzeroFloat64)
	for _, b := range bars {
		longest = max(longest, b.Length, b.High)
	}
	bars = slices.Clone(bars)
	for i := range bars {
		for _, length := range []*float64{&bars[i].Length, &bars[i].Low, &bars[i].High} {
			*length = math.Round(*length/longest*1000) / 10
		}
	}
	return barChart{title, bars}
}

// senderChart shows the busiest senders, and the rest as one bar that part makes.
func senderChart(senders []bar, part func(label string, amount int64) bar) barChart {
	slices.SortStableFunc(senders, func(a, b bar) int { return cmp.Compare(b.Length, a.Length) })
	if len(senders) > maxSenders+1 {
		var rest float64
		for _, b := range senders[maxSenders:] {
			rest += b.Length
		}
		senders = append(senders[:maxSenders], part(counted(len(senders)-maxSenders, "other node"), int64(rest)))
	}
	return newBarChart("By sender", 0, senders)
}
