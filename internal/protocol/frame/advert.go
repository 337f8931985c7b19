package frame

// isProbe reports whether a header belongs to no flow, and was sent so that
// neighbours can measure their links. Its Epoch counts the sender's starts, and
// its Generation the probes since.
func (h *Header) isProbe() bool { return h.Flow == FlowID{} }

// Advert is what its signer hears of its neighbours. Every node passes it on.
type Advert struct {
	Start, Sequence uint32 // the signer's starts, and its adverts since
	Heard           []Hearing
	Timed           bool // each hearing has its passage, which only version 2 allows
}

// Hearing is the shares, out of 255, of one neighbour's probes that arrived.
type Hearing struct {
	From           NodeID
	Whole, Headers uint8
	Passage        Passage
}

// Passage is how the signer's data goes to that neighbour. It is zero while the signer does not know.
type Passage struct {
	Microseconds uint16 // of air for a full frame
	Share        uint8  // of such frames that arrive, out of 255
	Link         uint8  // which of the signer's links it is broadcast on, or ByUnicast
}

// ByUnicast is the Link of a passage that nobody overhears.
const ByUnicast = 255

func (a *Advert) messageKind() kind {
	if a.Timed {
		return kindTimedAdvert
	}
	return kindAdvert
}

func (a *Advert) layout(c *codec) {
	number(c, &a.Start, 4)
	number(c, &a.Sequence, 4)
	list(c, &a.Heard, MaxMembers, func(h *Hearing) {
		c.node(&h.From)
		number(c, &h.Whole, 1)
		number(c, &h.Headers, 1)
		if a.Timed {
			number(c, &h.Passage.Microseconds, 2)
			number(c, &h.Passage.Share, 1)
			number(c, &h.Passage.Link, 1)
		}
	})
	for i := 1; i < len(a.Heard); i++ {
		c.require(a.Heard[i-1].From < a.Heard[i].From)
	}
}
