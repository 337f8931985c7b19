package ip

import (
	"encoding/binary"
	"net/netip"
)

const udpHeaderSize = 8

// MaxDatagram is the most data in a UDP packet of either family.
const MaxDatagram = MTU - headerSize6 - udpHeaderSize

// Datagram is the content of a UDP packet.
type Datagram struct {
	From, To netip.AddrPort
	Data     []byte
}

// Packet returns the packet of a datagram whose addresses are of one family, and whose data is within MaxDatagram.
func (d Datagram) Packet() Packet {
	p := build(d.From.Addr(), d.To.Addr(), udp, udpHeaderSize+len(d.Data))
	binary.BigEndian.PutUint16(p.payload, d.From.Port())
	binary.BigEndian.PutUint16(p.payload[2:], d.To.Port())
	binary.BigEndian.PutUint16(p.payload[4:], uint16(len(p.payload)))
	copy(p.payload[udpHeaderSize:], d.Data)
	sum := p.payloadChecksum()
	// Zero would mean that there is no checksum.
	if sum == 0 {
		sum = 0xffff
	}
	binary.BigEndian.PutUint16(p.payload[6:], sum)
	return p
}

// Datagram returns the content of a packet that is a whole UDP datagram. The checksum
// is left alone, since the mesh hands over only what the sender signed.
func (p Packet) Datagram() (d Datagram, isUDP bool) {
	if p.protocol != udp || len(p.payload) < udpHeaderSize || int(binary.BigEndian.Uint16(p.payload[4:])) != len(p.payload) {
		return Datagram{}, false
	}
	return Datagram{
		From: netip.AddrPortFrom(p.Source, binary.BigEndian.Uint16(p.payload)),
		To:   netip.AddrPortFrom(p.Destination, binary.BigEndian.Uint16(p.payload[2:])),
		Data: p.payload[udpHeaderSize:],
	}, true
}
