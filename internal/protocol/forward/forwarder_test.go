package forward

import (
	"crypto/ed25519"
	"iter"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// These tests drive one forwarder by hand. Those of package station have whole meshes.

const source, relay, receiver frame.NodeID = 0, 1, 2

var lean = frame.Options{Version: 2}

// credulous takes any signature, and counts them.
type credulous struct{ checks int }

func (r *credulous) Verify(frame.NodeID, []byte, frame.Signature) bool {
	r.checks++
	return true
}

// eightPackets is an owner with that many in each generation.
type eightPackets struct{ payload []byte }

func (eightPackets) Gained(*Generation)                  {}
func (eightPackets) Decoded(uint32) bool                 { return false }
func (eightPackets) Polluted(*Generation, *frame.Header) {}
func (o eightPackets) Originals(uint32) iter.Seq2[int, []byte] {
	return slices.All(slices.Repeat([][]byte{o.payload}, 8))
}

// onLine returns the forwarder of one node on a line of three. Its processor is too slow for a signature on each frame.
func onLine(t *testing.T, self frame.NodeID, options frame.Options) *Forwarder {
	format, err := frame.NewFormat(options)
	if err != nil {
		t.Fatal(err)
	}
	link := func(to frame.NodeID) route.Link { return route.Link{To: to, Data: 1, Control: 1} }
	node := &local.Node{
		Identity: frame.Identity{ID: self, Key: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))}, Roster: new(credulous),
		Graph:  route.Graph{{link(relay)}, {link(source), link(receiver)}, {link(relay)}},
		Format: format, Ledger: trust.NewLedger(time.Minute), Slot: time.Millisecond, ChannelSlot: time.Millisecond,
		Strained: true, Sendable: func(limit int) int { return limit },
	}
	node.Seed([32]byte{})
	spec := frame.Flow{Sources: []frame.NodeID{source}, Receivers: []frame.NodeID{receiver}}
	f := New(node, new(Store), spec, eightPackets{slices.Repeat([]byte{1}, format.Capacity(true))})
	if self == source {
		f.BecomeSource(0)
	}
	f.Adopt(&frame.Plan{Flow: spec, Epoch: 1, Lanes: []frame.Tree{{{Node: relay}, {Node: source, Parent: 1}}}})
	f.Progress[0].HasPlan = true
	return f
}

func (f *Forwarder) announce() {
	format := f.node.Format
	f.AddManifest(0, &frame.Manifest{Round: f.Round(0), Length: uint32(8 * format.Capacity(true)), Roomy: format.HasBursts()})
	f.Screen()
}

func (f *Forwarder) from(node frame.NodeID, message frame.Message) *frame.Control {
	return f.node.Format.NewControl(frame.Identity{ID: node, Key: f.node.Identity.Key}, message)
}

func (f *Forwarder) hearOfEverything(from frame.NodeID) {
	status := &frame.Status{Round: f.Round(0), Lanes: 1, Held: *rlnc.Everything()}
	f.TakeStatus(f.from(from, status), status)
}

func TestWhatHoldsBackTheRestOfASignedBurst(t *testing.T) {
	for name, c := range map[string]struct {
		happen func(*Forwarder)
		goesOn bool
	}{
		"nothing":             {func(*Forwarder) {}, true},
		"a pause":             {func(f *Forwarder) { f.Paused = true }, false},
		"a notice under way":  {func(f *Forwarder) { f.node.LetPass(time.Millisecond) }, false},
		"the child has all":   {func(f *Forwarder) { f.hearOfEverything(relay) }, false},
		"the receiver has it": {func(f *Forwarder) { f.Progress[0].Confirmed = 1 }, false},
	} {
		f := onLine(t, source, lean)
		f.announce()
		if _, class := f.Transmit(); class != frame.DataFrame || !f.Find(0).signed.waiting() {
			t.Fatal("no burst began")
		}
		c.happen(f)
		if wire, _ := f.Transmit(); (wire != nil) != c.goesOn {
			t.Errorf("%s: the next frame has %d bytes", name, len(wire))
		}
	}
}

func TestAPausedRelayAnswersNoPoll(t *testing.T) {
	for _, paused := range []bool{false, true} {
		f := onLine(t, relay, lean)
		f.announce()
		poll := &frame.Poll{Round: f.Round(0), Children: []frame.NodeID{relay}}
		f.TakePoll(f.from(source, poll), poll)
		if f.Paused = paused; (f.DueStatus() == nil) != paused {
			t.Errorf("paused: %v, and it answers: %v", paused, paused)
		}
	}
}

func TestAStatusFromFurtherBackStopsNoRelay(t *testing.T) {
	f := onLine(t, relay, lean)
	// The first opens the generation, and only that one is worth its signature.
	f.hearOfEverything(source)
	f.hearOfEverything(source)
	if held, checks := f.Find(0).senders[0].acknowledged.Rank(), f.node.Roster.(*credulous).checks; held != 0 || checks != 1 {
		t.Errorf("%d packets count as passed on, after %d checks", held, checks)
	}
}

func TestAFormatWithoutBurstsNeitherAsksForThemNorLeavesRoom(t *testing.T) {
	for options, has := range map[frame.Options]bool{{}: false, {Version: 2, HeaderBER: 0.01}: false, lean: true} {
		f := onLine(t, relay, options)
		if wants, fits := f.WantsBursts(), f.Fits(0, &frame.Manifest{Length: 1, Roomy: true}); wants != has || fits != has {
			t.Errorf("%+v: it asks: %v, and a roomy manifest fits: %v", options, wants, fits)
		}
	}
}
