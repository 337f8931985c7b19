package frame

import (
	"slices"
	"sort"

	"example.com/awdog/internal/coding/ecc"
)

// maxControl is the longest control frame, before its parity, that stays under Size.
const maxControl = 1020

// Message is the body of a control frame: a *Poll, *Status, *Receipt, *Part, *Rumour, *Advert or *Hello.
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

	// version2 is signed. Otherwise anybody could pass a flow of version 2 to a receiver
	// of version 1, which would hand over the ciphertext.
	version2 bool
}

// NewControl signs a message.
func (f *Format) NewControl(signer Identity, message Message) *Control {
	control := &Control{Signer: signer.ID, Message: message, Via: signer.ID, version2: f.version2}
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

// EncodeControl returns the bytes to send. In a coded format they are under the
// strongest inner code that keeps them shorter than a data frame.
func (f *Format) EncodeControl(control *Control) []byte {
	s := newScratch()
	defer s.release()
	if f.controlLayout(&s.codec, control); f.lean {
		return slices.Clone(s.buf)
	}
	word := protect(s.buf)
	return ecc.InnerCode(max(1, min(f.inner.Width, (f.size-1)/len(word)))).Encode(nil, word)
}

// DecodeControl repairs and parses a control frame. It does not check the signature.
func (f *Format) DecodeControl(wire []byte) (*Control, error) {
	if f.lean {
		return f.parseControl(wire)
	}
	s := newScratch()
	defer s.release()
	failure := ErrMalformed
	for width := f.inner.Width; width > 0; width-- {
		coded := len(wire) / width
		size := largestMessage(coded)
		if size == 0 || protectedSize(size)*width != len(wire) || min(f.inner.Width, (f.size-1)/coded) != width {
			continue
		}
		word := ecc.InnerCode(width).Decode(s.word[:0], wire)
		if !headerCode(size).Repair(word) {
			failure = ErrGarbled
		} else if control, err := f.parseControl(word[:size]); err == nil {
			return control, nil
		}
	}
	return nil, failure
}

func (f *Format) parseControl(message []byte) (*Control, error) {
	if len(message) > f.controlSize {
		return nil, ErrMalformed
	}
	s := newScratch()
	defer s.release()
	control := new(Control)
	f.controlLayout(s.read(message), control)
	if err := s.finish(); err != nil {
		return nil, err
	}
	return control, nil
}

// controlLength returns that of a message's frame, before any code.
func (f *Format) controlLength(message Message) int {
	s := newScratch()
	defer s.release()
	f.controlLayout(&s.codec, &Control{Message: message})
	return len(s.buf)
}

// ListRoom returns how many items of a size fit into a control frame, and at most limit.
func (f *Format) ListRoom(itemSize, limit int) int {
	const others = 96 // a frame's signature and all its other fields, at most
	return min((f.controlSize-others)/itemSize, limit)
}

func (f *Format) controlLayout(c *codec, control *Control) {
	if f.version2 {
		control.compactLayout(c)
		return
	}
	control.layout(c)
	_, isHello := control.Message.(*Hello)
	advert, isAdvert := control.Message.(*Advert)
	c.require(!isHello && (!isAdvert || !advert.Timed))
}

// compactLayout has the version in its kind, and names the sender only of what can be passed on.
func (f *Control) compactLayout(c *codec) {
	c.compact = true
	var k kind
	if !c.reading {
		k = version2Kind | f.Message.messageKind()
	}
	number(c, &k, 1)
	c.node(&f.Signer)
	if k ^= version2Kind; c.reading {
		f.Message, f.Via, f.version2 = newMessage(k), f.Signer, true
	}
	if c.require(f.Message != nil); f.Message != nil {
		f.Message.layout(c)
	}
	c.bytes(f.Signature[:])
	if k == kindPart || k == kindAdvert || k == kindTimedAdvert {
		c.node(&f.Via)
	}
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
	if f.version2 {
		c.constant(2)
	} else {
		c.constant(1)
	}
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
	case kindTimedAdvert:
		return &Advert{Timed: true}
	case kindHello:
		return new(Hello)
	case kindPart:
		return new(Part)
	}
	return nil
}
