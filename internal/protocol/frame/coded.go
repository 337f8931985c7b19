package frame

import (
	"bytes"
	"fmt"
	"math/bits"

	"example.com/awdog/internal/coding/ecc"
	"example.com/awdog/internal/coding/kernel"
	"example.com/awdog/internal/coding/rlnc"
)

// headerCode returns the code for a header or control message of the given size.
// Each codeword survives a bit error rate of 1% at least 99.5% of the time.
func headerCode(size int) ecc.Code {
	const longest = 176
	blocks := (size + longest - 1) / longest
	correctable := (size+blocks-1)/blocks/8 + 8
	return ecc.Code{Blocks: blocks, Parity: 2 * correctable}
}

func protectedSize(size int) int { return size + headerCode(size).Overhead() }

// protect appends to a message its parity under headerCode.
func protect(word []byte) []byte {
	code := headerCode(len(word))
	word = append(word, make([]byte, code.Overhead())...)
	code.Encode(word)
	return word
}

// coded is the layout of a data frame that can be read through bit errors. All have one length.
type coded struct {
	inner      *ecc.Inner
	packetCode ecc.Code
	// headerSize is the same for any number of inputs, so that a listener can find
	// the header in a damaged frame.
	headerSize int
	// Where each byte of the coded header, and of the coded packet, goes. The header
	// is spread evenly, so that its errors are a sample of the whole frame's.
	headerAt, packetAt kernel.Places
}

// layOutCoded looks for the largest payload that fits, since the hashes grow with the payload.
func (f *Format) layOutCoded(options Options) error {
	f.inner, f.controlSize = ecc.InnerCode(options.innerWidth()), largestMessage(f.size-1)
	for payload := f.size; payload >= minPayload; payload-- {
		if f.delta > 0 {
			if f.hashed = payload; options.DeltaSample > 0 {
				f.hashed = min(payload, options.DeltaSample)
			}
		}
		if f.hashBytes() > f.size {
			continue
		}
		f.headerSize = len(marshal(&Header{Version2: f.version2, Hashes: make([]byte, f.hashBytes())}))
		packet, room := rlnc.Columns+payload, ecc.MaxBlock-options.Parity
		f.packetCode = ecc.Code{Blocks: (packet + room - 1) / room, Parity: options.Parity}
		if header, coded := f.inner.Width*protectedSize(f.headerSize), packet+f.packetCode.Overhead(); header+coded <= f.size {
			f.packetSize = packet
			f.place(header, coded)
			return nil
		}
	}
	return fmt.Errorf("the header, its code, the hashes and the parity leave no room for data in a frame of %d bytes", f.size)
}

func (f *Format) place(header, packet int) {
	for at := range uint16(f.size) {
		if int(at) == f.headerAt.Len()*f.size/header {
			f.headerAt.Add(at)
		} else if f.packetAt.Len() < packet {
			f.packetAt.Add(at)
		}
	}
}

func (f *Format) encodeCoded(room []byte, d *Data) []byte {
	s := newScratch()
	defer s.release()
	wire := resize(room, f.size)
	clear(wire)
	d.Header.layout(&s.codec)
	f.headerAt.Scatter(wire, f.inner.Encode(s.word[:0], protect(s.buf)))
	packet := s.word[:f.packetAt.Len()]
	clear(packet[copy(packet, d.Packet):])
	f.packetCode.Encode(packet)
	f.packetAt.Scatter(wire, packet)
	return wire
}

// parseCoded tells the classes apart by length, which noise cannot change.
func (f *Format) parseCoded(heard *Heard) (err error) {
	if len(heard.wire) != f.size {
		heard.Class = ControlFrame
		heard.Control, err = f.DecodeControl(heard.wire)
		return err
	}
	heard.Class = DataFrame
	if heard.Damage, err = f.decodeHeader(&heard.Header, heard.wire); err != nil {
		return err
	}
	if heard.Header.isProbe() {
		heard.Class = ProbeFrame
	}
	return nil
}

// Damage is what the header's code corrected in one frame.
type Damage struct {
	Sampled, WrongBytes, WrongBits int
}

func damageTo(sent, heard []byte) Damage {
	damage := Damage{Sampled: len(heard)}
	if bytes.Equal(sent, heard) {
		return damage
	}
	for i, x := range heard {
		wrong := bits.OnesCount8(x ^ sent[i])
		damage.WrongBytes += (wrong + 7) >> 3 // 1 unless it is 0, without a branch to mispredict
		damage.WrongBits += wrong
	}
	return damage
}

// decodeHeader repairs and parses the header of a data frame, in the room of an old one.
func (f *Format) decodeHeader(h *Header, wire []byte) (Damage, error) {
	s := newScratch()
	defer s.release()
	heard := s.heard[:f.headerAt.Len()]
	f.headerAt.Gather(heard, wire)
	word := f.inner.Decode(s.word[:0], heard)
	if !headerCode(f.headerSize).Repair(word) {
		return Damage{}, ErrGarbled
	}
	*h = Header{Inputs: h.Inputs[:0], Hashes: h.Hashes[:0]}
	if h.layout(s.read(word[:f.headerSize])); s.finish() != nil || h.Version2 != f.version2 || len(h.Hashes) != f.hashBytes() {
		return Damage{}, ErrMalformed
	}
	return damageTo(f.inner.Encode(s.fields[:0], word), heard), nil
}

func (f *Format) decodePacket(room Packet, wire []byte, h *Header) (packet Packet, exact bool) {
	described := func(p Packet) bool { return h.Covers(p) && bytes.Equal(f.Hashes(p), h.Hashes) }
	s := newScratch()
	defer s.release()
	word := s.word[:f.packetAt.Len()]
	f.packetAt.Gather(word, wire)
	packet = resize(room, f.PacketSize())
	copy(packet, word)
	if exact = described(packet); exact || f.packetCode.Parity == 0 {
		return packet, exact
	}
	if exact = f.packetCode.Repair(word) && described(word[:len(packet)]); exact {
		copy(packet, word)
	}
	return packet, exact
}
