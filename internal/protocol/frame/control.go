package frame

import (
	"sort"

	"example.com/awdog/internal/coding/ecc"
)

// maxControl is the longest control frame, before its parity, that stays under Size.
const maxControl = 1020

// Message is the body of a control frame: a *Poll, *Status, *Receipt, *Part, *Rumour or *Advert.
type Message interface {
	layout
	messageKind() kind
}

// Control is a signed control frame.
type Control struct {
	Signer    NodeID
	Message   Message
	Signature Signature
	// Via is the node that put the frame on the air. It differs from Signer when a
	// Part or an Advert is passed on, is not signed, and only ever prompts a receipt.
	Via NodeID
}

// NewControl signs a message.
func NewControl(signer Identity, message Message) *Control {
	control := &Control{Signer: signer.ID, Message: message, Via: signer.ID}
	s := newScratch()
	defer s.release()
	control.Signature = signer.sign(control.signedBytes(s))
	return control
}

// Authentic reports whether the frame's signer signed it.
func (f *Control) Authentic(roster Roster) bool {
	s := newScratch()
	defer s.release()
	return roster.Verify(f.Signer, f.signedBytes(s), f.Signature)
}

// EncodeControl returns the bytes to send, under the strongest inner code of the
// format's that keeps them shorter than a data frame.
func (f *Format) EncodeControl(control *Control) []byte {
	s := newScratch()
	defer s.release()
	control.layout(&s.codec)
	word := protect(s.buf)
	return ecc.InnerCode(min(f.inner.Width, (Size-1)/len(word))).Encode(nil, word)
}

// DecodeControl repairs and parses a control frame. It does not check the signature.
func (f *Format) DecodeControl(wire []byte) (*Control, error) {
	s := newScratch()
	defer s.release()
	failure := ErrMalformed
	for width := f.inner.Width; width > 0; width-- {
		coded := len(wire) / width
		size := largestMessage(coded)
		if size == 0 || protectedSize(size)*width != len(wire) || min(f.inner.Width, (Size-1)/coded) != width {
			continue
		}
		word := ecc.InnerCode(width).Decode(s.word[:0], wire)
		if !headerCode(size).Repair(word) {
			failure = ErrGarbled
		} else if control := new(Control); unmarshal(word[:size], control) == nil {
			return control, nil
		}
	}
	return nil, failure
}

// largestMessage returns the longest control frame that its parity leaves within coded bytes.
func largestMessage(coded int) int {
	return sort.Search(maxControl, func(i int) bool { return protectedSize(i+1) > coded })
}

func (f *Control) layout(c *codec) {
	f.signedLayout(c)
	c.bytes(f.Signature[:])
	c.node(&f.Via)
}

func (f *Control) signedLayout(c *codec) {
	c.constant(Version)
	var k kind
	if !c.reading {
		k = f.Message.messageKind()
	}
	number(c, &k, 1)
	c.node(&f.Signer)
	if c.reading {
		f.Message = newMessage(k)
	}
	if c.require(f.Message != nil); f.Message != nil {
		f.Message.layout(c)
	}
}

func (f *Control) signedBytes(s *scratch) []byte {
	f.signedLayout(&s.codec)
	return s.buf
}

func newMessage(k kind) Message {
	switch k {
	case kindPoll:
		return new(Poll)
	case kindStatus:
		return new(Status)
	case kindReceipt:
		return new(Receipt)
	case kindRumour:
		return new(Rumour)
	case kindAdvert:
		return new(Advert)
	case kindPart:
		return new(Part)
	}
	return nil
}
