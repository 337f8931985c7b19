package station

import (
	"errors"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/backlog"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
)

// This file carries IP packets. Those for one node, or one group, share a conduit of two streams:
// small packets go at once and alone, and the rest is gathered into generations, mixed and watched.
// To keep its order, a connection takes its waiting packets along to the second, and stays there until all
// are confirmed. Only a small packet that has left already can be overtaken, if something delays it.

const (
	smallPacket = 300  // bytes at most
	connections = 1024 // that a conduit tells apart
	maxConduits = 512

	maxPacketBacklog = 4 << 20 // bytes, in all conduits together
	packetIdle       = 30 * time.Second
	packetFlowAge    = 5 * time.Minute

	// A conduit that has failed, or has had nothing confirmed for so long, counts as not working.
	failureMemory = time.Minute
	maxUnanswered = 5 * time.Second
)

// The reasons for which SendPacket refuses a packet.
var (
	ErrNoPath   = errors.New("no path")
	ErrVersion1 = errors.New("IP takes frames of version 2, and this mesh has version 1")
	ErrTooMany  = errors.New("packets are under way to too many nodes")
)

// conduit carries the packets for one set of receivers.
type conduit struct {
	key         conduitKey
	small, bulk *Stream
}

type conduitKey struct {
	receivers [frame.MaxLanes]frame.NodeID
	count     int
}

// conduits is a station's side of IP.
type conduits struct {
	byKey   map[conduitKey]*conduit
	all     []*conduit // in a fixed order, so that runs repeat
	backlog int        // bytes
	// If some streams are resting, none of them has work before restEnd.
	resting bool
	restEnd time.Duration
	// distances has those that were asked for since the links last changed.
	distances map[frame.NodeID]float64
}

// TakePackets says whether the node has a use for IP packets. If not it refuses them, and their sender is told.
func (s *Station) TakePackets(takes bool) { s.flows.TakesPackets = takes }

// SendPacket queues a packet for from 1 to [frame.MaxLanes] other nodes. It keeps none of the bytes.
func (s *Station) SendPacket(now time.Duration, packet ip.Packet, to ...frame.NodeID) error {
	s.node.Now = now
	if !s.node.Format.Version2() {
		return ErrVersion1
	}
	// A node that has just started knows no paths yet, and the packet waits for them.
	reached := func(node frame.NodeID) bool { return !math.IsInf(s.pathCost(node), 1) }
	if now >= s.settledFor() && !slices.ContainsFunc(to, reached) {
		return ErrNoPath
	}
	c := s.conduitTo(to)
	if c == nil {
		return ErrTooMany
	}
	connection := backlog.Connection(packet.Connection() % connections)
	stream := c.small
	if len(packet.Bytes) > smallPacket || c.bulk.carries(connection) {
		stream = c.bulk
	}
	if now < stream.retryAt {
		return ErrNoPath
	}
	if stream == c.bulk {
		c.small.waiting.Move(connection, &stream.waiting)
	}
	stream.pushPacket(connection, packet)
	s.limitBacklog(stream)
	return nil
}

// SendsPackets reports whether some of this node's packets wait, or are not confirmed yet.
func (s *Station) SendsPackets() bool {
	for st := range s.conduits.streams {
		if !st.waiting.Empty() || st.unconfirmedSince() != Never {
			return true
		}
	}
	return false
}

func (s *Station) conduitTo(receivers []frame.NodeID) *conduit {
	key := conduitKey{count: len(receivers)}
	copy(key.receivers[:], receivers)
	cs := &s.conduits
	if c := cs.byKey[key]; c != nil || len(cs.all) >= maxConduits {
		return c
	}
	open := func(name string, small bool) *Stream {
		stream := &Stream{station: s, config: StreamConfig{Name: name, Receivers: slices.Clone(receivers)}, packets: &packetState{small: small}}
		stream.waiting.Total = &cs.backlog
		return stream
	}
	c := &conduit{key, open("ip, small packets", true), open("ip", false)}
	if cs.byKey == nil {
		cs.byKey = make(map[conduitKey]*conduit)
	}
	cs.byKey[key], cs.all = c, append(cs.all, c)
	return c
}

// limitBacklog drops packets from the longest queue, so that a flood to one node spares the others.
func (s *Station) limitBacklog(grown *Stream) {
	for grown.waiting.Size() > maxStreamBacklog {
		grown.waiting.Shed()
		grown.noteDropped(1)
	}
	for s.conduits.backlog > maxPacketBacklog {
		longest := grown
		for _, stream := range s.streams {
			if stream.packets != nil && stream.waiting.Size() > longest.waiting.Size() {
				longest = stream
			}
		}
		longest.waiting.Shed()
		longest.noteDropped(1)
	}
}

// sweepConduits forgets those that have nothing to carry and no failure to remember.
func (s *Station) sweepConduits() {
	cs := &s.conduits
	cs.all = slices.DeleteFunc(cs.all, func(c *conduit) bool {
		c.bulk.forgetConfirmed()
		unused := c.small.Idle() && c.bulk.Idle() && (c.works() || len(cs.all) >= maxConduits)
		if unused {
			delete(cs.byKey, c.key)
		}
		return unused
	})
	clear(cs.distances)
}

func (c *conduit) works() bool { return c.small.works() && c.bulk.works() }

// Distance returns the expected transmissions on the best path to a node, or +Inf if there is none.
// A node that has lately not taken packets is further than any that has.
func (s *Station) Distance(now time.Duration, node frame.NodeID) float64 {
	const notWorking = 1e9
	s.node.Now = now
	if c := s.conduits.byKey[conduitKey{[frame.MaxLanes]frame.NodeID{node}, 1}]; c != nil && !c.works() {
		return s.pathCost(node) + notWorking
	}
	return s.pathCost(node)
}

func (s *Station) pathCost(node frame.NodeID) float64 {
	cs := &s.conduits
	cost, known := cs.distances[node]
	if !known {
		if cs.distances == nil {
			cs.distances = make(map[frame.NodeID]float64)
		}
		cost = s.node.Graph.Distance(s.node.Self(), node, s.node.Ledger.Convicted)
		cs.distances[node] = cost
	}
	return cost
}

// packetState is what a stream of packets has beyond a user's stream.
type packetState struct {
	small       bool
	listed      bool          // among the station's streams, which it is only while it has work
	hurried     bool          // something waits that is no bare acknowledgement
	failedUntil time.Duration // it counts as not working
	// takenAt is when the flow last took a packet of each connection that may still have one there.
	takenAt map[backlog.Connection]time.Duration
}

func (st *Stream) pushPacket(connection backlog.Connection, packet ip.Packet) {
	s, p := st.station, st.packets
	st.list()
	st.usedAt = s.node.Now
	// A generation's packets arrive together, and so do their acknowledgements. The last says it all.
	if newest := st.waiting.Newest(connection); len(newest) == len(packet.Bytes) && packet.IsBareAck() {
		if earlier, err := ip.Parse(newest); err == nil && packet.Supersedes(earlier) {
			copy(newest, packet.Bytes)
			return
		}
	}
	p.hurried = p.hurried || !packet.IsBareAck()
	st.waiting.Push(backlog.Datagram{Connection: connection, At: s.node.Now, Data: packet.Bytes})
}

// carries reports whether a packet of a connection may still be on its way in this stream.
func (st *Stream) carries(connection backlog.Connection) bool {
	takenAt, taken := st.packets.takenAt[connection]
	return taken && takenAt >= st.unconfirmedSince() || st.waiting.Has(connection)
}

// unconfirmedSince returns when the flow got the oldest of the data that it still has, or Never.
func (st *Stream) unconfirmedSince() time.Duration {
	if st.out == nil || st.out.flow == nil {
		return Never
	}
	return st.out.flow.UnconfirmedSince()
}

func (st *Stream) forgetConfirmed() {
	since := st.unconfirmedSince()
	for connection, takenAt := range st.packets.takenAt {
		if takenAt < since {
			delete(st.packets.takenAt, connection)
		}
	}
}

func (st *Stream) works() bool {
	now := st.station.node.Now
	if now-st.unconfirmedSince() > max(maxUnanswered, st.station.node.Slots(graceSlots/4)) {
		st.packets.failedUntil = now + failureMemory
	}
	return now >= st.packets.failedUntil
}
