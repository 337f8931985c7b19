package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"
)

const (
	protocolUDP = 17
	udpHeader   = 8
	ipv4Header  = 20
	ipv6Header  = 40
)

// fragment is the part of a UDP datagram that one IP packet carries, which is usually all of it.
type fragment struct {
	of     datagramID
	offset int
	more   bool   // the datagram goes on after this part
	data   []byte // to the end of the captured packet, which may have a trailer
	size   int    // of the part, by the IP header
}

// datagramID is what the fragments of one datagram share.
type datagramID struct {
	from, to netip.Addr
	number   uint32
}

func (f fragment) isWhole() bool { return f.offset == 0 && !f.more }

// udpIn parses an IP packet that carries UDP. Checksums play no part, since a
// capture on the sender has them before the card fills them in.
func udpIn(ip []byte) (fragment, bool) {
	switch {
	case len(ip) >= ipv4Header && ip[0]>>4 == 4:
		return udpInIPv4(ip)
	case len(ip) >= ipv6Header && ip[0]>>4 == 6:
		return udpInIPv6(ip)
	}
	return fragment{}, false
}

func udpInIPv4(ip []byte) (fragment, bool) {
	const moreFragments, offsetMask = 0x2000, 0x1fff
	header := 4 * int(ip[0]&15)
	return fragment{
		of:     datagramID{netip.AddrFrom4([4]byte(ip[12:])), netip.AddrFrom4([4]byte(ip[16:])), uint32(word(ip, 4))},
		offset: 8 * (word(ip, 6) & offsetMask),
		more:   word(ip, 6)&moreFragments != 0,
		data:   after(ip, header),
		size:   ipLength(ip) - header,
	}, ip[9] == protocolUDP
}

func udpInIPv6(ip []byte) (fragment, bool) {
	const hopByHop, routing, fragmentHeader, options = 0, 43, 44, 60
	f := fragment{of: datagramID{from: netip.AddrFrom16([16]byte(ip[8:])), to: netip.AddrFrom16([16]byte(ip[24:]))}}
	next, rest := ip[6], ip[ipv6Header:]
	for next != protocolUDP {
		switch {
		case len(rest) < 8 || !f.isWhole():
			return fragment{}, false
		case next == hopByHop || next == routing || next == options:
			next, rest = rest[0], after(rest, 8+8*int(rest[1]))
		case next == fragmentHeader:
			f.offset, f.more, f.of.number = word(rest, 2)&^7, rest[3]&1 != 0, binary.BigEndian.Uint32(rest[4:])
			next, rest = rest[0], rest[8:]
		default:
			return fragment{}, false
		}
	}
	f.data, f.size = rest, ipLength(ip)-(len(ip)-len(rest))
	return f, true
}

// ipLength returns the length that an IP packet's header gives it, or 0 if it has no header.
func ipLength(ip []byte) int {
	switch {
	case len(ip) >= ipv4Header && ip[0]>>4 == 4:
		return word(ip, 2)
	case len(ip) >= ipv6Header && ip[0]>>4 == 6:
		return ipv6Header + word(ip, 4)
	}
	return 0
}

// isOurs reports whether a UDP datagram, of which the start will do, carries an awdog frame.
func isOurs(udp []byte) bool {
	return word(udp, 4) > udpHeader+len(UDPMagic) && bytes.HasPrefix(after(udp, udpHeader), []byte(UDPMagic))
}

// wireIn returns the awdog frame in a whole UDP datagram, or nil.
func wireIn(udp []byte) []byte {
	if !isOurs(udp) || word(udp, 4) > len(udp) {
		return nil
	}
	return udp[udpHeader+len(UDPMagic) : word(udp, 4)]
}
