package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/secrecy"
)

// This file is the exchange of keys under version 2. A receiver offers a key when it gets a plan, and
// each source answers with a grant. A recording has no grant for a new offer, so it is never delivered.

// keyLife is how long a source encrypts under one key.
const keyLife = time.Hour

// encrypter is a source's side of the exchange.
type encrypter struct {
	key     *secrecy.Key
	keyedAt time.Duration
	grants  []grant // for each lane
}

// grant is kept so that an offer which comes again costs no second exchange.
type grant struct {
	public  [32]byte
	wrapped *frame.WrappedKey
}

func newEncrypter(f *Flow) *encrypter {
	return &encrypter{key: secrecy.NewKey(f.node.NewSecret()), keyedAt: f.node.Now, grants: make([]grant, len(f.Spec().Receivers))}
}

// encrypt returns what goes on the air for the next generation.
func (s *source) encrypt(data []byte, last bool) []byte {
	e := s.encrypter
	if e == nil {
		return data
	}
	if s.node.Now-e.keyedAt >= keyLife && s.allHaveKey() {
		e.key.Advance()
		e.keyedAt = s.node.Now
	}
	return e.key.Encrypt(s.end(), last, data)
}

// allHaveKey reports whether no receiver can still need the flow's first key.
func (s *source) allHaveKey() bool {
	for lane := range s.lanes {
		if s.confirmed(lane) == 0 {
			return false
		}
	}
	// Before its first plan a source knows no lanes.
	return len(s.forwarder.Roles) > 0
}

func (f *Flow) takeKeyOffer(origin frame.NodeID, offer *frame.KeyOffer) {
	// Only the receivers that the source's user named may read its data.
	lane := slices.Index(f.Spec().Receivers, origin)
	if lane < 0 {
		return
	}
	// A source that opens the flow later answers then.
	f.offers[lane] = offer
	if f.source != nil {
		f.source.grantKey(lane)
	}
}

// grantKey answers the latest offer of a lane's receiver.
func (s *source) grantKey(lane int) {
	offer, e := s.flow.offers[lane], s.encrypter
	if offer == nil || e == nil {
		return
	}
	// An ended flow must stay a recording.
	if s.forwarder.Over() {
		return
	}
	// A receiver that has confirmed data has the key. Another offer is from one that lost its state, and
	// could be sent that data again, or from a thief of its signing key, who could read a recording.
	if s.confirmed(lane) > 0 {
		return
	}
	self, receiver, g := s.node.Self(), s.flow.Spec().Receivers[lane], &e.grants[lane]
	if g.wrapped == nil || g.public != offer.Public {
		wrapped, err := e.key.Wrap(offer.Public, s.node.NewSecret(), secrecy.Binding{Flow: s.flow.Spec(), Source: self, Receiver: receiver})
		// The receiver gets nothing that it can read, and its lane stalls.
		if err != nil {
			return
		}
		*g = grant{offer.Public, &wrapped}
	}
	notice := &frame.KeyGrant{Round: s.forwarder.Round(0), Receiver: receiver, Wrapped: *g.wrapped}
	// A receiver can ask without end, and must use up only its own share of this node's air.
	s.node.Courier.Answer(receiver, notice, route.Along(s.forwarder.Lanes[lane:lane+1], self, receiver))
}

// decrypter is a receiver's side of the exchange.
type decrypter struct {
	own  *secrecy.Receiver // nil once it has served for every source
	keys []*secrecy.Key    // each source's, or nil
}

func newDecrypter(f *Flow) *decrypter {
	return &decrypter{secrecy.NewReceiver(f.node.NewSecret()), make([]*secrecy.Key, len(f.Spec().Sources))}
}

// lacksKeys reports whether the receiver waits for some source's grant.
func (s *sink) lacksKeys() bool { return s.decrypter != nil && s.decrypter.own != nil }

func (s *sink) offerKey() {
	offer := &frame.KeyOffer{Round: s.forwarder.Round(0), Public: s.decrypter.own.Public()}
	s.flow.post(offer, route.Along(s.forwarder.Lanes[s.lane:s.lane+1], s.node.Self(), s.flow.Spec().Sources...))
}

func (f *Flow) takeKeyGrant(origin frame.NodeID, notice *frame.KeyGrant) {
	s := f.sink
	if s == nil || !s.lacksKeys() || notice.Receiver != f.node.Self() {
		return
	}
	// Anybody can wrap a key. Only a source's own signature says that it is the key of that source's data.
	source := slices.Index(f.Spec().Sources, origin)
	if source < 0 {
		return
	}
	d := s.decrypter
	key, err := d.own.Unwrap(notice.Wrapped, secrecy.Binding{Flow: f.Spec(), Source: origin, Receiver: notice.Receiver})
	// It answers the offer of another day.
	if err != nil {
		return
	}
	if d.keys[source] = key; !slices.Contains(d.keys, nil) {
		d.own = nil
		s.decodeAll()
	}
}

// decrypt replaces a share's data by its plaintext, and reports whether it could.
func (s *sink) decrypt(source int, share *event.Delivered) bool {
	if s.decrypter == nil {
		return true
	}
	plain, err := s.decrypter.keys[source].Decrypt(s.next, share.Last, share.Data)
	if err == nil {
		share.Data = plain
		return true
	}
	// The baseline without a defence hands over whatever it has.
	share.Data = share.Data[min(secrecy.Overhead, len(share.Data)):]
	return !s.node.Defence.Seals()
}
