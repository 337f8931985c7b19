// Package wifi puts awdog's frames into 802.11 frames and finds them there
// again, damaged or not. docs/audit.md gives the layout.
package wifi

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"

	"example.com/awdog/internal/protocol/frame"
)

// Address is a MAC address.
type Address [6]byte

// The 802.11 frame around each of ours: data, broadcast, in a network of its own.
const (
	start = "\x08\x00" + "\x00\x00" + "\xff\xff\xff\xff\xff\xff" // type, duration, receiver
	bssid = "\x02awdog"                                          // locally administered
	snap  = snapPrefix + "\x88\xb5"                              // IEEE 802's first EtherType for local experiments

	senderAt = len(start)
	bssidAt  = senderAt + len(Address{})
	snapAt   = bssidAt + len(bssid) + 2
	bodyAt   = snapAt + len(snap)
	fcsSize  = 4
)

// How many wrong bits still leave a mark of ours recognisable in a damaged frame.
const (
	bssidSlack = 8 // of 48: a random address comes this near twice in a million
	snapSlack  = 2 // the EtherTypes of IP, ARP and EAPOL are five or more away
)

// AppendInjected appends what a monitor interface takes to send a frame. The card adds the FCS.
func AppendInjected(packet []byte, rate Rate, from Address, sequence uint16, wire []byte) []byte {
	return appendFrame(rate.appendRadiotap(packet), from, sequence, wire)
}

// AppendReceived appends what a monitor interface gives for a frame that it heard.
func AppendReceived(packet []byte, from Address, sequence uint16, wire []byte, damaged bool) []byte {
	flags, spoil := byte(flagFCS), uint32(0)
	if damaged {
		flags, spoil = flagFCS|flagBadFCS, 1
	}
	packet = appendRadiotap(packet, 1<<fieldFlags, flags)
	at := len(packet)
	packet = appendFrame(packet, from, sequence, wire)
	return binary.LittleEndian.AppendUint32(packet, crc32.ChecksumIEEE(packet[at:])^spoil)
}

func appendFrame(packet []byte, from Address, sequence uint16, wire []byte) []byte {
	packet = append(append(append(packet, start...), from[:]...), bssid...)
	packet = binary.LittleEndian.AppendUint16(packet, sequence<<4)
	return append(append(packet, snap...), wire...)
}

// Check is what is known of a frame's FCS.
type Check uint8

// The outcomes.
const (
	Unchecked Check = iota // the frame came without an FCS, for all that the driver says
	Good
	Bad
)

// Frame is an 802.11 frame as it was heard.
type Frame struct {
	Check  Check
	bytes  []byte // without the FCS
	padded bool
}

// Parse checks a whole 802.11 frame. It computes the FCS, since drivers do not
// always flag a bad one, nor always say that there is one. It keeps raw.
func Parse(radio Radio, raw []byte) Frame {
	f := Frame{bytes: raw, padded: radio.Padded}
	// No frame of ours is this long, so its last four bytes are an FCS, even if that is wrong.
	if len(raw) == bodyAt+frame.Size+fcsSize && wrongBits(raw[bssidAt:], bssid) <= bssidSlack {
		radio.HasFCS = true
	}
	holds := fcsHolds(raw, radio.Padded)
	if holds || radio.HasFCS {
		f.bytes = raw[:max(len(raw)-fcsSize, 0)]
	}
	switch {
	case holds:
		f.Check = Good
	case radio.BadFCS, radio.HasFCS && !radio.Sent:
		f.Check = Bad
	}
	return f
}

// Wire returns the awdog frame inside, or nil. A damaged frame that has lost
// our BSSID, but has our EtherType or the length of a data frame, is returned as not
// sure: only its own code can tell.
func (f Frame) Wire() (wire []byte, sure bool) {
	if len(f.bytes) <= bodyAt || len(f.bytes) > bodyAt+frame.Size {
		return nil, false
	}
	wire = f.bytes[bodyAt:]
	wrongBSSID, wrongSNAP := wrongBits(f.bytes[bssidAt:], bssid), wrongBits(f.bytes[snapAt:], snap)
	switch {
	case wrongBSSID == 0 && wrongSNAP == 0:
		return wire, true
	case f.Check == Good:
		return nil, false
	case wrongBSSID <= bssidSlack:
		return wire, true
	case f.Check == Bad && (wrongSNAP <= snapSlack || len(wire) == frame.Size):
		return wire, false
	}
	return nil, false
}

// IsBareControl reports whether this is an RTS, a CTS or an ACK with not a byte to spare.
func (f Frame) IsBareControl() bool {
	if len(f.bytes) < shortestFrame || f.bytes[0]>>2&3 != typeControl {
		return false
	}
	subtype := f.bytes[0] >> 4
	return subtype >= subtypeRTS && subtype <= subtypeACK && len(f.bytes) == headerSize(f.bytes)
}

// From reports whether the frame names the address as its sender.
func (f Frame) From(sender Address) bool {
	return len(f.bytes) >= bssidAt && Address(f.bytes[senderAt:]) == sender
}

func wrongBits(heard []byte, want string) (wrong int) {
	for i := range len(want) {
		wrong += bits.OnesCount8(heard[i] ^ want[i])
	}
	return wrong
}
