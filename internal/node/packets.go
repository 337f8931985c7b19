package node

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/awdog/internal/node/router"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/station"
)

// This file is an IP packet's way through the loop: from the host (tunnel.go) or a program's
// socket (sockets.go) into the station, and back out.

// A flood of packets with no path gets no flood of answers.
const (
	unreachableBurst  = 50
	unreachableRefill = 10 * time.Millisecond
)

// applyNetwork takes up the addresses of the roster in force.
func (n *Node) applyNetwork() {
	n.router = router.New(n.members.Roster, n.self.ID, func(node frame.NodeID) float64 { return n.station.Distance(n.now(), node) })
	n.offerToTakePackets()
	n.configureTunnel()
}

func (n *Node) offerToTakePackets() { n.station.TakePackets(n.tunnel != nil || len(n.sockets) > 0) }

// takeFromHost sends on a packet that the host has routed to the interface.
func (n *Node) takeFromHost(bytes []byte) {
	packet, err := ip.Parse(bytes)
	if err != nil {
		n.counters.PacketsMalformed.Add(1)
		return
	}
	if err := n.sendPacket(packet); !errors.Is(err, router.ErrUnroutable) && !errors.Is(err, station.ErrNoPath) {
		return
	}
	// Linux drops a packet from outside that has one of its own addresses, so the answer seems to be the destination's.
	if answer, allowed := packet.Unreachable(packet.Destination); allowed && n.unreachables.Spend(time.Since(n.started), unreachableBurst, unreachableRefill) {
		n.giveToHost(answer)
	}
}

// sendPacket hands a packet to the station, and counts what became of it.
func (n *Node) sendPacket(packet ip.Packet) error {
	to, err := n.router.Outward(packet)
	if err == nil {
		err = n.station.SendPacket(n.now(), packet, to...)
	}
	switch {
	case err == nil:
		n.counters.PacketsSent.Add(1)
	case errors.Is(err, router.ErrForeignSource):
		n.counters.PacketsForeign.Add(1)
		n.warnings.raise(time.Now(), eventHold, packetTopic,
			"this host sends packets from addresses that the roster does not give to this node, and they are dropped; list their network under its subnets")
	case errors.Is(err, station.ErrTooMany):
		n.counters.PacketsDropped.Add(1)
	default:
		n.counters.PacketsUnroutable.Add(1)
	}
	return err
}

// takeFromMesh hands over the packets that their sender may send here.
func (n *Node) takeFromMesh(e event.Packets) {
	n.counters.BytesReceived.Add(int64(len(e.Data)))
	for bytes := range envelope.Split(e.Data) {
		packet, err := ip.Parse(bytes)
		if err != nil {
			n.counters.PacketsMalformed.Add(1)
			continue
		}
		if err := n.router.Inward(e.From, packet); err != nil {
			n.counters.PacketsForeign.Add(1)
			n.warnings.raise(time.Now(), eventHold, packetTopic,
				fmt.Sprintf("a packet from %s was dropped, since %v; see that both have the same roster", n.members.Name(e.From), err))
			continue
		}
		n.counters.PacketsReceived.Add(1)
		n.deliverPacket(packet)
	}
}

// deliverPacket prefers a program's socket. A group's packets go to the host as well.
func (n *Node) deliverPacket(packet ip.Packet) {
	taken := n.giveToSocket(packet)
	switch {
	case taken && !packet.Destination.IsMulticast():
	case n.tunnel != nil:
		n.giveToHost(packet)
	case !taken:
		n.counters.PacketsUnroutable.Add(1)
	}
}

// addresses returns a node's own, as text.
func (n *Node) addresses(node frame.NodeID) []string {
	addresses := []string{}
	for address := range slices.Values(n.members.Addresses(node)) {
		addresses = append(addresses, address.Addr().String())
	}
	return addresses
}
