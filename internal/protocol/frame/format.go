package frame

import (
	"cmp"

	"example.com/awdog/internal/coding/rlnc"
)

// Format lays out frames. All nodes of a mesh use the same one.
type Format struct {
	version2    bool
	lean        bool
	size        int // of the longest frame
	packetSize  int
	controlSize int // of the longest control frame, before any code
	pathDepth   int // of the longest path in a burst; 0 if there are no bursts

	delta, hashed int

	coded // unless lean
}

// NewFormat returns the layout for a mesh's options.
func NewFormat(options Options) (*Format, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	f := &Format{version2: options.Version == 2, lean: options.lean(), size: cmp.Or(options.Size, Size), delta: options.Delta}
	if f.lean {
		f.packetSize, f.controlSize = f.size-leanOverhead, f.size
		f.pathDepth = deepestPath(f.PayloadSize())
		return f, nil
	}
	if err := f.layOutCoded(options); err != nil {
		return nil, err
	}
	return f, nil
}

// Version2 reports whether the mesh speaks version 2, and not 1.
func (f *Format) Version2() bool { return f.version2 }

// Lean reports whether frames go without a code, so that a damaged one is of no use.
func (f *Format) Lean() bool { return f.lean }

// Size returns the length of the longest frame.
func (f *Format) Size() int { return f.size }

// PacketSize returns the length of every packet. A lean frame leaves out the zeros at its end.
func (f *Format) PacketSize() int { return f.packetSize }

// PayloadSize returns the bytes of user data in a frame.
func (f *Format) PayloadSize() int { return f.packetSize - rlnc.Columns }

// Window returns how many generations a source may have in flight.
// Version 2 has more, since its generations can be as small as one datagram.
func (f *Format) Window() uint32 {
	if f.version2 {
		return MaxWindow
	}
	return MaxWindow / 2
}

// MaxWindow is the Window of any format at most.
const MaxWindow = 16

// MaxInputs returns how many frames one mix may cite.
func (f *Format) MaxInputs() int { return (&Header{Version2: f.version2}).maxInputs() }

// HasBursts reports whether frames can share a signature.
func (f *Format) HasBursts() bool { return f.pathDepth > 0 }

// Capacity returns the most bytes that a source puts into a packet. A roomy one leaves room for a [Path].
func (f *Format) Capacity(roomy bool) int {
	if roomy {
		return f.PayloadSize() - pathCost(f.pathDepth)
	}
	return f.PayloadSize()
}

// Packets returns how many it takes to carry a source's share of a generation.
func (f *Format) Packets(length int, roomy bool) int {
	return (length + f.Capacity(roomy) - 1) / f.Capacity(roomy)
}

// Stride returns how many bytes of such a share each packet has, the last aside. A mix is as long
// as the longest packet in it, so version 2 makes them equal.
func (f *Format) Stride(length int, roomy bool) int {
	if !f.version2 || length == 0 {
		return f.PayloadSize()
	}
	packets := f.Packets(length, roomy)
	return (length + packets - 1) / packets
}

// Begin starts the header of a frame of a flow.
func (f *Format) Begin(h *Header, sender NodeID, context Context) {
	h.Version2, h.Sender, h.Round = f.version2, sender, context.Round
	if f.version2 {
		h.Tail = context.Tail
	}
}

// Commit fills in the hashes and the digest of d's packet, and then the fingerprints
// of the inputs, given in the order of the citations. The signature is left to Sign.
func (f *Format) Commit(d *Data, inputs []Packet) {
	d.Version2, d.Hashes, d.Digest = f.version2, f.Hashes(d.Packet), d.DigestOf(d.Packet)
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
	if f.lean {
		return f.encodeLean(room, d)
	}
	return f.encodeCoded(room, d)
}
