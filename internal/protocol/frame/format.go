package frame

import (
	"bytes"
	"errors"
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

// Format lays out frames. All nodes of a mesh use the same one.
type Format struct {
	inner         *ecc.Inner
	packetCode    ecc.Code
	delta, hashed int
	// headerSize is the same for any number of inputs, so that a listener can find
	// the header in a damaged frame.
	headerSize int
	// Where each byte of the coded header, and of the coded packet, goes. The header
	// is spread evenly, so that its errors are a sample of the whole frame's.
	headerAt, packetAt kernel.Places
}

// NewFormat returns the layout for a mesh's options.
func NewFormat(options Options) (*Format, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	f := &Format{inner: ecc.InnerCode(options.innerWidth()), delta: options.Delta}
	// The hashes grow with the payload, so look for the largest payload that fits.
	for payload := Size - protectedSize(len(marshal(new(Header)))); payload >= minPayload; payload-- {
		if f.delta > 0 {
			if f.hashed = payload; options.DeltaSample > 0 {
				f.hashed = min(payload, options.DeltaSample)
			}
		}
		f.headerSize = len(marshal(&Header{Hashes: make([]byte, f.hashBytes())}))
		packet, room := rlnc.Columns+payload, ecc.MaxBlock-options.Parity
		f.packetCode = ecc.Code{Blocks: (packet + room - 1) / room, Parity: options.Parity}
		if header, coded := f.inner.Width*protectedSize(f.headerSize), packet+f.packetCode.Overhead(); header+coded <= Size {
			f.place(header, coded)
			return f, nil
		}
	}
	return nil, errors.New("the header, the hashes and the parity leave no room for data in a frame")
}

func (f *Format) place(header, packet int) {
	for at := range uint16(Size) {
		if int(at) == f.headerAt.Len()*Size/header {
			f.headerAt.Add(at)
		} else if f.packetAt.Len() < packet {
			f.packetAt.Add(at)
		}
	}
}

// PacketSize returns the length of every packet.
func (f *Format) PacketSize() int { return f.packetAt.Len() - f.packetCode.Overhead() }

// PayloadSize returns the bytes of user data in a frame.
func (f *Format) PayloadSize() int { return f.PacketSize() - rlnc.Columns }

// Commit fills in the hashes and the digest of d's packet, and then the fingerprints
// of the inputs, given in the order of the citations. The signature is left to Sign.
func (f *Format) Commit(d *Data, inputs []Packet) {
	d.Hashes, d.Digest = f.Hashes(d.Packet), d.DigestOf(d.Packet)
	if len(inputs) == 0 {
		return
	}
	key := d.Key(len(d.Packet))
	for i, input := range inputs {
		d.Inputs[i].Fingerprint = key.Fingerprint(input)
	}
}

// Encode returns the bytes to send for a committed frame.
func (f *Format) Encode(d *Data) []byte { return f.EncodeInto(nil, d) }

// EncodeInto is Encode in the room of a frame that is no longer needed.
func (f *Format) EncodeInto(room []byte, d *Data) []byte {
	s := newScratch()
	defer s.release()
	wire := resize(room, Size)
	clear(wire)
	d.Header.layout(&s.codec)
	f.headerAt.Scatter(wire, f.inner.Encode(s.word[:0], protect(s.buf)))
	packet := s.word[:f.packetAt.Len()]
	clear(packet[copy(packet, d.Packet):])
	f.packetCode.Encode(packet)
	f.packetAt.Scatter(wire, packet)
	return wire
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
	if h.layout(s.read(word[:f.headerSize])); s.finish() != nil || len(h.Hashes) != f.hashBytes() {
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
