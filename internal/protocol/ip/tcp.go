package ip

import (
	"bytes"
	"encoding/binary"
)

const (
	tcpHeaderSize = 20
	ackFlag       = 0x10
)

// timestampOption is how every common stack begins the options of a segment that has only a timestamp.
var timestampOption = []byte{1, 1, 8, 10}

// IsBareAck reports whether the packet is a TCP acknowledgement and no more: it has
// no data, no other flag, and no option but a timestamp.
func (p Packet) IsBareAck() bool {
	const withTimestamp = tcpHeaderSize + 12
	segment := p.payload
	if p.protocol != tcp || len(segment) < tcpHeaderSize || int(segment[12]) != len(segment)<<2 || segment[13] != ackFlag {
		return false
	}
	return len(segment) == tcpHeaderSize || len(segment) == withTimestamp && bytes.HasPrefix(segment[tcpHeaderSize:], timestampOption)
}

// Supersedes reports whether the packet says all that an earlier one does, so that the earlier need not be sent.
// A repeated acknowledgement never does, since TCP counts those to find a loss.
func (p Packet) Supersedes(earlier Packet) bool {
	if !p.IsBareAck() || !earlier.IsBareAck() {
		return false
	}
	if p.Source != earlier.Source || p.Destination != earlier.Destination || p.ports() != earlier.ports() {
		return false
	}
	return int32(binary.BigEndian.Uint32(p.payload[8:])-binary.BigEndian.Uint32(earlier.payload[8:])) > 0
}
