package linkstate

import (
	"encoding/binary"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
)

// A hello is short, so it may fare better than data does. Now and then a probe follows one at
// once. It shows how a full frame fares, and the gap between the two is how long one takes.
const (
	helloSize    = 200 // bytes, about, with what a radio adds to each frame
	helloShare   = 50  // hellos take one part in so many of a slow radio's time
	probeSpacing = 48  // hellos
	doubtHellos  = 256 // after a start, in which lost probes are made up for
	eagerSpacing = 8   // the same, while they come at the quick pace
)

// greeter is what a node of version 2 has beyond its beacons.
type greeter struct {
	probes    uint32             // sent so far
	probedAt  uint32             // the hello that the last one followed
	trainedAt uint32             // the same for a train
	probeSoon bool               // a new neighbour has yet to time one
	followers [][]byte           // the probe or the samples that go next
	sampleBy  []bearer.Departure // nil unless they are samples
}

func (t *Table) hello(now time.Duration) []byte {
	roundTrips := t.roundTrips(now)
	hello := &frame.Hello{
		Start: t.Start, Count: t.sent, Probes: t.probes, Adverts: t.checksum, Format: t.Format.Checksum(),
		RoundTrips: roundTrips[:min(len(roundTrips), frame.MaxRoundTrips)], Sightings: t.sightings(now),
	}
	t.sampleBy = nil
	switch {
	case t.wantsTrain(now):
		t.trainedAt = t.sent
		t.queueProbes(trainLength)
	case t.probeSoon || t.sent-t.probedAt >= t.probeSpacing():
		t.queueProbes(1)
	default:
		t.queueSamples(now)
	}
	return t.Format.EncodeControl(t.Format.NewControl(t.Identity, hello))
}

// queueProbes signs them now, so that no work stretches the gaps.
func (t *Table) queueProbes(count int) {
	t.probedAt, t.probeSoon = t.sent, false
	for place := range count {
		t.probes++
		packet := make(frame.Packet, t.Format.PacketSize())
		binary.BigEndian.PutUint32(packet, t.sent)
		packet[placeAt] = byte(place)
		t.followers = append(t.followers, t.probe(t.probes, packet))
	}
}

// probeSpacing returns how many hellos there are to a probe.
func (t *Table) probeSpacing() uint32 {
	switch {
	case len(t.meters) == 0:
		return probeSpacing
	case t.eager > 0 && !t.hasTimedProbe():
		return eagerSpacing / 4
	// A few probes can be lost by chance, and only more of them can clear the link's name.
	case t.eager > 0 || t.sent < doubtHellos && t.probesAreDoubted():
		return eagerSpacing
	}
	return probeSpacing
}

// probesAreDoubted reports whether a neighbour advertises that it gets this node's hellos, and far fewer of its probes.
func (t *Table) probesAreDoubted() bool {
	for node := range t.meters {
		if h, _ := t.advertised(t.Identity.ID, node); h.Whole < h.Headers/2 {
			return true
		}
	}
	return false
}

func (t *Table) hasTimedProbe() bool {
	for _, m := range t.meters {
		if m.timing.pairs.count > 0 {
			return true
		}
	}
	return false
}

// adaptInterval keeps the hellos within their share of the node's rate, and of the channel.
func (t *Table) adaptInterval(now time.Duration) {
	if t.Format.Version2() {
		slot := max(t.Slot, t.ChannelSlot(now))
		t.interval = max(minInterval, slot*helloShare*helloSize/time.Duration(t.Format.Size()))
	}
}

// TakeHello counts a hello, and reports whether it is its signer's newest. That may come once on each link.
func (t *Table) TakeHello(now time.Duration, heard *frame.Heard, hello *frame.Hello) (newest bool) {
	control, number := heard.Control, version{hello.Start, hello.Count}
	if control.Signer == t.Identity.ID {
		t.noteOwnID(control.Authentic)
		return false
	}
	if !t.isNews(now, control.Signer, number) {
		m := t.meters[control.Signer]
		return number == m.newest && control.Signature == m.signature
	}
	if !control.Authentic(t.Roster) {
		t.noteStranger(control.Signer)
		return false
	}
	// No data would cross such a link.
	if hello.Format != t.Format.Checksum() {
		t.noteMisfit(control.Signer)
		return false
	}
	m := t.count(now, control.Signer, number, heard.Undamaged())
	// Beside data, a probe is more likely to have met a hidden sender than a poor link.
	if t.Busy(now) {
		m.probes.counted = max(m.probes.counted, hello.Probes)
	}
	m.expectProbes(hello.Probes)
	t.timeRoundTrip(now, m, hello.RoundTrips)
	t.takeSightings(now, control.Signer, m, hello.Sightings)
	m.signature = control.Signature
	// One that differs only once has an advert on its way.
	differs := hello.Adverts != t.checksum
	t.outOfStep, m.differed = t.outOfStep || differs && m.differed, differs
	return true
}

// takeFollower counts a probe of version 2.
func (t *Table) takeFollower(now time.Duration, probe *frame.Heard, waited time.Duration) {
	header := &probe.Header
	m := t.meters[header.Sender]
	if m == nil || header.Epoch != m.newest.start {
		return
	}
	packet, whole := probe.Packet(nil)
	if !whole {
		return
	}
	if binary.BigEndian.Uint32(packet) == 0 {
		t.takeSample(now-waited, m, header)
		return
	}
	// A replayed probe must not make a link look better.
	if header.Generation <= m.probes.counted || !header.Authentic(t.Roster) {
		return
	}
	m.expectProbes(header.Generation)
	m.probes.arrived++
	if binary.BigEndian.Uint32(packet) == m.newest.count {
		m.timing.note(now, m.heardAt, int(packet[placeAt]))
	}
}
