package frame

import (
	"bytes"

	"example.com/awdog/internal/coding/rlnc"
)

// The first byte of a lean mix. With its top bit clear, it is a kind instead.
const (
	leanMix         = 0x80
	leanPoll        = 0x40
	leanInputsShift = 4    // two bits: how many frames it cites
	leanShortVector = 0x08 // a length comes before the vector
	leanEpochBits   = 3    // the lowest of the epoch
)

// version2Kind marks the kind that begins any other frame of version 2. Those of version 1 begin with 1.
const version2Kind = 0x40

const (
	generationBits = 16
	citationSize   = 2 + shortSize + 1 + shortSize
	// leanOverhead is all of the longest mix but its packet.
	leanOverhead = 1 + 2 + len(Tag{}) + generationBits/8 + maxInputs2*citationSize + len(Salt{}) + len(Signature{})
)

// Tag is the start of a flow's ID, which is all that a lean mix has of it.
type Tag [2]byte

// Tag returns the flow's tag.
func (id FlowID) Tag() Tag { return Tag(id[:]) }

// Context is what a listener has to know of a flow to read its lean frames. The epoch is that of its
// newest plan, and the generation is any that is in flight.
type Context struct {
	Round
	Tail FlowTail
}

// abridged is all that a lean mix says of its flow, its plan and its generation.
type abridged struct {
	tag               Tag
	epoch, generation uint32
}

func (f *Format) encodeLean(room []byte, d *Data) []byte {
	s := newScratch()
	defer s.release()
	if d.isProbe() {
		f.probeLayout(&s.codec, d)
	} else {
		mixLayout(&s.codec, d, &abridged{d.Flow.Tag(), d.Epoch % (1 << leanEpochBits), d.Generation}, d.InBurst())
	}
	return append(room[:0], s.buf...)
}

func (f *Format) parseLean(heard *Heard) (err error) {
	wire := heard.wire
	if len(wire) == 0 || len(wire) > f.size {
		heard.Class = NoFrame
		return ErrMalformed
	}
	isProbe, inBurst := wire[0] == version2Kind|byte(kindData), wire[0] == version2Kind|byte(kindBurst)
	if wire[0]&leanMix == 0 && !isProbe && !inBurst {
		heard.Class = ControlFrame
		heard.Control, err = f.DecodeControl(wire)
		return err
	}
	s := newScratch()
	defer s.release()
	d := Data{Header{Version2: true, Inputs: heard.Header.Inputs[:0]}, resize(heard.packet, f.packetSize)}
	clear(d.Packet)
	if isProbe {
		heard.Class = ProbeFrame
		f.probeLayout(s.read(wire), &d)
		d.Digest = d.DigestOf(d.Packet)
	} else {
		heard.Class = DataFrame
		mixLayout(s.read(wire), &d, &heard.abridged, inBurst)
		// With longer paths, a proof might not fit its parts.
		s.require(d.Path.depth() <= f.pathDepth)
	}
	// The signature covers all of it, so a frame that counts at all has no errors.
	heard.Header, heard.packet, heard.Damage = d.Header, d.Packet, Damage{Sampled: len(wire)}
	return s.finish()
}

// mixLayout reads into a packet of zeros.
func mixLayout(c *codec, d *Data, short *abridged, inBurst bool) {
	if inBurst {
		c.constant(version2Kind | byte(kindBurst))
		d.Path.layout(c)
	}
	vector := bytes.TrimRight(d.Packet.Vector(), "\x00")
	first := leanMix | byte(len(d.Inputs))<<leanInputsShift | byte(short.epoch)
	if d.Poll {
		first |= leanPoll
	}
	if len(vector) < rlnc.Columns {
		first |= leanShortVector
	}
	if number(c, &first, 1); c.reading {
		c.require(first&leanMix != 0)
		d.Poll, short.epoch = first&leanPoll != 0, uint32(first)%(1<<leanEpochBits)
		d.Inputs = resize(d.Inputs, int(first>>leanInputsShift&3))
		clear(d.Inputs)
	}
	c.node(&d.Sender)
	c.bytes(short.tag[:])
	number(c, &short.generation, generationBits/8)
	for i := range d.Inputs {
		d.Inputs[i].layout(c, shortSize, shortSize)
		c.require(d.Inputs[i].Coefficient != 0)
	}
	if len(d.Inputs) > 0 {
		c.bytes(d.Salt[:])
	}
	c.bytes(d.Signature[:])
	width := rlnc.Columns
	if first&leanShortVector != 0 {
		width = len(vector)
		number(c, &width, 1)
		c.require(width < rlnc.Columns)
	}
	if !c.failed {
		c.bytes(d.Packet[:width])
	}
	c.trimmed(d.Packet.Payload())
}

// probeLayout pads the frame to the full size, so that it meets the same losses as the longest mix.
func (f *Format) probeLayout(c *codec, d *Data) {
	const headerSize = 1 + 2 + 4 + 4 + len(Signature{})
	c.constant(version2Kind | byte(kindData))
	c.node(&d.Sender)
	number(c, &d.Epoch, 4)
	number(c, &d.Generation, 4)
	c.bytes(d.Signature[:])
	c.bytes(d.Packet)
	for range leanOverhead - headerSize {
		c.constant(0)
	}
}

// Expand reports whether a data frame may belong to a flow. If it is lean, this fills in the rest of its
// header as it would be in that flow, and only the signature then shows whether that was right.
func (h *Heard) Expand(context Context) bool {
	header := &h.Header
	if !h.format.lean {
		return header.Flow == context.Flow && (!header.Version2 || header.Tail == context.Tail)
	}
	if h.abridged.tag != context.Flow.Tag() {
		return false
	}
	header.Flow, header.Tail = context.Flow, context.Tail
	header.Epoch = nearest(context.Epoch, h.abridged.epoch, leanEpochBits)
	header.Generation = nearest(context.Generation, h.abridged.generation, generationBits)
	header.Digest = header.DigestOf(h.packet)
	return true
}

// nearest returns the number that has the given low bits and is nearest to known, without going below 0.
func nearest(known, low uint32, bits int) uint32 {
	span := uint32(1) << bits
	ahead := (low - known) % span
	if ahead >= span/2 && known >= span-ahead {
		return known + ahead - span
	}
	return known + ahead
}
