package bearer

import (
	"slices"
	"time"
)

const (
	fading = 0.85 // the weight that earlier samples keep at each new train
	// collapse takes its place when a bearer that worked loses a whole train, so that the node soon leaves it.
	collapse = 0.4
	// doubtTime is the age at which samples say half as much against a bearer.
	doubtTime = 20 * time.Second

	// A neighbour can claim any gap, so a measured air time is kept between these.
	shortestAir, longestAir = 100 * time.Microsecond, 16 * time.Millisecond
	// overhead is about what a frame of no length takes on 802.11.
	overhead = 120 * time.Microsecond
)

// estimate is what became of the samples of one bearer, at one neighbour.
type estimate struct {
	sent, arrived float64       // older ones fade
	measuredAt    time.Duration // when the latest of those left
	triedAt       time.Duration // when the latest train left
	tried         bool
	suspended     bool            // data sent by it went unanswered, and no train has been judged since
	gaps          []time.Duration // between the samples of the latest trains
}

// add takes frames that were sent at a time.
func (e *estimate) add(at time.Duration, sent, arrived float64) {
	weight := fading
	switch {
	case arrived == 0 && e.suspended:
		weight = 0
	case arrived == 0 && e.arrived > e.sent/4:
		weight = collapse
	}
	weight = float64(weight * e.freshness(at))
	e.sent, e.arrived = float64(e.sent*weight)+sent, float64(e.arrived*weight)+arrived
	e.measuredAt, e.suspended = max(e.measuredAt, at), false
}

func (e *estimate) addGap(gap time.Duration) {
	const remembered = 6
	e.gaps = append(e.gaps[max(0, len(e.gaps)-remembered+1):], gap)
}

// freshness is the weight that the samples have kept since they were sent.
func (e *estimate) freshness(now time.Duration) float64 {
	return float64(doubtTime) / float64(doubtTime+max(now-e.measuredAt, 0))
}

// share is the chance that a full frame arrives. It errs low, so that one lucky train does not decide.
func (e *estimate) share() float64 {
	if e.suspended {
		return 0
	}
	return e.arrived / (e.sent + 1)
}

// assured errs lower still. A watcher never says that it hears nothing, so a mistake would last.
func (e *estimate) assured() float64 { return e.arrived / (e.sent + 2) }

func (e *estimate) mean() float64 { return e.arrived / max(e.sent, 1) }

// hope is the same, and errs high. It grows as the samples age.
func (e *estimate) hope(now time.Duration) float64 {
	weight := e.freshness(now)
	return (float64(e.arrived*weight) + 1.5) / (float64(e.sent*weight) + 1.5)
}

// gap is the second shortest, once there are some. Other frames often get between samples, and a late host may read them all at once.
func (e *estimate) gap() time.Duration {
	if len(e.gaps) == 0 {
		return 0
	}
	var room [8]time.Duration
	sorted := append(room[:0], e.gaps...)
	slices.Sort(sorted)
	return min(max(sorted[min(len(sorted)/4, 1)], shortestAir), longestAir)
}

// air returns how long a full frame takes, or 0 if that is not known. Other frames get between
// samples, so a gap overrules a fixed time only when the card must be ignoring the rate that it is asked for.
func (s *Set) air(bearer int, e *estimate) time.Duration {
	fixed, gap := s.bearers[bearer].Air, e.gap()
	if fixed == 0 || gap > 2*s.BasicAir() {
		return gap
	}
	return fixed
}

// scale returns the time of a shorter frame.
func (s *Set) scale(air time.Duration, bytes int) time.Duration {
	fixed := min(overhead, air)
	return fixed + (air-fixed)*time.Duration(bytes)/time.Duration(s.frameSize)
}
