package frame

import (
	"crypto/sha256"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/rlnc"
)

// Packet is a coding vector followed by a payload.
type Packet []byte

// Vector returns the coding vector.
func (p Packet) Vector() []byte { return p[:rlnc.Columns] }

// Payload returns the coded user data.
func (p Packet) Payload() []byte { return p[rlnc.Columns:] }

// Digest is SHA-256 cut to 16 bytes, so a collision costs 2⁶⁴ work.
type Digest [16]byte

// ID names a data frame: it is the digest of the signed header, and through that
// of the packet. Were it the packet's digest alone, a sender could sign a second,
// faulty header for the same packet, and so frame the relay that cited the first.
type ID Digest

// Version 2 cites fewer frames, by fewer bytes. To forge either short field still takes 2⁶⁴ tries.
const (
	maxInputs2 = 3
	shortSize  = 8
)

// Salt keeps a parent from preparing two frames that its child would cite alike.
// That would take only 2³² tries, and the second frame would convict the child.
type Salt [8]byte

// Citation is one term of a relay's mix.
type Citation struct {
	Sender      NodeID
	Frame       ID          // as [Header.Cite] wrote it
	Coefficient byte        // never zero
	Fingerprint Fingerprint // of the cited packet, under the citing header's key
}

// Header is what the sender of a data frame claims about its packet. It is what is signed,
// and what proofs carry, also where a lean frame sends less.
type Header struct {
	Version2 bool
	Sender   NodeID
	Round
	Tail      FlowTail // under version 2
	Poll      bool     // the last frame of a burst: children should send their status
	Digest    Digest
	Inputs    []Citation // none for a source's own packet, or one forwarded as it is
	Salt      Salt       // under version 2, if there are inputs; nobody may be able to guess it
	Hashes    []byte     // of the payload's symbols, in a format that has them
	Path      Path       // under version 2, if the signature is that of a burst
	Signature Signature
}

// Data is a data frame.
type Data struct {
	Header
	Packet Packet
}

func (h *Header) layout(c *codec) {
	inBurst := h.InBurst()
	if h.claimsLayout(c, &inBurst); c.reading {
		h.Path = Path{}
	}
	if inBurst {
		h.Path.layout(c)
	}
	c.bytes(h.Signature[:])
}

// claimsLayout is all of the header that comes before its path and its signature.
func (h *Header) claimsLayout(c *codec, inBurst *bool) {
	version := 1
	if h.Version2 {
		version = 2
	}
	if number(c, &version, 1); c.reading {
		h.Version2 = version == 2
		c.require(version == 1 || version == 2)
	}
	c.constant(byte(kindData))
	c.node(&h.Sender)
	h.Round.layout(c)
	if h.Version2 {
		c.bytes(h.Tail[:])
	}
	hashed := len(h.Hashes) > 0
	c.flags(&h.Poll, &hashed, inBurst)
	// Only lean frames have paths.
	c.require(!*inBurst || h.Version2 && !hashed)
	c.bytes(h.Digest[:])
	h.inputsLayout(c)
	if hashed {
		blob(c, &h.Hashes)
		c.require(len(h.Hashes) > 0)
	}
}

// inputsLayout has one length for any number of inputs.
func (h *Header) inputsLayout(c *codec) {
	idSize, printSize := len(ID{}), len(Fingerprint{})
	if h.Version2 {
		idSize, printSize = shortSize, shortSize
	}
	list(c, &h.Inputs, h.maxInputs(), func(input *Citation) {
		if c.reading {
			*input = Citation{}
		}
		input.layout(c, idSize, printSize)
		c.require(input.Coefficient != 0)
	})
	for range h.maxInputs() - len(h.Inputs) {
		var padding Citation
		padding.layout(c, idSize, printSize)
		c.require(padding == Citation{})
	}
	if h.Version2 {
		c.bytes(h.Salt[:])
		c.require(len(h.Inputs) > 0 || h.Salt == Salt{})
	}
}

func (h *Header) maxInputs() int {
	if h.Version2 {
		return maxInputs2
	}
	return MaxInputs
}

func (input *Citation) layout(c *codec, idSize, printSize int) {
	c.node(&input.Sender)
	c.bytes(input.Frame[:idSize])
	number(c, &input.Coefficient, 1)
	c.bytes(input.Fingerprint[:printSize])
}

// Cite makes the i-th citation name a frame. Under version 2 the salt has to be set before.
func (h *Header) Cite(i int, id ID) { h.Inputs[i].Frame = h.citation(i, id) }

// Cites reports whether the i-th citation names a frame.
func (h *Header) Cites(i int, id ID) bool { return h.Inputs[i].Frame == h.citation(i, id) }

// citation hashes in the position, so that one try at a forgery is good for only one citation.
func (h *Header) citation(i int, id ID) (cited ID) {
	if !h.Version2 {
		return id
	}
	const label = "awdog citation\x00"
	var text [len(label) + len(Salt{}) + 1 + len(id)]byte
	sum := sha256.Sum256(append(append(append(append(text[:0], label...), h.Salt[:]...), byte(i)), id[:]...))
	copy(cited[:shortSize], sum[:])
	return cited
}

// SameGeneration reports whether two frames belong to one generation of one flow.
func (h *Header) SameGeneration(other *Header) bool {
	return h.Flow == other.Flow && h.Tail == other.Tail && h.Generation == other.Generation
}

func (d *Data) layout(c *codec) {
	d.Header.layout(c)
	blob(c, &d.Packet)
}

// claims returns what the header's sender signs, if it signs the header alone.
func (h *Header) claims(s *scratch) []byte {
	h.claimsLayout(&s.codec, new(bool))
	return s.buf
}

func (h *Header) signedBytes(s *scratch) []byte {
	if h.InBurst() {
		return h.appendRoot(s.buf, h.root())
	}
	return h.claims(s)
}

// Clone returns a copy that shares no memory with the header.
func (h *Header) Clone() *Header {
	clone := new(Header)
	h.CopyTo(clone)
	return clone
}

// CopyTo is Clone in the room of a header that is no longer needed.
func (h *Header) CopyTo(room *Header) {
	room.Inputs, room.Hashes = append(room.Inputs[:0], h.Inputs...), append(room.Hashes[:0], h.Hashes...)
	inputs, hashes := room.Inputs, room.Hashes
	*room = *h
	room.Inputs, room.Hashes = inputs, hashes
}

// Clone returns a copy that shares no memory with the frame.
func (d *Data) Clone() *Data { return &Data{*d.Header.Clone(), slices.Clone(d.Packet)} }

// Sign signs the header alone, as it stands.
func (h *Header) Sign(sender Identity) {
	s := newScratch()
	defer s.release()
	h.Path, h.Signature = Path{}, sender.sign(h.claims(s))
}

// Authentic reports whether the header's sender signed it.
func (h *Header) Authentic(roster Roster) bool {
	s := newScratch()
	defer s.release()
	return roster.Verify(h.Sender, h.signedBytes(s), h.Signature)
}

// ID returns the name by which relays cite the frame.
func (h *Header) ID() ID {
	s := newScratch()
	defer s.release()
	h.layout(&s.codec)
	return ID(digest("awdog frame", s.buf))
}

// DigestOf returns the digest that a packet has when this header's sender sends
// it in this flow and generation.
func (h *Header) DigestOf(packet Packet) Digest {
	s := newScratch()
	defer s.release()
	s.node(&h.Sender)
	s.bytes(h.Flow[:])
	number(&s.codec, &h.Generation, 4)
	return digest("awdog packet", s.buf, packet)
}

// Covers reports whether packet is exactly what the header's sender committed to.
func (h *Header) Covers(packet Packet) bool { return h.DigestOf(packet) == h.Digest }

// Key returns the key of the header's fingerprints, for packets of the given
// size. It depends on the digest, so the sender learns it only after committing.
// It does not depend on the path, or each tree would be another try at a key.
func (h *Header) Key(size int) Key {
	// This is short enough to be inlined, which leaves the key on its caller's stack.
	return h.key(make([]byte, keyRoom), size)
}

func (h *Header) key(room []byte, size int) Key {
	s := newScratch()
	defer s.release()
	committed := *h
	committed.Inputs = append(s.citations[:0], h.Inputs...)
	for i := range committed.Inputs {
		committed.Inputs[i].Fingerprint = Fingerprint{}
	}
	key := newKey(room, digest("awdog key", committed.claims(s)), size)
	key.short = h.Version2
	return key
}

// Claimed returns Σ αᵢ·tᵢ, the fingerprint that the packet has if the header is true.
func (h *Header) Claimed() (sum Fingerprint) {
	for _, input := range h.Inputs {
		sum.Add(input.Coefficient, input.Fingerprint)
	}
	return sum
}

// Mix returns Σ αᵢ·xᵢ for inputs of one size, given in the order of the citations.
func (h *Header) Mix(inputs []Packet) Packet { return h.mix(nil, inputs) }

// CoversMix reports whether the header's sender committed to the Mix of the inputs.
func (h *Header) CoversMix(inputs []Packet) bool {
	var zeros [Size]byte
	return h.Covers(h.mix(zeros[:], inputs))
}

func (h *Header) mix(zeros Packet, inputs []Packet) Packet {
	mix := resize(zeros, len(inputs[0]))
	for i, input := range inputs {
		gf.AddScaled(mix, h.Inputs[i].Coefficient, input)
	}
	return mix
}

// hash is SHA-256 of a label, a zero byte and the pieces.
func hash(label string, pieces ...[]byte) (sum [sha256.Size]byte) {
	h := sha256.New()
	h.Write(append([]byte(label), 0))
	for _, piece := range pieces {
		h.Write(piece)
	}
	h.Sum(sum[:0])
	return sum
}

func digest(label string, pieces ...[]byte) Digest {
	sum := hash(label, pieces...)
	return Digest(sum[:])
}
