package linkstate

import (
	"maps"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
)

// A node with several bearers measures them with samples. A sample is a probe that names no hello.
// Any node says in its hellos which of its neighbours' samples it got, and needs no bearers for that.
const (
	// A sighting is repeated for this many intervals, since hellos are lost too.
	sightingTime = 6
	// A hello that names no sample shows that those of so many intervals were lost.
	lossTime = 4
	// sampleDelay is how long a sample may take, beyond the round trip, to show in a hello.
	sampleDelay = 50 * time.Millisecond
)

// sightings is which of a neighbour's latest samples arrived.
type sightings struct {
	frame.Sighting
	at time.Duration // when the newest did
}

// add keeps the shortest gap of a train, since on a busy channel other frames get into most of them.
func (s *sightings) add(now time.Duration, number uint32) {
	if number/bearer.TrainLength != s.Newest/bearer.TrainLength {
		s.Microseconds = 0
	} else if s.Newest > 0 && now >= s.at { // A host that paused can have dated the last one too late.
		gap := (now - s.at) / time.Duration(number-s.Newest)
		microseconds := uint16(min(max(gap.Microseconds(), 1), math.MaxUint16))
		if s.Microseconds == 0 || microseconds < s.Microseconds {
			s.Microseconds = microseconds
		}
	}
	s.Seen, s.Newest, s.at = s.Seen<<(number-s.Newest)|1, number, now
}

// queueSamples makes a train follow the hello, if one is due.
func (t *Table) queueSamples(now time.Duration) {
	by, first, due := t.Bearers.NextTrain(now)
	if !due {
		return
	}
	t.sampleBy = []bearer.Departure{by}
	for i := range uint32(bearer.TrainLength) {
		t.followers = append(t.followers, t.probe(first+i, make(frame.Packet, t.Format.PacketSize())))
	}
}

// SampleBy returns how a probe from Transmit has to leave, or nil if it is no sample.
func (t *Table) SampleBy() []bearer.Departure { return t.sampleBy }

func (t *Table) takeSample(now time.Duration, m *meter, header *frame.Header) {
	// A replayed sample must not make a bearer look better.
	if header.Generation > m.samples.Newest && header.Authentic(t.Roster) {
		m.samples.add(now, header.Generation)
	}
}

// sightingRoom returns how many sightings fit into a hello beside its round trips.
func (t *Table) sightingRoom() int {
	const size = 12
	return max(t.Format.ListRoom(size, frame.MaxSightings+frame.MaxRoundTrips)-frame.MaxRoundTrips, 0)
}

// sightings returns those for the next hello, chosen at random if not all fit.
func (t *Table) sightings(now time.Duration) (all []frame.Sighting) {
	for _, node := range slices.Sorted(maps.Keys(t.meters)) {
		if s := t.meters[node].samples; s.Newest > 0 && now-s.at < sightingTime*t.interval {
			s.Of = node
			all = append(all, s.Sighting)
		}
	}
	if room := t.sightingRoom(); len(all) > room {
		t.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		return all[:room]
	}
	return all
}

func (t *Table) takeSightings(now time.Duration, from frame.NodeID, m *meter, sightings []frame.Sighting) {
	report := bearer.Report{From: now - lossTime*t.interval, Until: now - sampleDelay - m.roundTrip}
	if i := slices.IndexFunc(sightings, func(s frame.Sighting) bool { return s.Of == t.Identity.ID }); i >= 0 {
		report.Sighting = sightings[i]
	} else if len(sightings) >= t.sightingRoom() {
		return // This node's may have been left out.
	}
	t.Bearers.TakeReport(from, report)
}

// alikePassages reports whether a change is too small for a new advert. Samples are few, and rates near the best cost much the same.
func alikePassages(a, b frame.Passage) bool {
	if a.Microseconds == 0 || b.Microseconds == 0 {
		return a == b
	}
	x, y := int(a.Microseconds)*int(b.Share), int(b.Microseconds)*int(a.Share)
	return a.Link == b.Link && 2*max(x, y) <= 3*min(x, y) && max(a.Share, b.Share)-min(a.Share, b.Share) < 2*drift
}
