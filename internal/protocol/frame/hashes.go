package frame

import "math/bits"

// HashMasks returns the paper's δ-bit symbol hash as interleaved parities: its bit i is
// the parity of a symbol AND mask i. It shows every single wrong bit.
func (f *Format) HashMasks() []uint16 {
	masks := make([]uint16, f.delta)
	for i := range masks {
		for bit := i; bit < 8; bit += f.delta {
			masks[i] |= 1 << bit
		}
	}
	return masks
}

// Hashed returns how many payload symbols, from the first, have a hash in the header.
func (f *Format) Hashed() int { return f.hashed }

// Hashes returns what a header announces for a packet, packed from the low bit up.
func (f *Format) Hashes(packet Packet) []byte {
	if f.hashed == 0 {
		return nil
	}
	packed, masks := make([]byte, f.hashBytes()), f.HashMasks()
	for i, symbol := range packet.Payload()[:f.hashed] {
		for k, mask := range masks {
			at := i*f.delta + k
			packed[at/8] |= byte(bits.OnesCount16(uint16(symbol)&mask)&1) << (at % 8)
		}
	}
	return packed
}

// Announced returns the hashes in a decoded header, one for each hashed symbol.
func (f *Format) Announced(h *Header) []uint16 {
	hashes := make([]uint16, f.hashed)
	for at := range f.hashed * f.delta {
		hashes[at/f.delta] |= uint16(h.Hashes[at/8]>>(at%8)&1) << (at % f.delta)
	}
	return hashes
}

func (f *Format) hashBytes() int { return (f.hashed*f.delta + 7) / 8 }
