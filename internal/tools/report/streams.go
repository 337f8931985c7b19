package report

import (
	"math"

	"example.com/awdog/internal/sim"
)

// StreamTable returns a header, and the loss and delay of each stream at each of its receivers.
func StreamTable(streams []sim.StreamResult) [][]string {
	rows := [][]string{{"stream", "sent", "delivered", "expired", "lost", "median", "99%", "worst", "longest silence"}}
	for _, s := range streams {
		row := []string{s.From + " to " + s.To, grouped(s.Sent), grouped(s.Delivered), grouped(s.Expired), grouped(s.Lost)}
		for _, seconds := range []float64{s.MedianDelay, s.P99Delay, s.MaxDelay, s.LongestSilence} {
			cell := "-"
			if s.Delivered > 0 {
				cell = grouped(int64(math.Round(1000*seconds))) + " ms"
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return rows
}
