package wifi

import (
	"encoding/binary"
	"hash/crc32"
)

// shortestFrame is an ACK, without its FCS.
const shortestFrame = 10

// Types of frame.
const typeControl, typeData = 1, 2

// Subtypes of a control frame.
const subtypeRTS, subtypeCTS, subtypeACK = 11, 12, 13

// fcsHolds reports whether a frame ends in the CRC-32 of what was on the air.
func fcsHolds(raw []byte, padded bool) bool {
	end := len(raw) - fcsSize
	if end < shortestFrame {
		return false
	}
	want := binary.LittleEndian.Uint32(raw[end:])
	if crc32.ChecksumIEEE(raw[:end]) == want {
		return true
	}
	header := headerSize(raw)
	body := aligned(header)
	return padded && header < body && body <= end &&
		crc32.Update(crc32.ChecksumIEEE(raw[:header]), crc32.IEEETable, raw[body:end]) == want
}

// headerSize returns the length of a frame's MAC header, wherever that can need padding.
func headerSize(raw []byte) int {
	const order = 0x80
	kind, subtype := raw[0]>>2&3, raw[0]>>4
	switch {
	case kind == typeControl && (subtype == subtypeCTS || subtype == subtypeACK):
		return shortestFrame
	case kind == typeControl:
		return 16
	case kind != typeData:
		return 24
	}
	size := addressesEnd(raw)
	if raw[0]&subtypeQoS != 0 {
		if size += 2; raw[1]&order != 0 {
			size += 4 // HT Control
		}
	}
	return size
}

// addressesEnd returns where a data frame's addresses end, and its QoS control would start.
func addressesEnd(raw []byte) int {
	const bothWays = 0x03 // to and from the distribution system: a fourth address
	if raw[1]&bothWays == bothWays {
		return 24 + len(Address{})
	}
	return 24
}
