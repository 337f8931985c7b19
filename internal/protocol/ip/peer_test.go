package ip

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"testing"

	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
	"gvisor.dev/gvisor/pkg/tcpip"
	peersum "gvisor.dev/gvisor/pkg/tcpip/checksum"
	"gvisor.dev/gvisor/pkg/tcpip/header"
)

// These tests hold our packets against gVisor's and golang.org/x/net's reading of them.

func peerAddress(address netip.Addr) tcpip.Address { return tcpip.AddrFromSlice(address.AsSlice()) }

// peerPayload returns what follows the header, in a packet that gVisor takes to be between the same addresses.
func peerPayload(t *testing.T, p Packet) []byte {
	t.Helper()
	var network header.Network = header.IPv6(p.Bytes)
	valid := header.IPv6(p.Bytes).IsValid(len(p.Bytes))
	if p.Source.Is4() {
		network, valid = header.IPv4(p.Bytes), header.IPv4(p.Bytes).IsValid(len(p.Bytes))
	}
	if !valid || network.SourceAddress() != peerAddress(p.Source) || network.DestinationAddress() != peerAddress(p.Destination) {
		t.Fatalf("%x is not from %v to %v", p.Bytes, p.Source, p.Destination)
	}
	return network.Payload()
}

func checkBuilt(t *testing.T, p Packet, protocol tcpip.TransportProtocolNumber) {
	t.Helper()
	four, six := header.IPv4(p.Bytes), header.IPv6(p.Bytes)
	if p.Source.Is4() && (!four.IsChecksumValid() || four.TransportProtocol() != protocol) || p.Source.Is6() && six.TransportProtocol() != protocol {
		t.Fatalf("%x has a wrong checksum or protocol", p.Bytes)
	}
}

func checkDatagram(t *testing.T, d Datagram) {
	t.Helper()
	p := d.Packet()
	checkBuilt(t, p, header.UDPProtocolNumber)
	got := header.UDP(peerPayload(t, p))
	if got.SourcePort() != d.From.Port() || got.DestinationPort() != d.To.Port() || int(got.Length()) != len(got) || !bytes.Equal(got.Payload(), d.Data) {
		t.Fatalf("%x is not %v", p.Bytes, d)
	}
	if got.Checksum() == 0 || !got.IsChecksumValid(peerAddress(p.Source), peerAddress(p.Destination), peersum.Checksum(d.Data, 0)) {
		t.Fatalf("%x has a wrong checksum", p.Bytes)
	}
}

// checkUnreachable reports whether the packet is answered.
func checkUnreachable(t *testing.T, p Packet) bool {
	t.Helper()
	answer, allowed := p.Unreachable(p.Destination)
	if !allowed {
		return false
	}
	want, protocol, longest := icmp.Message{Type: ipv4.ICMPTypeDestinationUnreachable, Code: 1}, header.ICMPv4ProtocolNumber, 576
	var pseudoHeader []byte
	if p.Source.Is6() {
		want, protocol, longest = icmp.Message{Type: ipv6.ICMPTypeDestinationUnreachable, Code: 3}, header.ICMPv6ProtocolNumber, 1280
		pseudoHeader = icmp.IPv6PseudoHeader(p.Destination.AsSlice(), p.Source.AsSlice())
	}
	checkBuilt(t, answer, protocol)
	got := peerPayload(t, answer)
	room := longest - (len(answer.Bytes) - len(got)) - icmpHeaderSize
	want.Body = &icmp.DstUnreach{Data: p.Bytes[:min(len(p.Bytes), room)]}
	if wire, err := want.Marshal(pseudoHeader); err != nil || !bytes.Equal(got, wire) || answer.Destination != p.Source {
		t.Fatalf("the answer is %x, and should be %x: %v", got, wire, err)
	}
	if _, again := answer.Unreachable(p.Source); again {
		t.Fatalf("the answer %x is answered", answer.Bytes)
	}
	return true
}

func TestOtherStacksTakeOurDatagramsAndErrors(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, ends := range [][2]netip.Addr{{here4, there4}, {here6, there6}} {
		for size := range MaxDatagram + 1 {
			d := Datagram{netip.AddrPortFrom(ends[0], uint16(random.Uint64())), netip.AddrPortFrom(ends[1], 7), make([]byte, size)}
			_, _ = random.Read(d.Data) // It never fails.
			if checkDatagram(t, d); !checkUnreachable(t, d.Packet()) {
				t.Fatalf("%v is not answered", d)
			}
		}
		// One of these has a sum of zero.
		for port := range 1 << 16 {
			checkDatagram(t, Datagram{From: netip.AddrPortFrom(ends[0], uint16(port)), To: netip.AddrPortFrom(ends[1], 7)})
		}
	}
}

func FuzzParse(f *testing.F) {
	ack := []byte{12: tcpHeaderSize << 2, 13: ackFlag, 19: 0}
	for _, ends := range [][2]netip.Addr{{here4, there4}, {here6, there6}} {
		f.Add(carrying(ends[0], ends[1], udp, 0, 1, 0, 2, 0, 9, 0, 0, 'x').Bytes)
		f.Add(carrying(ends[0], ends[1], tcp, ack...).Bytes)
		f.Add(carrying(ends[0], ends[1], icmp6, 128).Bytes)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse(data)
		if err != nil {
			return
		}
		if payload := peerPayload(t, p); p.payload != nil && !bytes.Equal(p.payload, payload) {
			t.Fatalf("the payload is %x, and should be %x", p.payload, payload)
		}
		checkUnreachable(t, p)
		if segment := header.TCP(p.payload); p.IsBareAck() && (segment.Flags() != header.TCPFlagAck || len(segment.Payload()) > 0) || p.Supersedes(p) {
			t.Fatalf("%x is no bare acknowledgement, or supersedes itself", data)
		}
		if d, isUDP := p.Datagram(); isUDP && len(d.Data) <= MaxDatagram {
			if checkDatagram(t, d); d.Packet().Connection() != p.Connection() {
				t.Fatalf("%v is of another connection than %x", d, data)
			}
		}
	})
}
