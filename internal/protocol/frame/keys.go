package frame

// KeyOffer is a receiver's X25519 key for one flow. It asks each source for a [KeyGrant].
// Its Generation is 0.
type KeyOffer struct {
	Round
	Public [32]byte
}

func (*KeyOffer) noticeKind() kind { return kindKeyOffer }

func (o *KeyOffer) layout(c *codec) {
	o.Round.layout(c)
	c.bytes(o.Public[:])
}

// KeyGrant is the key of a source's data, wrapped so that only one receiver can unwrap it.
// Its Generation is 0.
type KeyGrant struct {
	Round
	Receiver NodeID
	Wrapped  WrappedKey
}

// WrappedKey is the source's own X25519 key, the encrypted key of its data, and a tag.
type WrappedKey [32 + 32 + 16]byte

func (*KeyGrant) noticeKind() kind { return kindKeyGrant }

func (g *KeyGrant) layout(c *codec) {
	g.Round.layout(c)
	c.node(&g.Receiver)
	c.bytes(g.Wrapped[:])
}
