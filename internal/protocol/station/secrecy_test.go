package station_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/secrecy"
	"example.com/awdog/internal/protocol/trust"
)

// This file attacks the keys of version 2.

// reboot replaces a node with one that has lost its state, and draws new random numbers as a live one does.
func (a *air) reboot(node frame.NodeID) {
	a.configs[node].Secrets = rand.NewChaCha8([32]byte{byte(node), 1, byte(a.turns), byte(a.turns >> 8)})
	a.restart(node, 0)
	a.log = slices.DeleteFunc(a.log, func(h happening) bool { return h.node == node })
}

// write adds one generation to the latest flow, and gives it time to be confirmed.
func (a *air) write(text string) {
	a.out.Write(a.now, []byte(text), false)
	a.out.Flush(a.now)
	a.pass(2 * time.Second)
}

func (a *air) round0() frame.Round { return frame.Round{Flow: a.flow.ID(), Epoch: 1} }

// lones returns the ciphertexts of the lone packets that a source sent, by generation.
func (t *tape) lones(source frame.NodeID) map[uint32][][]byte {
	sent := map[uint32][][]byte{}
	for _, manifest := range noticesFrom[*frame.Manifest](t, source) {
		if manifest.Lone != nil {
			sent[manifest.Generation] = append(sent[manifest.Generation], manifest.Lone)
		}
	}
	return sent
}

func TestNoPlaintextIsOnTheAir(t *testing.T) {
	const secret = "attack at dawn, "
	for _, options := range []frame.Options{{Version: 1}, leanVersion2} {
		useFormat(t, options)
		// A mix of one packet is a multiple of it, in which equal bytes stay equal.
		for _, text := range []string{secret, strings.Repeat(secret, 200)} {
			net := newAir(t, "a-b b-d", trust.Full)
			heard := net.record()
			net.send(a, d, []byte(text))
			net.settle()
			repeats := slices.ContainsFunc(heard.frames, func(wire []byte) bool {
				if data := frametest.DataIn(format, net.flow.Context(), wire); data != nil {
					payload := data.Packet.Payload()
					return bytes.Equal(payload[16:32], payload[32:48]) || payload[0] == payload[3] && payload[1] == payload[2] && payload[0] == payload[7]
				}
				return bytes.Contains(wire, []byte(secret))
			})
			if net.received(d) != text || repeats == format.Version2() {
				t.Errorf("version %d, %d bytes: the text shows: %v", options.Version, len(text), repeats)
			}
		}
	}
}

func TestOnlyAReceiverIsGrantedTheKey(t *testing.T) {
	useFormat(t, leanVersion2)
	offered := secrecy.NewReceiver([32]byte{1}).Public()
	for what, c := range map[string]struct {
		signer  frame.Identity
		public  [32]byte
		granted bool
	}{
		"the receiver":              {identities[d], offered, true},
		"a relay":                   {identities[b], offered, false},
		"a relay in d's name":       {impostor(d), offered, false},
		"a key that agrees on zero": {identities[d], [32]byte{}, false},
	} {
		net := newAir(t, "a-b b-d", trust.Full)
		net.mute(d)
		heard := net.record()
		net.send(a, d, []byte("secret"))
		net.pass(moment)
		for _, wire := range net.parts(c.signer, &frame.KeyOffer{Round: net.round0(), Public: c.public}, frame.Tree{{Node: a}}) {
			net.hear(a, wire)
		}
		if net.pass(moment); (len(noticesFrom[*frame.KeyGrant](heard, a)) > 0) != c.granted {
			t.Errorf("%s: granted is not %v", what, c.granted)
		}
	}
}

// The relay knows the receiver's offer, so it can wrap a key of its own, and encrypt what it likes under that.
func TestOnlyASourceCanSupplyAKeyOrALonePacket(t *testing.T) {
	useFormat(t, leanVersion2)
	for _, c := range []struct {
		keyFrom, dataFrom frame.NodeID
		want              string
	}{{a, a, "made up"}, {b, a, ""}, {a, b, ""}, {b, b, ""}} {
		s := script(t, "a-b b-d", "abd")
		key, offer := secrecy.NewKey([32]byte{7}), noticesFrom[*frame.KeyOffer](s.heard, d)[0]
		for _, claimed := range []frame.NodeID{c.keyFrom, a} {
			wrapped := must(key.Wrap(offer.Public, [32]byte{8}, secrecy.Binding{Flow: &s.plan.Flow, Source: claimed, Receiver: d}))
			s.hand(c.keyFrom, &frame.KeyGrant{Round: s.round(0), Receiver: d, Wrapped: wrapped}, d)
		}
		s.hand(c.dataFrom, &frame.Manifest{Round: s.round(0), Lone: key.Encrypt(0, false, []byte("made up"))}, d)
		if s.received(d) != c.want {
			t.Errorf("with a key from %s and data from %s, d hands over %q", name(c.keyFrom), name(c.dataFrom), s.received(d))
		}
	}
}

// One of several receivers has the key, and can encrypt as the source does.
func TestAReceiverCannotForgeDataForAnother(t *testing.T) {
	useFormat(t, leanVersion2)
	for text, want := range map[string]string{"the truth": "the truth", "a forgery": ""} {
		s := script(t, "a-b b-d", "ab", "abd")
		s.mute(b)
		key, offer := secrecy.NewKey([32]byte{7}), noticesFrom[*frame.KeyOffer](s.heard, d)[0]
		wrapped := must(key.Wrap(offer.Public, [32]byte{8}, secrecy.Binding{Flow: &s.plan.Flow, Source: a, Receiver: d}))
		s.hand(a, &frame.KeyGrant{Round: s.round(0), Receiver: d, Wrapped: wrapped}, d)
		s.hand(a, s.manifest(0, string(key.Encrypt(0, false, []byte("the truth")))), d)
		if s.show(d, mix(b, original(a, s.round(0), 0, key.Encrypt(0, false, []byte(text))))); s.received(d) != want {
			t.Errorf("d hands over %q, want %q", s.received(d), want)
		}
	}
}

func TestNoNonceMeetsTwoPlaintexts(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, diamond, trust.Full)
	heard := net.record()
	net.send(a, d)
	net.write("zero")
	// The next generation is sent again under a new plan.
	net.loses = func(from, _ frame.NodeID, _ []byte) bool {
		return from != a && len(eventsAt[event.Planned](net, a)) == 1
	}
	net.write("one.")
	net.until(func() bool { return net.received(d) == "zeroone." })
	net.pass(moment)
	sent := heard.lones(a)
	if len(sent[1]) < 2 || !bytes.Equal(sent[1][0], sent[1][len(sent[1])-1]) {
		t.Errorf("under two plans, generation 1 was %x", sent[1])
	}
	// A source that has lost its state may open the very same flow again.
	net.reboot(a)
	net.reboot(d)
	net.reboot(b)
	net.reboot(c)
	net.loses, net.flows, heard = nil, 0, net.record()
	net.send(a, d)
	if net.write("zero"); net.received(d) != "zero" || bytes.Equal(heard.lones(a)[0][0][:5], sent[0][0][:5]) {
		t.Errorf("d got %q; the key stream is the same as before the restart", net.received(d))
	}
}

// A stream lives on, so its source is there to answer an offer.
func TestALiveStreamIsNotReplayedToAReceiverThatLostItsState(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	heard := net.record()
	net.send(a, d)
	net.write("arm;")
	net.write("fire;")
	recording := *heard
	net.reboot(d)
	// The relay carries the new offer to the source, as one that no courier has seen, and the answer back.
	net.mute(b)
	heard = net.record()
	for _, wire := range recording.from(b) {
		if notice, _ := frametest.Notice(format, wire); isA[*frame.Plan](notice) {
			net.hear(d, wire)
		}
	}
	net.pass(moment)
	offers := noticesFrom[*frame.KeyOffer](heard, d)
	if len(offers) == 0 {
		t.Fatal("d offered no key")
	}
	net.hand(d, offers[0], a)
	for _, wire := range slices.Concat(heard.from(a), recording.from(b)) {
		net.hear(d, wire)
	}
	if net.pass(moment); net.received(d) != "" {
		t.Errorf("d hands over %q again", net.received(d))
	}
}

func isA[N frame.Notice](notice frame.Notice) bool {
	_, is := notice.(N)
	return is
}

// Forward secrecy: whoever steals a receiver's signing key can offer in its name.
func TestAStolenSigningKeyOpensNoRecording(t *testing.T) {
	useFormat(t, leanVersion2)
	for _, ended := range []bool{false, true} {
		net := newAir(t, "a-b b-d", trust.Full)
		net.send(a, d)
		if net.write("secret"); ended {
			net.out.Write(net.now, nil, true)
			net.pass(time.Second)
		}
		heard := net.record()
		net.hand(d, &frame.KeyOffer{Round: net.round0(), Public: secrecy.NewReceiver([32]byte{1}).Public()}, a)
		if grants := noticesFrom[*frame.KeyGrant](heard, a); net.received(d) != "secret" || len(grants) > 0 {
			t.Errorf("ended %v: d got %q, and the thief %d grants", ended, net.received(d), len(grants))
		}
	}
}

func TestALongStreamChangesItsKeyEachHour(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	heard, want := net.record(), ""
	net.send(a, d)
	for hour := range 3 {
		want += fmt.Sprint(hour)
		net.write(fmt.Sprint(hour))
		net.pass(time.Hour)
	}
	net.pass(time.Minute)
	periods := map[byte]bool{}
	for _, copies := range heard.lones(a) {
		periods[copies[0][0]] = true
	}
	if net.received(d) != want || len(periods) != 4 {
		t.Errorf("d got %q, under the keys of the periods %v", net.received(d), periods)
	}
}

// Until it has a plan, a source that does not lead knows of no receiver that lacks its key.
func TestASourceThatWaitsAnHourForItsLeadKeepsItsFirstKey(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b c-b b-d", trust.Full)
	flow := frame.Flow{Nonce: frame.NewNonce(0, 1, [8]byte{}), Sources: []frame.NodeID{a, c}, Receivers: []frame.NodeID{d}}
	late := net.nodes[c].Send(net.now, flow)
	net.now += 2 * time.Hour
	late.Write(net.now, []byte("c"), true)
	net.nodes[a].Send(net.now, flow).Write(net.now, []byte("a"), true)
	if net.pass(10 * time.Second); net.received(d) != "ac" {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestEndlessOffersHoldUpNoOtherFlow(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-c a-d", trust.Full)
	net.mute(c)
	net.send(a, c)
	net.pass(moment)
	offer := &frame.KeyOffer{Round: net.round0(), Public: secrecy.NewReceiver([32]byte{1}).Public()}
	for range 300 {
		for _, wire := range net.parts(identities[c], offer, frame.Tree{{Node: a}}) {
			net.hear(a, wire)
		}
	}
	net.send(a, d, []byte("hello"))
	if took := net.until(func() bool { return net.hasAll(d) }); took > moment {
		t.Errorf("the other flow took %v", took)
	}
}

// A receiver of version 1 would take the ciphertext for the data, since the seal fits it.
func TestNoRelayCanCarryAFlowIntoTheOtherVersion(t *testing.T) {
	for _, pair := range [][2]frame.Options{{leanVersion2, leanVersion2}, {leanVersion2, {Version: 1}}, {{Version: 1}, leanVersion2}} {
		useFormat(t, pair[0])
		control := frametest.Control(format, newAir(t, "a-b", trust.Full).parts(identities[a], planOf("abd"), frame.Tree{{Node: d}})[0])
		useFormat(t, pair[1])
		net := newAir(t, "a-b b-d", trust.Full)
		net.hear(d, format.EncodeControl(control))
		if joined := len(eventsAt[event.Joined](net, d)) > 0; joined != (pair[0] == pair[1]) {
			t.Errorf("a plan of version %d at a node of version %d: joined is %v", pair[0].Version, pair[1].Version, joined)
		}
	}
}

// Nothing is confirmed here, and a source that does not lead gets no new plan that would drop the receiver.
func TestASourceGrantsNothingOnceItsReceiverHasRefused(t *testing.T) {
	useFormat(t, leanVersion2)
	for _, refusal := range []frame.Refusal{0, frame.Unwanted} {
		net, plan := newAir(t, "a-c c-d", trust.Full), planOf("acd")
		plan.Flow.Sources, plan.Flow.Nonce = []frame.NodeID{a, c}, frame.NewNonce(0, 1, [8]byte{})
		net.mute(d)
		net.nodes[c].Send(net.now, plan.Flow)
		s := scriptOn(net, plan)
		s.hand(d, &frame.Ack{Round: s.round(0), Refusal: refusal}, c)
		s.hand(d, &frame.KeyOffer{Round: s.round(0), Public: secrecy.NewReceiver([32]byte{1}).Public()}, c)
		if granted := len(noticesFrom[*frame.KeyGrant](s.heard, c)) > 0; granted != (refusal == 0) {
			t.Errorf("after the refusal %d, granted is %v", refusal, granted)
		}
	}
}
