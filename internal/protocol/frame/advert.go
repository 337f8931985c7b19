package frame

// isProbe reports whether a header belongs to no flow, and was sent so that
// neighbours can measure their links. Its Epoch counts the sender's starts, and
// its Generation the probes since.
func (h *Header) isProbe() bool { return h.Flow == FlowID{} }

// Advert is what its signer hears of its neighbours. Every node passes it on.
type Advert struct {
	Start, Sequence uint32 // the signer's starts, and its adverts since
	Heard           []Hearing
}

// Hearing is the shares, out of 255, of one neighbour's probes that arrived.
type Hearing struct {
	From           NodeID
	Whole, Headers uint8
}

func (*Advert) messageKind() kind { return kindAdvert }

func (a *Advert) layout(c *codec) {
	number(c, &a.Start, 4)
	number(c, &a.Sequence, 4)
	list(c, &a.Heard, MaxMembers, func(h *Hearing) {
		c.node(&h.From)
		number(c, &h.Whole, 1)
		number(c, &h.Headers, 1)
	})
	for i := 1; i < len(a.Heard); i++ {
		c.require(a.Heard[i-1].From < a.Heard[i].From)
	}
}
