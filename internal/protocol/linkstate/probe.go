package linkstate

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// prober sends this node's probes, and counts those of others.
type prober struct {
	sent    uint32
	sentAt  [remembered]time.Duration
	probeAt time.Duration
	eager   int // probes left at the quick pace
	meters  map[frame.NodeID]*meter
}

// probe returns a frame as long as a data frame, so that it meets the same noise.
func (t *Table) probe(now time.Duration) []byte {
	wait := t.interval
	if t.eager > 0 {
		t.eager, wait = t.eager-1, wait/eagerness
	}
	t.sent, t.probeAt = t.sent+1, now+t.jitter(wait)
	probe := &frame.Data{Packet: make(frame.Packet, t.Format.PacketSize())}
	probe.Sender, probe.Epoch, probe.Generation = t.Identity.ID, t.Start, t.sent
	t.sentAt[t.sent%remembered] = now
	t.writeEchoes(now, probe.Packet)
	t.Format.Commit(probe, nil)
	probe.Sign(t.Identity)
	return t.Format.Encode(probe)
}

// TakeProbe counts a probe whose header could be read.
func (t *Table) TakeProbe(now time.Duration, probe *frame.Heard) {
	header := &probe.Header
	m, number := t.meters[header.Sender], version{header.Epoch, header.Generation}
	if header.Sender == t.Identity.ID {
		t.noteOwnID(header)
		return
	}
	// A replayed probe must not make a link look better, or alive.
	// But a node that lost its count of starts must not be shut out by the probes of a higher one.
	if m != nil && !number.after(m.newest) && (number.start == m.newest.start || !m.silent(now, t.interval)) {
		return
	}
	if !header.Authentic(t.Roster) {
		t.noteStranger(header.Sender)
		return
	}
	if m == nil || number.start > m.newest.start || m.silent(now, t.interval) {
		m = &meter{newest: version{number.start, number.count - 1}, heardAt: now}
		t.meters[header.Sender] = m
		t.eager, t.probeAt = eagerProbes, min(t.probeAt, now+t.interval/eagerness)
		t.brief()
	}
	packet, whole := probe.Packet(nil)
	if m.record(now, number, whole); whole {
		t.readEchoes(now, m, packet)
	}
}

// hearings returns what an advert of this moment would say.
func (t *Table) hearings(now time.Duration) []frame.Hearing {
	var heard []frame.Hearing
	for _, node := range slices.Sorted(maps.Keys(t.meters)) {
		if m := t.meters[node]; !m.silent(now, t.interval) {
			whole, headers := m.shares()
			heard = append(heard, frame.Hearing{From: node, Whole: toByte(whole), Headers: toByte(headers)})
		}
	}
	if len(heard) > frame.MaxMembers {
		slices.SortStableFunc(heard, func(a, b frame.Hearing) int { return cmp.Compare(b.Whole, a.Whole) })
		heard = heard[:frame.MaxMembers]
		slices.SortFunc(heard, func(a, b frame.Hearing) int { return cmp.Compare(a.From, b.From) })
	}
	return heard
}

func toByte(share float64) uint8 { return uint8(share*255 + 0.5) }

func toShare(b uint8) float64 { return float64(b) / 255 }

// version orders one node's probes, or its adverts, across its restarts.
type version struct{ start, count uint32 }

func (v version) after(other version) bool {
	return v.start > other.start || v.start == other.start && v.count > other.count
}
