package frame

import (
	"crypto/sha256"

	"example.com/awdog/internal/coding/rlnc"
)

// Manifest is a source's word on its share of one generation.
type Manifest struct {
	Round
	Length uint32
	Last   bool
	Roomy  bool // the packets are shorter, so that their mixes have room for a [Path]
	Seal   [sha256.Size]byte
	// After trouble, one of these describes each packet, so that every node can
	// tell which of the packets that it holds are polluted.
	Fingerprints []Fingerprint // under the plan's screening key
	Digests      []Digest      // under a plain plan

	// Lone is the whole share, where that is too small to mix. The manifest's own signature then
	// stands for it, so there is no seal, and no packet: Length is 0. Only version 2 has this.
	Lone []byte
	// Patient lets a receiver hold back its acknowledgement of a lone share, to cover later ones too.
	Patient bool
}

func (m *Manifest) noticeKind() kind {
	if m.Lone != nil {
		return kindLone
	}
	return kindManifest
}

func (m *Manifest) layout(c *codec) {
	m.Round.layout(c)
	if m.Lone != nil {
		c.flags(&m.Last, &m.Patient)
		c.rest(&m.Lone)
		c.require(len(m.Lone) > 0 && len(m.Lone) <= Size)
		return
	}
	number(c, &m.Length, 4)
	c.flags(&m.Last, &m.Roomy)
	c.bytes(m.Seal[:])
	list(c, &m.Fingerprints, rlnc.Columns, func(f *Fingerprint) { c.bytes(f[:]) })
	list(c, &m.Digests, rlnc.Columns, func(d *Digest) { c.bytes(d[:]) })
}

// Seal binds data to its transfer, its source and its place in the stream.
func (f *Flow) Seal(source NodeID, generation uint32, last bool, data []byte) [sha256.Size]byte {
	c := codec{buf: marshal(f)}
	c.node(&source)
	number(&c, &generation, 4)
	c.flags(&last)
	length := len(data)
	number(&c, &length, 4)
	return hash("awdog generation", c.buf, data)
}
