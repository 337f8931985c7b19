package wifi

import (
	"bytes"
	"encoding/binary"
	"iter"
)

const (
	flagProtected = 0x40 // in the second byte of the frame control
	subtypeQoS    = 0x80 // in the first
	qosAggregate  = 0x80 // in the first byte of the QoS control

	// snapPrefix is the LLC/SNAP header up to its EtherType.
	snapPrefix = "\xaa\xaa\x03\x00\x00\x00"
)

func (f Frame) isData() bool { return len(f.bytes) >= bodyAt && f.bytes[0]>>2&3 == typeData }

// Encrypted reports whether this is a data frame whose body needs a key.
func (f Frame) Encrypted() bool { return f.isData() && f.bytes[1]&flagProtected != 0 }

// Payloads yields the EtherType and the bytes of each packet in an unencrypted
// data frame. Only an aggregate (an A-MSDU) holds more than one.
func (f Frame) Payloads() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for msdu := range f.msdus() {
			rest, found := bytes.CutPrefix(withoutMeshControl(msdu), []byte(snapPrefix))
			if found && len(rest) >= 2 && !yield(int(binary.BigEndian.Uint16(rest)), rest[2:]) {
				return
			}
		}
	}
}

// msdus yields the frame's body, or each subframe of an aggregate.
func (f Frame) msdus() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if !f.isData() || f.Encrypted() {
			return
		}
		at := headerSize(f.bytes)
		if f.padded {
			at = aligned(at)
		}
		if at >= len(f.bytes) {
			return
		}
		body := f.bytes[at:]
		// A card that splits aggregates itself may leave their flag on the parts.
		if !f.IsAggregate() || bytes.HasPrefix(body, []byte(snapPrefix)) {
			yield(body)
			return
		}
		const subframeHeader = 14 // two addresses and a length
		for len(body) > subframeHeader {
			end := subframeHeader + int(binary.BigEndian.Uint16(body[subframeHeader-2:]))
			if end > len(body) || !yield(body[subframeHeader:end]) {
				return
			}
			body = body[min(aligned(end), len(body)):]
		}
	}
}

// IsAggregate reports whether this is a data frame that is marked as an A-MSDU.
func (f Frame) IsAggregate() bool {
	return f.isData() && f.bytes[0]&subtypeQoS != 0 && f.bytes[addressesEnd(f.bytes)]&qosAggregate != 0
}

// withoutMeshControl skips the field that 802.11s puts before LLC/SNAP. It is told by its
// first byte, since the flag that announces it means something else outside a mesh.
func withoutMeshControl(msdu []byte) []byte {
	const fixed, mostAddresses = 6, 2
	if len(msdu) == 0 || msdu[0] > mostAddresses {
		return msdu
	}
	return msdu[min(fixed+int(msdu[0])*len(Address{}), len(msdu)):]
}

func aligned(size int) int { return (size + 3) &^ 3 }
