package linkstate

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// A beacon is what a node sends at intervals so that its neighbours can count what arrives.
// Under version 1 it is a probe (probe.go), and under version 2 a hello (hello.go).

// beaconer sends this node's beacons, and counts those of others.
type beaconer struct {
	sent     uint32
	sentAt   [remembered]time.Duration
	beaconAt time.Duration
	eager    int // beacons left at the quick pace
	meters   map[frame.NodeID]*meter
	dataAt   time.Duration // when a data frame was last heard
}

// beacon returns the next one.
func (t *Table) beacon(now time.Duration) ([]byte, frame.Class) {
	t.adaptInterval(now)
	wait := t.interval
	// Beside data on a slow channel, each hello may cost a hidden neighbour a frame.
	if t.Format.Version2() && t.Busy(now) {
		const busySlots = 60
		wait = min(max(wait, busySlots*t.ChannelSlot(now)), 2*wait)
	}
	if t.eager > 0 {
		t.eager, wait = t.eager-1, t.eagerInterval(now)
	}
	t.sent, t.beaconAt = t.sent+1, now+t.jitter(wait)
	t.sentAt[t.sent%remembered] = now
	if t.Format.Version2() {
		return t.hello(now), frame.ControlFrame
	}
	packet := make(frame.Packet, t.Format.PacketSize())
	writeRoundTrips(packet, t.roundTrips(now))
	return t.probe(t.sent, packet), frame.ProbeFrame
}

// eagerInterval is the time between beacons after a start or a new neighbour. On a slow channel
// hellos come less quickly, or their own collisions would be most of what they measure.
func (t *Table) eagerInterval(now time.Duration) time.Duration {
	const eagerSlots = 4
	if !t.Format.Version2() {
		return t.interval / eagerness
	}
	// The channel may be so slow that quick hellos would jam it for minutes.
	if !t.hasTimedProbe() {
		return t.interval / 2
	}
	return min(max(t.interval/eagerness, eagerSlots*max(t.ChannelSlot(now), t.Slot/2)), t.interval)
}

func (t *Table) eagerCount() int {
	if t.Format.Version2() {
		return eagerBeacons / 2
	}
	return eagerBeacons
}

// isNews reports whether a neighbour's beacon counts. A replayed one must not make a link look better, or
// alive. But a node that lost its count of starts must not be shut out by the beacons of a higher one.
func (t *Table) isNews(now time.Duration, sender frame.NodeID, number version) bool {
	m := t.meters[sender]
	return m == nil || number.after(m.newest) || number.start != m.newest.start && t.silent(now, m)
}

// count notes an authentic beacon that is news, and returns its sender's meter.
func (t *Table) count(now time.Duration, sender frame.NodeID, number version, whole bool) *meter {
	m := t.meters[sender]
	if m == nil || number.start > m.newest.start || t.silent(now, m) {
		m = &meter{newest: version{number.start, number.count - 1}, heardAt: now}
		t.meters[sender] = m
		t.Bearers.Meet(sender)
		t.eager, t.beaconAt = t.eagerCount(), min(t.beaconAt, now+t.eagerInterval(now))
		t.brief()
		t.probeSoon = true
	}
	m.record(now, number, whole)
	return m
}

// HeardData notes that the air is in use, so that beacons may be lost to collisions.
func (t *Table) HeardData(now time.Duration) { t.dataAt = now }

// Busy reports whether data has been on the air lately.
func (t *Table) Busy(now time.Duration) bool { return now-t.dataAt <= (quickSilence-1)*t.interval }

// Alive notes a frame that a neighbour has signed just now. It shows that the link is up, though not how good it is.
func (t *Table) Alive(now time.Duration, neighbour frame.NodeID) {
	if m := t.meters[neighbour]; m != nil && t.Format.Version2() && !t.silent(now, m) {
		m.aliveAt = now
	}
}

// silent reports whether a neighbour has been quiet for longer than its link's losses explain.
func (t *Table) silent(now time.Duration, m *meter) bool {
	if t.Format.Version2() && !t.Busy(now) {
		return m.silent(now, t.interval, quickSilence)
	}
	return m.silent(now, t.interval, minSilence)
}

// hearings returns what an advert of this moment would say.
func (t *Table) hearings(now time.Duration) []frame.Hearing {
	var heard []frame.Hearing
	for _, node := range slices.Sorted(maps.Keys(t.meters)) {
		if m := t.meters[node]; !t.silent(now, m) {
			whole, headers := m.hearing()
			heard = append(heard, frame.Hearing{From: node, Whole: toByte(whole), Headers: toByte(headers), Passage: t.Bearers.Passage(node)})
		} else {
			t.Bearers.Forget(node)
		}
	}
	size := 4
	if t.Bearers.Timed() {
		size = 8
	}
	if most := t.Format.ListRoom(size, frame.MaxMembers); len(heard) > most {
		slices.SortStableFunc(heard, func(a, b frame.Hearing) int { return cmp.Compare(b.Whole, a.Whole) })
		heard = heard[:most]
		slices.SortFunc(heard, func(a, b frame.Hearing) int { return cmp.Compare(a.From, b.From) })
	}
	return heard
}

func toByte(share float64) uint8 { return uint8(share*255 + 0.5) }

func toShare(b uint8) float64 { return float64(b) / 255 }

// version orders one node's beacons, or its adverts, across its restarts.
type version struct{ start, count uint32 }

func (v version) after(other version) bool {
	return v.start > other.start || v.start == other.start && v.count > other.count
}
