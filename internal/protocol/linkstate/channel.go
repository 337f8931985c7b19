package linkstate

import (
	"slices"
	"time"
)

// This file measures how long a full frame takes on the channel: it is the gap between a hello and
// the probe on its heels. A traffic shaper lets a few frames through at once, and only then keeps
// its pace. So at times a train of probes follows a hello, and the gap between its last two counts too.

const (
	// shortestSlot is the least gap that says more about the channel than about the hosts.
	shortestSlot = 400 * time.Microsecond
	longestSlot  = time.Second

	trainLength = 4
	placeAt     = 4 // in a probe's packet: its place in the train
	// A train on a channel that is known to be slow would take long, and show nothing new.
	trainSlot = 3 * time.Millisecond
	// shaped is how many times longer than a pair's gap a train's has to be to overrule it. Other frames get between those of a train too.
	shaped = 3
)

// wantsTrain reports whether one should follow the hello that is leaving: a few at the start, and
// more while data waits for longer than the measured pace explains.
func (t *Table) wantsTrain(now time.Duration) bool {
	const loadedSpacing = 4 // hellos
	since := t.sent - t.trainedAt
	if !t.hasTimedProbe() || t.quickest(now, (*timing).pair) > trainSlot {
		return false
	}
	if t.eager > 0 {
		return since >= eagerSpacing
	}
	if !t.Busy(now) || since < loadedSpacing {
		return false
	}
	// A shaper that has been lifted has to show too.
	if t.ChannelSlot(now) > shaped*max(t.quickest(now, (*timing).pair), shortestSlot) && t.sent-t.probedAt >= probeSpacing {
		return true
	}
	queued := 16*t.ChannelSlot(now) + 100*time.Millisecond
	for _, m := range t.meters {
		if m.roundTrip < queued && !t.silent(now, m) {
			return false
		}
	}
	return true
}

// ChannelSlot returns how long a full frame takes on the channel, or 0 if that is not known, or is no limit.
func (t *Table) ChannelSlot(now time.Duration) time.Duration {
	if slot := t.quickest(now, (*timing).slot); slot >= shortestSlot {
		return slot
	}
	return 0
}

// quickest goes by the quickest neighbour, so that none can slow this node down. It returns 0 if none has been timed.
func (t *Table) quickest(now time.Duration, of func(*timing) time.Duration) (least time.Duration) {
	for _, m := range t.meters {
		if gap := of(&m.timing); gap > 0 && !t.silent(now, m) && (least == 0 || gap < least) {
			least = gap
		}
	}
	return least
}

// timing is what one neighbour's probes have shown.
type timing struct {
	pairs, trains gaps
	place         int // of the latest probe
	probeAt       time.Duration
}

func (t *timing) note(now, helloAt time.Duration, place int) {
	if place == 0 {
		t.pairs.add(now - helloAt)
	} else if place == trainLength-1 && t.place == place-1 && t.probeAt >= helloAt {
		t.trains.add(now - t.probeAt)
	}
	t.place, t.probeAt = place, now
}

// pair is the second shortest of the latest gaps, once there are some. Other frames can get between the two,
// and lengthen many gaps. A host that stalls reads both at once, and shortens a few.
func (t *timing) pair() time.Duration {
	latest, count := t.pairs.sorted(keptGaps)
	return latest[min(count/4, 1)]
}

func (t *timing) slot() time.Duration {
	// Trains are few, so only the latest count, and one alone may be chance.
	latest, count := t.trains.sorted(3)
	if train := latest[max(count-1, 0)/2]; count > 1 && train > shaped*t.pair() {
		return train
	}
	return t.pair()
}

const keptGaps = 8

// gaps is the latest times between two frames.
type gaps struct {
	latest [keptGaps]time.Duration
	count  int
}

func (g *gaps) add(gap time.Duration) {
	g.latest[g.count%keptGaps] = max(gap, 1)
	g.count++
}

// sorted returns at most so many of the latest, and how many there are.
func (g *gaps) sorted(most int) (latest [keptGaps]time.Duration, count int) {
	count = min(most, g.count)
	for i := range count {
		latest[i] = g.latest[(g.count-1-i)%keptGaps]
	}
	slices.Sort(latest[:count])
	return latest, count
}
