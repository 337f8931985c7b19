package wifi

import (
	"encoding/binary"
	"errors"
)

var (
	errPPI   = errors.New("malformed PPI header")
	errPrism = errors.New("malformed Prism or AVS header")
)

// SplitPPI parses a Per-Packet Information header, as Kismet and AirPcap write it.
// It also returns the pcap link type of what follows.
func SplitPPI(packet []byte) (radio Radio, linkType uint32, rest []byte, err error) {
	const (
		fixed       = 8 // version, flags, length and link type
		flagAligned = 1 // each field starts at a multiple of four bytes

		fieldHeader = 4
		fieldCommon = 2 // "802.11-Common": a timer of eight bytes, and then flags
		flagsAt     = fieldHeader + 8
		hasFCS      = 1
		badFCS      = 4
	)
	if len(packet) < fixed || packet[0] != 0 {
		return Radio{}, 0, nil, errPPI
	}
	length := int(binary.LittleEndian.Uint16(packet[2:]))
	if length < fixed || length > len(packet) {
		return Radio{}, 0, nil, errPPI
	}
	for fields := packet[fixed:length]; len(fields) >= fieldHeader; {
		end := fieldHeader + int(binary.LittleEndian.Uint16(fields[2:]))
		if end > len(fields) {
			return Radio{}, 0, nil, errPPI
		}
		if binary.LittleEndian.Uint16(fields) == fieldCommon && end > flagsAt {
			radio.HasFCS, radio.BadFCS = fields[flagsAt]&hasFCS != 0, fields[flagsAt]&badFCS != 0
		}
		if packet[1]&flagAligned != 0 {
			end = min(aligned(end), len(fields))
		}
		fields = fields[end:]
	}
	return radio, binary.LittleEndian.Uint32(packet[4:]), packet[length:], nil
}

// SkipPrism returns the 802.11 frame behind a Prism or an AVS header. Neither tells of the FCS.
func SkipPrism(packet []byte) ([]byte, error) {
	const fixed = 8 // a code, and the header's length
	if len(packet) < fixed {
		return nil, errPrism
	}
	// Prism has the byte order of the capturing machine. A length is small only in the right one.
	length := min(binary.LittleEndian.Uint32(packet[4:]), binary.BigEndian.Uint32(packet[4:]))
	if length < fixed || length > uint32(len(packet)) {
		return nil, errPrism
	}
	return packet[length:], nil
}
