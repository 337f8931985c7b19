package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

// linkType is a framing, as tcpdump.org numbers them.
type linkType uint16

const (
	linkNull     linkType = 0 // the loopback of macOS and Windows
	linkEthernet linkType = 1
	linkRaw      linkType = 101
	link80211    linkType = 105
	linkLoop     linkType = 108
	linkCooked   linkType = 113
	linkRadiotap linkType = 127
	linkIPv4     linkType = 228
	linkIPv6     linkType = 229
	linkCooked2  linkType = 276
)

// Linux's hardware types, in a cooked header.
const (
	hardware80211    = 801
	hardwareRadiotap = 803
)

func (l linkType) supported() error {
	switch l {
	case linkNull, linkEthernet, linkRaw, link80211, linkLoop, linkCooked, linkRadiotap, linkIPv4, linkIPv6, linkCooked2:
		return nil
	}
	return fmt.Errorf("link type %d is not Ethernet, Linux cooked, loopback, IP, 802.11 or radiotap", l)
}

// peel takes off a link's header. What is left is linkRaw, link80211 or linkRadiotap, or nothing.
func (l linkType) peel(data []byte) (linkType, []byte) {
	switch l {
	case link80211, linkRadiotap:
		return l, data
	case linkNull, linkLoop:
		return linkRaw, after(data, 4)
	case linkEthernet:
		return linkRaw, ipIn(word(data, 12), after(data, 14))
	case linkCooked:
		return peelCooked(word(data, 2), word(data, 14), after(data, 16))
	case linkCooked2:
		return peelCooked(word(data, 8), word(data, 0), after(data, 20))
	}
	return linkRaw, data
}

func peelCooked(hardware, protocol int, data []byte) (linkType, []byte) {
	switch hardware {
	case hardware80211:
		return link80211, data
	case hardwareRadiotap:
		return linkRadiotap, data
	}
	return linkRaw, ipIn(protocol, data)
}

// ipIn returns the IP packet behind an EtherType and any VLAN tags, or nil.
func ipIn(etherType int, data []byte) []byte {
	const ipv4, ipv6, vlan, outerVLAN = 0x0800, 0x86dd, 0x8100, 0x88a8
	for etherType == vlan || etherType == outerVLAN {
		etherType, data = word(data, 2), after(data, 4)
	}
	if etherType != ipv4 && etherType != ipv6 {
		return nil
	}
	return data
}

// wireIn returns the awdog frame in an IP packet. Ours without a frame means
// that only its start is here. Checksums play no part, since a capture on the
// sender has them before the card fills them in.
func wireIn(ip []byte) (wire []byte, ours bool) {
	const udpHeader = 8
	udp := udpIn(ip)
	length := word(udp, 4)
	if length <= udpHeader+len(UDPMagic) || !bytes.HasPrefix(after(udp, udpHeader), []byte(UDPMagic)) {
		return nil, false
	}
	if length > len(udp) {
		return nil, true
	}
	return udp[udpHeader+len(UDPMagic) : length], true
}

func udpIn(ip []byte) []byte {
	const hopByHop, udp, routing, fragment, options = 0, 17, 43, 44, 60
	switch {
	case len(ip) >= 20 && ip[0]>>4 == 4 && ip[9] == udp && word(ip, 6)&0x1fff == 0:
		return after(ip, 4*int(ip[0]&15))
	case len(ip) >= 40 && ip[0]>>4 == 6:
		for next, rest := ip[6], ip[40:]; len(rest) >= 8; {
			switch {
			case next == udp:
				return rest
			case next == hopByHop || next == routing || next == options:
				next, rest = rest[0], after(rest, 8+8*int(rest[1]))
			case next == fragment && word(rest, 2)>>3 == 0:
				next, rest = rest[0], rest[8:]
			default:
				return nil
			}
		}
	}
	return nil
}

// word returns the big-endian 16 bits at a place, or 0 past the end.
func word(data []byte, at int) int {
	if len(data) < at+2 {
		return 0
	}
	return int(binary.BigEndian.Uint16(data[at:]))
}

func after(data []byte, at int) []byte { return data[min(at, len(data)):] }
