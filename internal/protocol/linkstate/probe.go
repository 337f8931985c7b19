package linkstate

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// probe returns a frame as long as a data frame, so that it meets the same noise.
func (t *Table) probe(number uint32, packet frame.Packet) []byte {
	probe := &frame.Data{Packet: packet}
	probe.Sender, probe.Epoch, probe.Generation = t.Identity.ID, t.Start, number
	t.Format.Commit(probe, nil)
	probe.Sign(t.Identity)
	return t.Format.Encode(probe)
}

// TakeProbe counts a probe whose header could be read, and that has waited in the host for some time.
func (t *Table) TakeProbe(now time.Duration, probe *frame.Heard, waited time.Duration) {
	header := &probe.Header
	if header.Sender == t.Identity.ID {
		t.noteOwnID(header.Authentic)
		return
	}
	if t.Format.Version2() {
		t.takeFollower(now, probe, waited)
		return
	}
	number := version{header.Epoch, header.Generation}
	if !t.isNews(now, header.Sender, number) {
		return
	}
	if !header.Authentic(t.Roster) {
		t.noteStranger(header.Sender)
		return
	}
	packet, whole := probe.Packet(nil)
	if m := t.count(now, header.Sender, number, whole); whole {
		t.timeRoundTrip(now, m, readRoundTrips(packet))
	}
}
