// Package ip reads and writes as much of IPv4 and IPv6 packets as a mesh needs to route and queue them.
package ip

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"
)

// MTU is the longest packet that the mesh carries. Packets are packed into generations, so
// it has nothing to do with the size of a frame, and can be that of the networks behind a gateway.
const MTU = 1500

// The numbers of the protocols above IP.
const (
	icmp4 = 1
	tcp   = 6
	udp   = 17
	icmp6 = 58
)

const (
	headerSize4 = 20
	headerSize6 = 40
)

// The reasons for which Parse refuses a packet.
var (
	ErrMalformed = errors.New("not an IP packet")
	ErrTooLong   = errors.New("longer than the MTU")
)

// Packet is a view of an IP packet.
type Packet struct {
	Bytes               []byte
	Source, Destination netip.Addr

	protocol byte
	payload  []byte // nil in a fragment, since only the first of those has ports
}

// Parse checks a packet's header and its length. The result refers to the bytes.
func Parse(bytes []byte) (Packet, error) {
	switch {
	case len(bytes) > MTU:
		return Packet{}, ErrTooLong
	case len(bytes) >= headerSize4 && bytes[0]>>4 == 4:
		return parse4(bytes)
	case len(bytes) >= headerSize6 && bytes[0]>>4 == 6:
		return parse6(bytes)
	}
	return Packet{}, ErrMalformed
}

func parse4(bytes []byte) (Packet, error) {
	const fragmentBits = 0x3fff // "more fragments", and the offset
	headerSize := int(bytes[0]&0x0f) * 4
	if headerSize < headerSize4 || headerSize > len(bytes) || int(binary.BigEndian.Uint16(bytes[2:])) != len(bytes) {
		return Packet{}, ErrMalformed
	}
	p := Packet{Bytes: bytes, Source: netip.AddrFrom4([4]byte(bytes[12:])), Destination: netip.AddrFrom4([4]byte(bytes[16:])), protocol: bytes[9]}
	if binary.BigEndian.Uint16(bytes[6:])&fragmentBits == 0 {
		p.payload = bytes[headerSize:]
	}
	return p, nil
}

// parse6 does not follow extension headers. Such a packet is routed like any other, and has no ports.
func parse6(bytes []byte) (Packet, error) {
	if headerSize6+int(binary.BigEndian.Uint16(bytes[4:])) != len(bytes) {
		return Packet{}, ErrMalformed
	}
	p := Packet{
		Bytes: bytes, Source: netip.AddrFrom16([16]byte(bytes[8:])), Destination: netip.AddrFrom16([16]byte(bytes[24:])),
		protocol: bytes[6], payload: bytes[headerSize6:],
	}
	// A host might take these for the IPv4 addresses of other nodes.
	if p.Source.Is4In6() || p.Destination.Is4In6() {
		return Packet{}, ErrMalformed
	}
	return p, nil
}

// Connection returns a hash that is the same for all packets of one connection in one direction.
func (p Packet) Connection() uint32 {
	const offset, prime = 2166136261, 16777619 // of FNV-1a
	hash := uint32(offset)
	source, destination, ports := p.Source.As16(), p.Destination.As16(), p.ports()
	for _, field := range [][]byte{source[:], destination[:], {p.protocol}, ports[:]} {
		for _, b := range field {
			hash = (hash ^ uint32(b)) * prime
		}
	}
	return hash ^ hash>>16
}

func (p Packet) ports() (ports [4]byte) {
	if p.protocol == tcp || p.protocol == udp {
		copy(ports[:], p.payload)
	}
	return ports
}

// checksum returns the Internet checksum of some pieces, of which only the last may have an odd length.
func checksum(pieces ...[]byte) uint16 {
	var sum uint32
	for _, piece := range pieces {
		for ; len(piece) >= 2; piece = piece[2:] {
			sum += uint32(binary.BigEndian.Uint16(piece))
		}
		if len(piece) == 1 {
			sum += uint32(piece[0]) << 8
		}
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}

// payloadChecksum covers the addresses too, as UDP and ICMPv6 do.
func (p Packet) payloadChecksum() uint16 {
	lengthAndProtocol := []byte{byte(len(p.payload) >> 8), byte(len(p.payload)), 0, p.protocol}
	return checksum(p.Source.AsSlice(), p.Destination.AsSlice(), lengthAndProtocol, p.payload)
}

// build returns a packet with a payload of zeros. Both addresses have to be of one family.
func build(source, destination netip.Addr, protocol byte, size int) Packet {
	const hopLimit, dontFragment = 64, 0x40
	var header []byte
	if source.Is4() {
		header = binary.BigEndian.AppendUint16([]byte{0x45, 0}, uint16(headerSize4+size))
		header = append(header, 0, 0, dontFragment, 0, hopLimit, protocol, 0, 0)
	} else {
		header = binary.BigEndian.AppendUint16([]byte{0x60, 0, 0, 0}, uint16(size))
		header = append(header, protocol, hopLimit)
	}
	header = append(append(header, source.AsSlice()...), destination.AsSlice()...)
	if source.Is4() {
		binary.BigEndian.PutUint16(header[10:], checksum(header))
	}
	bytes := slices.Concat(header, make([]byte, size))
	return Packet{Bytes: bytes, Source: source, Destination: destination, protocol: protocol, payload: bytes[len(header):]}
}
