package linkstate

import (
	"math"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

const (
	window       = 128  // beacons that a measurement goes back
	minSample    = 16   // a link is not believed good on fewer
	minSilence   = 12   // beacons missed in a row, before even the best link is down
	quickSilence = 4    // the same under version 2, where no data is about that they could have collided with
	falseDown    = 1e-5 // the chance that a link which is up misses enough to be taken for down
	maxSpacing   = time.Minute
)

type fate uint8

const (
	missed fate = iota
	headerOnly
	arrivedWhole
)

// meter is what became of one neighbour's latest beacons.
type meter struct {
	newest  version
	fates   [window]fate // by number, modulo the window
	sample  int
	heardAt time.Duration
	spacing time.Duration // between its beacons, which its rate decides

	roundTrip time.Duration

	// These are for version 2.
	aliveAt   time.Duration
	probes    probeTally
	timing    timing
	samples   sightings
	signature frame.Signature // of its newest hello
	differed  bool            // its last hello had another checksum of adverts than this node
}

// probeTally weighs a neighbour's recent probes against its hellos.
type probeTally struct {
	counted       uint32 // the number of the latest that is in the sums
	begun         bool
	sent, arrived float64 // older ones fade
}

// probeFading is the weight that earlier probes keep at each new one.
const probeFading = 0.95

// expectProbes notes that the neighbour has sent so many. Those before the first hello do not count.
func (m *meter) expectProbes(sent uint32) {
	p := &m.probes
	if p.begun && sent > p.counted {
		for range min(sent-p.counted, window) {
			p.sent, p.arrived = float64(p.sent*probeFading)+1, p.arrived*probeFading
		}
	}
	p.counted, p.begun = max(p.counted, sent), true
}

// hearing is shares for data frames. Probes of version 2 are few, and meet more collisions than data
// does. So they overrule the hellos only where they fare twice as well or as badly, and not by chance.
func (m *meter) hearing() (whole, headers float64) {
	whole, headers = m.shares()
	p := &m.probes
	chance := whole * float64(max(m.sample, minSample)) / float64(max(m.sample, 1))
	expected, spread := float64(chance*p.sent), math.Sqrt(p.sent*max(chance*(1-chance), 0.05))
	if math.Abs(p.arrived-expected) <= float64(2.5*spread)+0.5 || p.arrived > expected/2 && p.arrived < 2*expected {
		return whole, headers
	}
	// It takes this many to show that no full frame gets through.
	const conclusive = 8
	if p.sent < conclusive {
		return min(max(p.arrived, 1)/(p.sent+1), headers), headers
	}
	return min(p.arrived/p.sent, headers), headers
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

// shares returns how many of the beacons arrived whole, and how many with their header at least.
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

// silent reports whether more beacons are missing in a row than the link's losses explain, and at least fewest.
func (m *meter) silent(now, interval time.Duration, fewest float64) bool {
	misses := float64((now - max(m.heardAt, m.aliveAt)) / max(interval, m.spacing))
	if misses < fewest {
		return false
	}
	_, headers := m.shares()
	return misses >= window || math.Pow(1-headers, misses) < falseDown
}
