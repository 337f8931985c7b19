package capture

import (
	"encoding/binary"
	"fmt"
	"math"

	"example.com/awdog/internal/formats/wifi"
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
	linkPrism    linkType = 119
	linkRadiotap linkType = 127
	linkAVS      linkType = 163
	linkPPI      linkType = 192
	linkIPv4     linkType = 228
	linkIPv6     linkType = 229
	linkCooked2  linkType = 276
)

// cookedRadios maps Linux's hardware types, in a cooked header, to the framing that follows.
var cookedRadios = map[int]linkType{801: link80211, 802: linkPrism, 803: linkRadiotap}

func (l linkType) supported() error {
	switch l {
	case linkNull, linkEthernet, linkRaw, link80211, linkLoop, linkCooked, linkPrism, linkRadiotap, linkAVS, linkPPI,
		linkIPv4, linkIPv6, linkCooked2:
		return nil
	}
	return fmt.Errorf("link type %d is not Ethernet, Linux cooked, loopback, IP, 802.11, radiotap, PPI, Prism or AVS", l)
}

// layer is a packet from some header inwards, and what the headers outside it said.
type layer struct {
	link  linkType
	data  []byte
	radio wifi.Radio
}

// peel takes off the link's headers. What is left is linkRaw or link80211, and may be empty.
func (l *layer) peel() error {
	for l.link != linkRaw && l.link != link80211 {
		if err := l.peelOne(); err != nil {
			return err
		}
	}
	return nil
}

func (l *layer) peelOne() error {
	switch data := l.data; l.link {
	case linkIPv4, linkIPv6:
		l.link = linkRaw
	case linkNull, linkLoop:
		l.link, l.data = linkRaw, after(data, 4)
	case linkEthernet:
		l.link, l.data = linkRaw, ipIn(splitEthernet(data))
	case linkCooked:
		l.enterCooked(word(data, 2), word(data, 14), after(data, 16))
	case linkCooked2:
		l.enterCooked(word(data, 8), word(data, 0), after(data, 20))
	case linkRadiotap:
		radio, rest, err := wifi.SplitRadiotap(data)
		l.enter(link80211, rest, radio)
		return err
	case linkPrism, linkAVS:
		rest, err := wifi.SkipPrism(data)
		l.enter(link80211, rest, wifi.Radio{})
		return err
	case linkPPI:
		radio, inner, rest, err := wifi.SplitPPI(data)
		l.enter(linkType(min(inner, math.MaxUint16)), rest, radio)
		return err
	default:
		return l.link.supported()
	}
	return nil
}

// enter moves past a radio header. A flag counts if any header, or the file, sets it.
func (l *layer) enter(link linkType, data []byte, radio wifi.Radio) {
	radio.HasFCS = radio.HasFCS || l.radio.HasFCS
	radio.BadFCS = radio.BadFCS || l.radio.BadFCS
	radio.Sent = radio.Sent || l.radio.Sent
	*l = layer{link, data, radio}
}

func (l *layer) enterCooked(hardware, protocol int, data []byte) {
	if link, isRadio := cookedRadios[hardware]; isRadio {
		l.link, l.data = link, data
		return
	}
	l.link, l.data = linkRaw, ipIn(protocol, data)
}

// word returns the big-endian 16 bits at a place, or 0 past the end.
func word(data []byte, at int) int {
	if len(data) < at+2 {
		return 0
	}
	return int(binary.BigEndian.Uint16(data[at:]))
}

func after(data []byte, at int) []byte { return data[min(at, len(data)):] }
