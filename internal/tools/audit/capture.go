package audit

import (
	"time"

	"example.com/awdog/internal/formats/capture"
)

// setClock counts every time from the earliest packet. Until the end is read,
// findings count from the first one in the file, which may be later.
func (r *Result) setClock(census capture.Census, first time.Time) {
	r.Seconds = census.Latest.Sub(census.Earliest).Seconds()
	for _, findings := range [][]Finding{r.Convicted, r.Suspected, r.Accused} {
		for i := range findings {
			findings[i].Seconds += first.Sub(census.Earliest).Seconds()
		}
	}
}
