package wifi

import (
	"encoding/binary"
	"errors"
)

// Radiotap, as radiotap.org defines it. All of it is little-endian.
const (
	radiotapFixed = 8 // version, padding, length and the first bitmap

	fieldTSFT    = 0
	fieldFlags   = 1
	fieldRate    = 2
	fieldTXFlags = 15
	fieldRetries = 17
	fieldMCS     = 19
	fieldNoPSDU  = 26
	fieldMore    = 31 // another bitmap follows

	flagFCS    = 0x10 // the frame ends in its FCS
	flagPadded = 0x20 // the driver padded the 802.11 header to a multiple of four bytes
	flagBadFCS = 0x40

	txNoAck = 0x08
)

// errRadiotap is a radiotap header that cannot be read.
var errRadiotap = errors.New("malformed radiotap header")

// Radio is what a driver says about a frame. The zero value says nothing.
type Radio struct {
	HasFCS   bool
	BadFCS   bool
	Padded   bool
	Sent     bool // by this card, so it has crossed no air
	Reported bool // of a sent frame: this copy is the driver's report, and not what the driver was handed
	NoFrame  bool // the radio heard only a preamble, as in channel sounding
}

// SplitRadiotap parses the radiotap header of a packet, and returns the 802.11 frame behind it.
func SplitRadiotap(packet []byte) (Radio, []byte, error) {
	if len(packet) < radiotapFixed || packet[0] != 0 {
		return Radio{}, nil, errRadiotap
	}
	length := int(binary.LittleEndian.Uint16(packet[2:]))
	if length < radiotapFixed || length > len(packet) {
		return Radio{}, nil, errRadiotap
	}
	present, at := binary.LittleEndian.Uint32(packet[4:]), radiotapFixed
	for bitmap := present; bitmap>>fieldMore == 1; at += 4 {
		if at+4 > length {
			return Radio{}, nil, errRadiotap
		}
		bitmap = binary.LittleEndian.Uint32(packet[at:])
	}
	// Only the TSFT can come before the flags. It is aligned from the start of the header.
	if present>>fieldTSFT&1 == 1 {
		at = (at+7)&^7 + 8
	}
	var flags byte
	if present>>fieldFlags&1 == 1 {
		if at >= length {
			return Radio{}, nil, errRadiotap
		}
		flags = packet[at]
	}
	return Radio{
		HasFCS:   flags&flagFCS != 0,
		BadFCS:   flags&flagBadFCS != 0,
		Padded:   flags&flagPadded != 0,
		Sent:     present>>fieldTXFlags&1 == 1,
		Reported: present>>fieldTXFlags&1 == 1 && present>>fieldRetries&1 == 1,
		NoFrame:  present>>fieldNoPSDU&1 == 1,
	}, packet[length:], nil
}

func appendRadiotap(packet []byte, present uint32, value ...byte) []byte {
	packet = append(packet, 0, 0)
	packet = binary.LittleEndian.AppendUint16(packet, uint16(radiotapFixed+len(value)))
	packet = binary.LittleEndian.AppendUint32(packet, present)
	return append(packet, value...)
}
