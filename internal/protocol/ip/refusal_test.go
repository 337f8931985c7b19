package ip

import (
	"bytes"
	"net/netip"
	"slices"
	"testing"
)

var (
	here4, there4 = netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	here6, there6 = netip.MustParseAddr("fd00::1"), netip.MustParseAddr("fd00::2")
)

func withByte(data []byte, at int, value byte) []byte {
	data = slices.Clone(data)
	data[at] = value
	return data
}

func carrying(from, to netip.Addr, protocol byte, payload ...byte) Packet {
	p := build(from, to, protocol, len(payload))
	copy(p.payload, payload)
	return p
}

func TestOnlyAWholePacketWithinTheMTUParses(t *testing.T) {
	four, six := build(here4, there4, udp, 8).Bytes, build(here6, there6, udp, 8).Bytes
	mapped := netip.MustParseAddr("::ffff:10.0.0.1")
	for _, sound := range [][]byte{four, six} {
		if p, err := Parse(sound); err != nil || len(p.payload) != 8 {
			t.Errorf("%x: %v", sound, err)
		}
	}
	for name, data := range map[string][]byte{
		"too long":                    build(here4, there4, udp, MTU).Bytes,
		"too short a header":          withByte(four, 0, 0x44),
		"a header beyond the end":     withByte(four, 0, 0x4f),
		"IPv4, cut short":             four[:len(four)-1],
		"IPv6, cut short":             six[:len(six)-1],
		"from a mapped IPv4 address":  build(mapped, there6, udp, 8).Bytes,
		"to a mapped IPv4 address":    build(here6, mapped, udp, 8).Bytes,
		"a version that there is not": withByte(four, 0, 0x55),
	} {
		if _, err := Parse(data); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

func TestOnlyAWholeUDPPacketIsADatagram(t *testing.T) {
	header := []byte{0, 1, 0, 2, 0, 8, 0, 0}
	if _, isUDP := carrying(here4, there4, udp, header...).Datagram(); !isUDP {
		t.Error("an empty datagram is none")
	}
	for name, p := range map[string]Packet{
		"TCP":            carrying(here4, there4, tcp, header...),
		"half a header":  carrying(here4, there4, udp, 0, 1, 0, 2, 0, 6),
		"another length": carrying(here4, there4, udp, withByte(header, 5, 9)...),
	} {
		if _, isUDP := p.Datagram(); isUDP {
			t.Errorf("%s is one", name)
		}
	}
}

func TestOnlyALaterBareAcknowledgementOfTheSameConnectionSupersedes(t *testing.T) {
	const number, offset, flags = 11, 12, 13 // where they are in a segment
	first := make([]byte, tcpHeaderSize)
	first[offset], first[flags] = tcpHeaderSize<<2, ackFlag
	second := withByte(first, number, 1)
	segment := func(payload []byte) Packet { return carrying(here4, there4, tcp, payload...) }
	earlier := segment(first)
	if !segment(second).Supersedes(earlier) || segment(second).Supersedes(segment(withByte(first, flags, ackFlag|1))) {
		t.Error("a later one does not, or does so for the end of a connection")
	}
	for name, later := range map[string]Packet{
		"a repeat":       earlier,
		"UDP":            carrying(here4, there4, udp, second...),
		"half a header":  segment(second[:8]),
		"data":           segment(slices.Concat(second, timestampOption, make([]byte, 8))),
		"another flag":   segment(withByte(second, flags, ackFlag|1)),
		"another source": carrying(there4, there4, tcp, second...),
		"another target": carrying(here4, here4, tcp, second...),
		"another port":   segment(withByte(second, 1, 9)),
	} {
		if later.Supersedes(earlier) {
			t.Errorf("%s does", name)
		}
	}
}

func TestNoErrorAnswersAnErrorOrAPacketOfAGroup(t *testing.T) {
	group := netip.MustParseAddr("224.0.0.1")
	for name, c := range map[string]struct {
		packet  Packet
		from    netip.Addr
		allowed bool
	}{
		"a ping":              {carrying(here4, there4, icmp4, 8), there4, true},
		"a ping of IPv6":      {carrying(here6, there6, icmp6, 128), there6, true},
		"an error":            {carrying(here4, there4, icmp4, 3), there4, false},
		"an error of IPv6":    {carrying(here6, there6, icmp6, 1), there6, false},
		"from another family": {carrying(here4, there4, udp, 0), there6, false},
		"to a group":          {carrying(here4, group, udp, 0), there4, false},
		"from a group":        {carrying(group, there4, udp, 0), there4, false},
		"no payload":          {carrying(here4, there4, udp), there4, false},
	} {
		if answer, allowed := c.packet.Unreachable(c.from); allowed != c.allowed || allowed && !bytes.HasSuffix(answer.Bytes, c.packet.Bytes) {
			t.Errorf("%s: it is answered: %v", name, allowed)
		}
	}
}
