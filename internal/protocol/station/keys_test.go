package station_test

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/secrecy"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about who gets a key under version 2, and whose key counts.

// keyed is a flow to d from a and e, which are both played by hand.
type keyed struct {
	*scripted
	key *secrecy.Key
}

func newKeyed(t *testing.T) keyed {
	useFormat(t, leanVersion2)
	plan := planOf("abd")
	plan.Flow.Sources, plan.Lanes[0] = []frame.NodeID{a, e}, plan.Lanes[0].Attach(e, d)
	return keyed{scriptOn(newAir(t, "a-b b-d c-d e-d", trust.Full), plan), secrecy.NewKey([32]byte{1})}
}

// grant wraps a key for d's offer.
func (k keyed) grant(key *secrecy.Key, source, receiver frame.NodeID) *frame.KeyGrant {
	offer := noticesFrom[*frame.KeyOffer](k.heard, d)[0]
	wrapped := must(key.Wrap(offer.Public, [32]byte{2}, secrecy.Binding{Flow: &k.plan.Flow, Source: source, Receiver: receiver}))
	return &frame.KeyGrant{Round: k.round(0), Receiver: receiver, Wrapped: wrapped}
}

func (k keyed) grantAll() {
	for _, source := range k.plan.Flow.Sources {
		k.hand(source, k.grant(k.key, source, d), d)
	}
}

// share hands d a source's part of a generation.
func (k keyed) share(source frame.NodeID, generation uint32, text string, last bool) {
	k.hand(source, &frame.Manifest{Round: k.round(generation), Last: last, Lone: k.key.Encrypt(generation, last, []byte(text))}, d)
}

func TestAReceiverTakesOnlyItsSourcesKeysForItsOwnOffer(t *testing.T) {
	k, other := newKeyed(t), secrecy.NewKey([32]byte{3})
	k.share(a, 0, "a", false)
	k.share(e, 0, "e", false)
	k.hand(a, k.grant(k.key, a, d), b, d)
	k.hand(c, k.grant(other, c, d), d)
	k.hand(a, k.grant(other, a, c), d)
	k.hand(a, &frame.KeyGrant{Round: k.round(0), Receiver: d, Wrapped: frame.WrappedKey{9}}, d)
	if k.received(d) != "" {
		t.Fatal("d did not wait for the key of e")
	}
	k.hand(e, k.grant(k.key, e, d), d)
	k.hand(e, k.grant(other, e, d), d)
	k.share(a, 1, "A", false)
	if k.share(e, 1, "E", false); k.received(d) != "aeAE" {
		t.Errorf("d got %q", k.received(d))
	}
}

func TestAShareThatDoesNotDecryptEndsTheFlow(t *testing.T) {
	k := newKeyed(t)
	k.grantAll()
	k.share(e, 0, "e", false)
	k.hand(a, &frame.Manifest{Round: k.round(0), Lone: []byte("\x00longer than a tag, and not encrypted")}, d)
	acks := noticesFrom[*frame.Ack](k.heard, d)
	if k.received(d) != "" || acks[len(acks)-1].Refusal != frame.Unwanted || len(eventsAt[event.Lost](k.air, d)) != 1 {
		t.Errorf("d got %q, and answers %+v", k.received(d), acks[len(acks)-1])
	}
}

func TestASourceThatEndsTwiceCutsNoOtherShortUnderVersion2(t *testing.T) {
	k := newKeyed(t)
	k.grantAll()
	k.share(e, 1, "2", true)
	k.share(e, 0, "1", true)
	for generation := range uint32(4) {
		k.share(a, generation, "a", generation == 3)
	}
	if k.received(d) != "a1aaa" {
		t.Errorf("d got %q", k.received(d))
	}
}

func TestASourceGrantsItsKeyOnlyToAReceiverOfARunningFlow(t *testing.T) {
	sound := secrecy.NewReceiver([32]byte{1}).Public()
	for name, c := range map[string]struct {
		options frame.Options
		from    frame.NodeID
		public  [32]byte
		ended   bool
		grants  int
	}{
		"the receiver":    {leanVersion2, d, sound, false, 1},
		"a relay":         {leanVersion2, b, sound, false, 0},
		"a key of zeros":  {leanVersion2, d, [32]byte{}, false, 0},
		"after the end":   {leanVersion2, d, sound, true, 0},
		"under version 1": {frame.Options{}, d, sound, false, 0},
	} {
		t.Run(name, func(t *testing.T) {
			useFormat(t, c.options)
			net := newAir(t, "a-b b-d", trust.Full)
			net.mute(d)
			net.send(a, d, []byte("hello"))
			heard, round := net.record(), frame.Round{Flow: net.flow.ID(), Epoch: 1}
			if c.ended {
				net.hand(d, &frame.Ack{Round: frame.Round{Flow: round.Flow, Epoch: 1, Generation: 1}, Done: true}, a)
			}
			if net.hand(c.from, &frame.KeyOffer{Round: round, Public: c.public}, a); len(noticesFrom[*frame.KeyGrant](heard, a)) != c.grants {
				t.Errorf("a sent %d grants", len(noticesFrom[*frame.KeyGrant](heard, a)))
			}
		})
	}
}

func TestASourceKeepsItsFirstKeyForAReceiverThatComesLate(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-c a-d", trust.Full)
	net.configs[a].Grace = 2 * time.Hour
	net.restart(a, 0)
	heal := net.cut(a, d)
	net.open(flowOf("a", "cd"))
	net.trickle(1)
	net.pass(61 * time.Minute)
	net.trickle(1)
	heal()
	if net.pass(2 * time.Minute); net.received(d) != "xx" {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestGrantsForAHostileReceiverCrowdOutNoOtherNotice(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d a-e", trust.Full)
	net.mute(e)
	net.losesSome(0.2)
	net.send(a, e, []byte("hello"))
	hostile, public := net.flow.ID(), secrecy.NewReceiver([32]byte{1}).Public()
	net.beset("offers without end", func(int) {
		for _, f := range net.nodes[a].Flows() {
			if f.Plan.Flow.ID() == hostile {
				net.post(e, &frame.KeyOffer{Round: roundOf(f.Plan, 0), Public: public}, frame.Tree{{Node: a}})
			}
		}
	})
}

func TestAGenerationOfTwoSourcesIsAcknowledgedOnce(t *testing.T) {
	k := newKeyed(t)
	k.grantAll()
	heard := k.record()
	k.share(a, 0, "a", false)
	if k.share(e, 0, "e", false); len(noticesFrom[*frame.Ack](heard, d)) != 1 {
		t.Errorf("d sent %d", len(noticesFrom[*frame.Ack](heard, d)))
	}
}
