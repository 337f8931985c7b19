package linkstate

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// A probe's packet echoes the newest probe of each neighbour, and says for how long
// that was held. The neighbour then knows the round trip, with all queues on the
// way, and no loss can be mistaken for delay.

const (
	echoSize   = 10 // node u16, probe u32, microseconds held u32; the rest is zeros
	remembered = 64 // times of this node's own probes
)

func (t *Table) writeEchoes(now time.Duration, packet frame.Packet) {
	nodes := slices.Sorted(maps.Keys(t.meters))
	t.random.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] }) // not all may fit
	for _, node := range nodes {
		m := t.meters[node]
		if held := (now - m.heardAt).Microseconds(); held <= math.MaxUint32 && len(packet) >= echoSize {
			binary.BigEndian.PutUint16(packet, uint16(node))
			binary.BigEndian.PutUint32(packet[2:], m.newest.count)
			binary.BigEndian.PutUint32(packet[6:], uint32(held))
			packet = packet[echoSize:]
		}
	}
}

func (t *Table) readEchoes(now time.Duration, m *meter, packet frame.Packet) {
	for ; len(packet) >= echoSize; packet = packet[echoSize:] {
		probe := binary.BigEndian.Uint32(packet[2:])
		if frame.NodeID(binary.BigEndian.Uint16(packet)) == t.Identity.ID && probe > 0 && probe <= t.sent && t.sent-probe < remembered {
			held := time.Duration(binary.BigEndian.Uint32(packet[6:])) * time.Microsecond
			m.roundTrip = max(now-t.sentAt[probe%remembered]-held, m.roundTrip*3/4) // quick to rise, and slow to fall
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
