package linkstate

import (
	"math"
	"time"
)

const (
	window     = 128  // probes that a measurement goes back
	minSample  = 16   // a link is not believed good on fewer
	minSilence = 12   // probes missed in a row, before even the best link is down
	falseDown  = 1e-5 // the chance that a link which is up misses enough to be taken for down
	maxSpacing = time.Minute
)

type fate uint8

const (
	missed fate = iota
	headerOnly
	arrivedWhole
)

// meter is what became of one neighbour's latest probes.
type meter struct {
	newest  version
	fates   [window]fate // by number, modulo the window
	sample  int
	heardAt time.Duration
	spacing time.Duration // between its probes, which its rate decides

	roundTrip time.Duration
}

func (m *meter) record(now time.Duration, number version, whole bool) {
	gap := number.count - m.newest.count
	for back := range min(gap, window) {
		m.fates[(number.count-back)%window] = missed
	}
	if m.fates[number.count%window] = headerOnly; whole {
		m.fates[number.count%window] = arrivedWhole
	}
	m.sample = min(m.sample+int(min(gap, window)), window)
	m.spacing = min((now-m.heardAt)/time.Duration(gap), maxSpacing)
	m.newest, m.heardAt = number, now
}

// shares returns how many of the probes arrived whole, and how many with their header at least.
func (m *meter) shares() (whole, headers float64) {
	for _, f := range m.fates {
		if f >= headerOnly {
			headers++
		}
		if f == arrivedWhole {
			whole++
		}
	}
	sample := float64(max(m.sample, minSample))
	return whole / sample, headers / sample
}

// silent reports whether the neighbour has been quiet for longer than its link's losses explain.
func (m *meter) silent(now, interval time.Duration) bool {
	misses := float64((now - m.heardAt) / max(interval, m.spacing))
	if misses < minSilence {
		return false
	}
	_, headers := m.shares()
	return misses >= window || math.Pow(1-headers, misses) < falseDown
}
