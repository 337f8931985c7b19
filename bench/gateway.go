package main

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"time"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/signature"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

const (
	fewPeers    = 20
	manyPeers   = 200
	gatewayData = 2 * megabyte
	gatewaySlot = 100 * time.Microsecond
	bulkPacket  = 1400 // bytes of data
	smallPacket = 40
)

// star is a gateway, node 0, and its peers, each of which hears only it. It has four flows with each:
// for small packets and for bulk, in both directions.
type star struct {
	nodes   []*station.Station
	now     time.Duration
	packets [2]ip.Packet // small and bulk
	arrived int          // packets, unchanged
	err     error
}

func newStar(random *rand.Rand, peers int) *star {
	s, graph, lean := new(star), make(route.Graph, peers+1), must(frame.NewFormat(frame.Options{Version: 2}))
	var private []ed25519.PrivateKey
	members := &roster{verify: func(ed25519.PublicKey, []byte, []byte) bool { return true }} // until the timing begins
	for id := range graph {
		private = append(private, newKey(random))
		if members.keys = append(members.keys, publicOf(private[id])); id > 0 {
			graph[0] = append(graph[0], route.Link{To: frame.NodeID(id), Data: 1, Control: 1})
			graph[id] = []route.Link{{To: 0, Data: 1, Control: 1}}
		}
	}
	for id, key := range private {
		seed := [32]byte(publicOf(key))
		node := must(station.New(station.Config{
			Identity: frame.Identity{ID: frame.NodeID(id), Key: key}, Roster: members, Graph: graph, Format: lean,
			Rate: 8 * frame.Size * int64(time.Second/gatewaySlot), Defence: trust.Full, Alpha: alpha, CheckRate: 1, Seed: seed, Secrets: rand.NewChaCha8(seed),
		}))
		node.TakePackets(true)
		s.nodes = append(s.nodes, node)
	}
	port := netip.MustParseAddrPort("[fd00::1]:1")
	for i, size := range []int{smallPacket, bulkPacket} {
		s.packets[i] = ip.Datagram{From: port, To: port, Data: randomBytes(random, size)}.Packet()
	}
	for peer := 1; peer <= peers; peer++ {
		for _, packet := range s.packets {
			s.send(0, peer, packet)
			s.send(peer, 0, packet)
		}
		s.await(s.nodes, 4*peer)
	}
	for s.err == nil && s.busy() {
		s.step(s.nodes)
	}
	members.verify = signature.Verify
	return s
}

func (s *star) busy() bool {
	for _, node := range s.nodes {
		if node.SendsPackets() {
			return true
		}
	}
	return false
}

func (s *star) send(from, to int, packet ip.Packet) {
	if err := s.nodes[from].SendPacket(s.now, packet, frame.NodeID(to)); err != nil {
		s.err = err
	}
}

func (s *star) await(nodes []*station.Station, packets int) {
	for s.err == nil && s.arrived < packets {
		s.step(nodes)
	}
}

// step gives each of the nodes a turn, and moves on to when one of them has work.
func (s *star) step(nodes []*station.Station) {
	for id, node := range nodes {
		if node.Wake() > s.now {
			continue
		}
		hearers := nodes[:1]
		if id == 0 {
			hearers = nodes[1:]
		}
		if wire, _ := node.Transmit(s.now); wire != nil {
			for _, hearer := range hearers {
				hearer.Receive(s.now, wire)
			}
		}
	}
	next := station.Never
	for _, node := range nodes {
		s.count(node.Events())
		next = min(next, node.Wake())
	}
	// By this time an idle flow would begin to send.
	if s.now = max(next, s.now+gatewaySlot); s.now > station.KeepAlive {
		s.err = fmt.Errorf("only %d packets arrived in time", s.arrived)
	}
}

func (s *star) count(events []event.Event) {
	for _, e := range events {
		if e, ok := e.(event.Packets); ok {
			for packet := range envelope.Split(e.Data) {
				if bytes.Equal(packet, s.packets[0].Bytes) || bytes.Equal(packet, s.packets[1].Bytes) {
					s.arrived++
				}
			}
		}
	}
}

// side sends bulk to one peer, while the gateway's other flows are open and idle.
func (s *star) side(size int) (side, func() error) {
	const window = 128 // packets
	before, count := s.arrived, size/bulkPacket
	what := fmt.Sprintf("a packet of %d MB, at a gateway with %d flows and at its peer", size/megabyte, len(s.nodes[0].Flows()))
	run := func(pause func(float64)) {
		for sent := 1; sent <= count; sent++ {
			s.send(0, 1, s.packets[1])
			if s.await(s.nodes[:2], before+sent-window); sent%window == 0 {
				pause(float64(sent) / float64(count))
			}
		}
		s.await(s.nodes[:2], before+count)
	}
	return side{what, count, run}, func() error {
		if s.err == nil && s.arrived != before+count {
			return fmt.Errorf("%d of %d packets arrived", s.arrived-before, count)
		}
		return s.err
	}
}

// gatewayRound compares a gateway that has some peers and carries some bytes with one that has few of both.
func gatewayRound(peers, size int) func(*rand.Rand) *round {
	return func(random *rand.Rand) *round {
		large, checkLarge := newStar(random, peers).side(size)
		small, checkSmall := newStar(random, fewPeers).side(gatewayData)
		return &round{large, small, func() error { return errors.Join(checkLarge(), checkSmall()) }}
	}
}

// memoryRow compares what the same two gateways keep, for each flow.
type memoryRow struct {
	key         string
	peers, size int
}

func (m memoryRow) name() string { return m.key }

func (m memoryRow) measure(seed uint64, _ time.Duration) (result, error) {
	large, largeErr := gatewayMemory(seed, m.peers, m.size)
	small, smallErr := gatewayMemory(seed, fewPeers, gatewayData)
	return atMost(1.1).judge([]result{{Numerator: large, Denominator: small}}), errors.Join(largeErr, smallErr)
}

// gatewayMemory returns what the heap loses with the gateway.
func gatewayMemory(seed uint64, peers, size int) (cost, error) {
	s := newStar(rand.New(rand.NewPCG(seed, 0)), peers)
	traffic, check := s.side(size)
	traffic.run(func(float64) {})
	flows, with := len(s.nodes[0].Flows()), liveHeap()
	s.nodes[0] = nil
	kept := float64(with-liveHeap()) / float64(flows)
	return cost{What: fmt.Sprintf("kept for each of a gateway's %d flows, after %d MB", flows, size/megabyte), Bytes: kept}, check()
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // The first leaves the pools' spares.
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
