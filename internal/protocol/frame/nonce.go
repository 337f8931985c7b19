package frame

import "encoding/binary"

// Nonce tells apart the flows between the same nodes. A live lead begins it with its start
// and a count, so that its flows have an order. One number for each lead then tells a
// restarted node which flows it may have been part of.
type Nonce [16]byte

// interactive is the top bit of the count. The first release leaves it clear.
const interactive = 1 << 31

// Interactive reports whether the flow's lead traces its stalls by itself, and answers an [Echo].
func (n Nonce) Interactive() bool { return n.Order()&interactive != 0 }

// NewNonce returns the nonce of the count-th flow since a start.
func NewNonce(start, count uint32, random [8]byte) (nonce Nonce) {
	binary.BigEndian.PutUint32(nonce[:], start)
	binary.BigEndian.PutUint32(nonce[4:], count|interactive)
	copy(nonce[8:], random[:])
	return nonce
}

// Start returns the start of its lead at which the flow was opened.
func (n Nonce) Start() uint32 { return binary.BigEndian.Uint32(n[:]) }

// Order is higher for each later flow of one lead.
func (n Nonce) Order() uint64 { return binary.BigEndian.Uint64(n[:]) }

// packetMark takes the place of half of the random bytes, in the nonce of a flow of IP packets.
const packetMark = "IP\x00\x02"

// ForPackets returns the nonce as a flow of IP packets has it.
func (n Nonce) ForPackets() Nonce {
	copy(n[8:], packetMark)
	return n
}

// CarriesPackets reports whether the flow's data is IP packets. Such flows come and go, so no node stores anything of them.
func (n Nonce) CarriesPackets() bool { return string(n[8:12]) == packetMark }
