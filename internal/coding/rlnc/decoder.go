package rlnc

import "example.com/awdog/internal/coding/kernel"

// Decoder recovers a generation's payloads from mixes of them. It eliminates on the
// coding vectors alone, and touches the payloads once, in [Decoder.Solve].
type Decoder struct {
	// Each row is a vector, and then how much of each kept packet it takes to make it.
	rows     [Columns * 2 * Columns]byte
	rank     int
	payloads []byte // of the kept packets, one every stride bytes
	size     int    // of a payload
	stride   int    // the same, padded
}

// NewDecoder returns an empty decoder for payloads of the given size.
func NewDecoder(payload int) *Decoder {
	stride := kernel.Padded(payload)
	return &Decoder{payloads: make([]byte, Columns*stride), size: payload, stride: stride}
}

// Reset empties the decoder for another generation.
func (d *Decoder) Reset() { *d = Decoder{payloads: d.payloads, size: d.size, stride: d.stride} }

// Rank returns the number of independent packets.
func (d *Decoder) Rank() int { return d.rank }

// Add keeps a copy of the packet if it is independent of those before, and reports whether it is.
func (d *Decoder) Add(packet []byte) bool {
	if d.rank == Columns {
		return false
	}
	var row [2 * Columns]byte
	copy(row[:], packet[:Columns])
	row[Columns+d.rank] = 1
	if !echelon(d.rows[:]).reduce(row[:]) {
		return false
	}
	echelon(d.rows[:]).insert(row[:])
	copy(d.payloads[d.rank*d.stride:], packet[Columns:Columns+d.size])
	d.rank++
	return true
}

// Solve fills dst with the payloads of the original packets from column first on, the last
// of which may be cut short. It reports whether the packets so far determine them all.
func (d *Decoder) Solve(dst []byte, first int) bool {
	clear(dst)
	rows := echelon(d.rows[:])
	for column := first; len(dst) > 0; column++ {
		if column >= Columns || !rows.solves(column) {
			return false
		}
		size := min(d.size, len(dst))
		kernel.AddRows(dst[:size], rows.row(column)[Columns:][:d.rank], d.payloads, d.stride)
		dst = dst[size:]
	}
	return true
}
