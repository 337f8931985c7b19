package ip

import (
	"encoding/binary"
	"net/netip"
	"slices"
)

const icmpHeaderSize = 8

// Unreachable returns the ICMP message that tells a packet's source that its destination cannot be
// reached. It reports false for the packets that RFC 1122 and RFC 4443 forbid a router to answer.
func (p Packet) Unreachable(from netip.Addr) (answer Packet, allowed bool) {
	if !p.mayBeAnswered() || from.Is4() != p.Source.Is4() {
		return Packet{}, false
	}
	// Every host takes a packet of these sizes.
	const longest4, longest6 = 576, 1280
	protocol, kind, code, room := byte(icmp6), byte(1), byte(3), longest6-headerSize6 // address unreachable
	if from.Is4() {
		protocol, kind, code, room = icmp4, 3, 1, longest4-headerSize4 // host unreachable
	}
	answer = build(from, p.Source, protocol, min(icmpHeaderSize+len(p.Bytes), room))
	answer.payload[0], answer.payload[1] = kind, code
	copy(answer.payload[icmpHeaderSize:], p.Bytes)
	sum := answer.payloadChecksum()
	if from.Is4() {
		sum = checksum(answer.payload)
	}
	binary.BigEndian.PutUint16(answer.payload[2:], sum)
	return answer, true
}

func (p Packet) mayBeAnswered() bool {
	if !p.Source.IsGlobalUnicast() || !p.Destination.IsGlobalUnicast() || len(p.payload) == 0 {
		return false
	}
	// Errors about errors could go round for ever.
	switch p.protocol {
	case icmp4:
		return !slices.Contains([]byte{3, 4, 5, 11, 12}, p.payload[0])
	case icmp6:
		const firstInformational = 128
		return p.payload[0] >= firstInformational
	}
	return true
}
