package station_test

import (
	"errors"
	"net/netip"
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

// No disk has a record of such a flow, so the plan has to show that a node cannot have sent frames of it before.
func TestAParentInAFlowOfPacketsTakesAChildForAGhostOnlyIfItIsSure(t *testing.T) {
	useFormat(t, codedVersion2)
	for name, c := range map[string]struct {
		paths      []string
		start      uint16
		epoch      uint32
		generation uint32
		avoided    int
	}{
		"the first plan":             {[]string{"abcd", "ab"}, 0, 1, 0, 1},
		"a plan of another start":    {[]string{"abcd"}, 7, 1, 0, 0},
		"a later plan":               {[]string{"abcd"}, 0, 2, 0, 0},
		"beyond what was in flight":  {[]string{"abcd"}, 0, 2, 2 * frame.MaxWindow, 1},
		"the same, beside two lanes": {[]string{"abcd", "ab"}, 0, 2, 2 * frame.MaxWindow, 0},
	} {
		plan := planOf(c.paths...)
		plan.Flow.Nonce, plan.Epoch = plan.Flow.Nonce.ForPackets(), c.epoch
		for range plan.Members() {
			plan.Starts = append(plan.Starts, c.start)
		}
		net := newAir(t, "a-b b-c c-d", trust.Full)
		net.mute(d)
		s := scriptOn(net, plan)
		s.hand(d, &frame.Ack{Round: s.round(c.generation)}, b)
		s.show(b, mix(id('c'), mix(b, s.packet(c.generation, "never sent"))))
		if avoided := eventsAt[event.Avoided](net, b); len(avoided) != c.avoided {
			t.Errorf("%s: b avoids %v", name, avoided)
		}
	}
}

func TestAPlanOfPacketsHasAStartForEachMember(t *testing.T) {
	plan := planOf("abd")
	plan.Flow.Nonce, plan.Starts = plan.Flow.Nonce.ForPackets(), []uint16{0}
	if _, err := frame.UnmarshalNotice(frame.MarshalNotice(plan)); err == nil || plan.Names(c, 0) || plan.Names(a, 0) {
		t.Error("it was taken with too few, or names a node that has none")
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
	for _, f := range net.nodes[d].Flows() {
		if plan := f.Plan; plan.Flow.Nonce.CarriesPackets() && (!plan.Names(a, 1) || !plan.Names(d, 5)) {
			t.Errorf("the plan has the starts %v", plan.Starts)
		}
	}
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
