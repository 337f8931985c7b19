package station_test

import (
	"errors"
	"net/netip"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about what a station refuses of IP packets, and of the flows that carry them.

func udpPacket(port uint16, size int) ip.Packet {
	address := netip.MustParseAddr("10.0.0.1")
	return ip.Datagram{From: netip.AddrPortFrom(address, port), To: netip.AddrPortFrom(address.Next(), 1), Data: make([]byte, size)}.Packet()
}

// packetSizes returns those of the datagrams that a node has handed over.
func (n *air) packetSizes(node frame.NodeID) (sizes []int) {
	for _, packets := range eventsAt[event.Packets](n, node) {
		for bytes := range envelope.Split(packets.Data) {
			datagram, _ := must(ip.Parse(bytes)).Datagram()
			sizes = append(sizes, len(datagram.Data))
		}
	}
	return sizes
}

func TestAPacketThatCannotArriveIsRefused(t *testing.T) {
	if err := newAir(t, "a-d", trust.Full).nodes[a].SendPacket(0, udpPacket(1, 1), d); !errors.Is(err, station.ErrVersion1) {
		t.Errorf("under version 1: %v", err)
	}
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d a-e b-c", trust.Full)
	net.nodes[e].TakePackets(true)
	send := func(to ...frame.NodeID) error { return net.nodes[a].SendPacket(net.now, udpPacket(1, 1), to...) }
	if err := send(c); !errors.Is(err, station.ErrNoPath) {
		t.Errorf("with no path: %v", err)
	}
	if err := errors.Join(send(d), send(e)); err != nil || !net.nodes[a].SendsPackets() {
		t.Fatalf("nothing is under way: %v", err)
	}
	if net.pass(moment); !errors.Is(send(d), station.ErrNoPath) || len(net.packetSizes(d)) > 0 || len(net.packetSizes(e)) != 1 {
		t.Errorf("d, which takes none, got %v, and e %v", net.packetSizes(d), net.packetSizes(e))
	}
	net.pass(5 * time.Second)
	if own := net.nodes[a]; own.SendsPackets() || own.Distance(net.now, d) < 1000 || own.Distance(net.now, e) != 1 {
		t.Errorf("d is at %v, and e at %v", own.Distance(net.now, d), own.Distance(net.now, e))
	}
	for other := range frame.NodeID(600) {
		if errors.Is(send(e, 100+other), station.ErrTooMany) {
			return
		}
	}
	t.Error("a takes packets for any number of groups")
}

func TestASmallPacketOvertakesOnlyOtherConnections(t *testing.T) {
	useFormat(t, leanVersion2)
	for port, overtakes := range map[uint16]bool{1: false, 2: true} {
		net := newAir(t, "a-b b-d", trust.Full)
		net.nodes[d].TakePackets(true)
		send := func(port uint16, size int) {
			if err := net.nodes[a].SendPacket(net.now, udpPacket(port, size), d); err != nil {
				t.Fatal(err)
			}
		}
		for range 20 {
			send(1, 1400)
		}
		net.pass(10 * slot)
		send(port, 1)
		net.pass(time.Second)
		if sizes := net.packetSizes(d); len(sizes) != 21 || (sizes[20] != 1) != overtakes {
			t.Errorf("from port %d: d got %v", port, sizes)
		}
	}
}

// No disk has a record of such a flow. Its lead can give a restarted relay the plan again, and replay the frames of that relay's child.
func TestAParentInAFlowOfPacketsTakesNoChildForAGhost(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-c c-d", trust.Full)
	net.nodes[d].TakePackets(true)
	var recorded [][]byte
	net.onFrame = func(from frame.NodeID, wire []byte) {
		if from == c {
			recorded = append(recorded, slices.Clone(wire))
		}
	}
	if err := net.nodes[a].SendPacket(net.now, udpPacket(1, 1400), d); err != nil {
		t.Fatal(err)
	}
	net.pass(time.Second)
	net.onFrame = nil
	net.mute(a)
	net.restart(b, 9)
	net.tell(a, eventsAt[event.Planned](net, a)[0].Plan, b)
	for _, wire := range recorded {
		net.broadcast(c, wire)
	}
	if avoided := eventsAt[event.Avoided](net, b); len(avoided) > 0 || len(net.nodes[b].Flows()) != 1 {
		t.Errorf("b avoids %v, or is not in the flow", avoided)
	}
}

func TestPacketsWaitForANewNodesLinksAndThenOnlySoLong(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d", trust.Full)
	net.senseLinks()
	net.restart(d, 5)
	net.nodes[d].TakePackets(true)
	own := net.nodes[a]
	stream := must(own.OpenStream(station.StreamConfig{Name: "video", Receivers: []frame.NodeID{d}, MaxAge: time.Minute}))
	stream.Send(net.now, []byte("one"))
	if stream.Send(net.now, []byte("two")); own.SendsPackets() {
		t.Error("a user's stream counts as packets")
	}
	if err := own.SendPacket(net.now, udpPacket(1, 1000), d); err != nil {
		t.Fatal(err)
	}
	net.pass(moment)
	own.Distance(net.now, d)
	net.until(func() bool { return len(net.packetSizes(d)) > 0 })
	if dropped := eventsAt[event.PacketsDropped](net, a); len(dropped) > 0 {
		t.Fatalf("a dropped %v", dropped)
	}
	net.loses = dropsData(a)
	for range 300 {
		_ = own.SendPacket(net.now, udpPacket(1, 1000), d) // There is a path, as the first one showed.
	}
	if net.pass(10 * time.Second); len(eventsAt[event.PacketsDropped](net, a)) == 0 || own.Distance(net.now, d) < 1000 {
		t.Errorf("a dropped none, or d is still at %v", own.Distance(net.now, d))
	}
}

// TCP counts them to find a loss.
func TestRepeatedAcknowledgementsAllArrive(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d", trust.Full)
	net.nodes[d].TakePackets(true)
	for _, number := range []byte{1, 2, 2, 2} {
		segment := [40]byte{0: 0x45, 3: 40, 9: 6, 31: number, 32: 0x50, 33: 0x10}
		if err := net.nodes[a].SendPacket(net.now, must(ip.Parse(segment[:])), d); err != nil {
			t.Fatal(err)
		}
	}
	if net.pass(moment); len(net.packetSizes(d)) != 3 {
		t.Errorf("d got %d, of which the first should have been replaced", len(net.packetSizes(d)))
	}
}
