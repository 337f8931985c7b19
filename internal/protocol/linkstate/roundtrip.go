package linkstate

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// A beacon names the newest beacon of some neighbours, and says for how long that was
// held. The neighbour then knows the round trip, with all queues on the way, and no
// loss can be mistaken for delay.
const (
	roundTripSize = 10 // in a probe's packet: node u16, beacon u32, microseconds held u32; the rest is zeros
	remembered    = 64 // times of this node's own beacons
)

// roundTrips returns one for each neighbour, in random order, since not all may fit.
func (t *Table) roundTrips(now time.Duration) (trips []frame.RoundTrip) {
	nodes := slices.Sorted(maps.Keys(t.meters))
	t.random.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	for _, node := range nodes {
		m := t.meters[node]
		if held := (now - m.heardAt).Microseconds(); held <= math.MaxUint32 && !t.silent(now, m) {
			trips = append(trips, frame.RoundTrip{To: node, Count: m.newest.count, Microseconds: uint32(held)})
		}
	}
	return trips
}

func writeRoundTrips(packet frame.Packet, trips []frame.RoundTrip) {
	for _, trip := range trips[:min(len(trips), len(packet)/roundTripSize)] {
		binary.BigEndian.PutUint16(packet, uint16(trip.To))
		binary.BigEndian.PutUint32(packet[2:], trip.Count)
		binary.BigEndian.PutUint32(packet[6:], trip.Microseconds)
		packet = packet[roundTripSize:]
	}
}

func readRoundTrips(packet frame.Packet) (trips []frame.RoundTrip) {
	for ; len(packet) >= roundTripSize; packet = packet[roundTripSize:] {
		if count := binary.BigEndian.Uint32(packet[2:]); count > 0 {
			trips = append(trips, frame.RoundTrip{To: frame.NodeID(binary.BigEndian.Uint16(packet)), Count: count, Microseconds: binary.BigEndian.Uint32(packet[6:])})
		}
	}
	return trips
}

func (t *Table) timeRoundTrip(now time.Duration, m *meter, trips []frame.RoundTrip) {
	for _, trip := range trips {
		if trip.To == t.Identity.ID && trip.Count > 0 && trip.Count <= t.sent && t.sent-trip.Count < remembered {
			held := time.Duration(trip.Microseconds) * time.Microsecond
			m.roundTrip = max(now-t.sentAt[trip.Count%remembered]-held, m.roundTrip*3/4) // quick to rise, and slow to fall
			return
		}
	}
}

// RoundTrip returns how long a neighbour has lately taken to answer, or 0 if it has not been heard lately.
func (t *Table) RoundTrip(now time.Duration, node frame.NodeID) time.Duration {
	if m := t.meters[node]; m != nil && now-m.heardAt < minSilence*t.interval {
		return m.roundTrip
	}
	return 0
}
