package station_test

import (
	"testing"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
)

// This file tries to frame an honest relay with what version 2 shortens or leaves out.

func underVersion2(t *testing.T, test func(t *testing.T)) {
	for name, options := range map[string]frame.Options{"lean": leanVersion2, "coded": codedVersion2} {
		t.Run(name, func(t *testing.T) {
			useFormat(t, options)
			test(t)
		})
	}
}

// mixes returns the frames with citations that a node sent under a plan.
func (t *tape) mixes(node frame.NodeID, plan *frame.Plan) (frames []*frame.Data) {
	context := plan.Flow.Context()
	context.Epoch, context.Generation = plan.Epoch, plan.Base
	for _, wire := range t.from(node) {
		if data := frametest.DataIn(format, context, wire); data != nil && len(data.Inputs) > 0 && data.Authentic(roster) {
			frames = append(frames, data)
		}
	}
	return frames
}

// relayed has the lead a send one packet through b, and returns that with b's first mix of it.
func relayed(t *testing.T) (s *scripted, input, output *frame.Data) {
	s = script(t, "a-b b-d", "abd")
	s.offer(0, "data")
	mixes := s.heard.mixes(b, s.plan)
	if input = s.packet(0, "data"); len(mixes) == 0 || !mixes[0].Cites(0, input.ID()) {
		t.Fatalf("b sent %d mixes, and none cites a's frame", len(mixes))
	}
	return s, input, mixes[0]
}

// resigned returns a frame that its sender changed and signed again.
func resigned(data *frame.Data, change func(*frame.Data)) *frame.Data {
	other := data.Clone()
	change(other)
	other.Digest = other.DigestOf(other.Packet)
	other.Sign(identities[other.Sender])
	return other
}

func TestAParentsSecondFrameFramesNoRelay(t *testing.T) {
	// Each would convict b if it passed for the frame that b cited. Most are the same on the air as that one, but for the signature.
	twins := map[string]func(*frame.Data){
		"another packet":       func(d *frame.Data) { d.Packet.Payload()[0] ^= 1 },
		"a shorter packet":     func(d *frame.Data) { d.Packet = d.Packet[:len(d.Packet)-1] },
		"a longer packet":      func(d *frame.Data) { d.Packet = append(d.Packet, 0) },
		"a flow with that tag": func(d *frame.Data) { d.Flow[7] ^= 1 },
		"a flow with that ID":  func(d *frame.Data) { d.Tail[0] ^= 1 },
		"a far generation":     func(d *frame.Data) { d.Generation += 1 << 16 },
		"another sender":       func(d *frame.Data) { d.Sender += 3 },
		"version 1":            func(d *frame.Data) { d.Version2, d.Tail = false, frame.FlowTail{} },
		"a false citation": func(d *frame.Data) {
			d.Inputs = []frame.Citation{{Sender: c, Coefficient: 1, Fingerprint: frame.Fingerprint{1}}}
		},
	}
	underVersion2(t, func(t *testing.T) {
		for what, change := range twins {
			s, input, output := relayed(t)
			twin := resigned(input, change)
			s.hand(a, &frame.Proof{Accused: frame.Data{Header: output.Header}, Inputs: []frame.Data{*twin}}, d)
			if _, slandered := s.nodes[d].Avoids(a); len(eventsAt[event.Convicted](s.air, d)) > 0 || !slandered {
				t.Errorf("%s: d convicted %v; it saw the slander: %v", what, eventsAt[event.Convicted](s.air, d), slandered)
			}
			// Only the citation saves b: had it signed that it cites the twin, the proof would hold.
			guilty := resigned(output, func(d *frame.Data) { d.Cite(0, twin.ID()) })
			proof := &frame.Proof{Accused: frame.Data{Header: guilty.Header}, Inputs: []frame.Data{*twin}}
			if trust.Verify(proof, roster, proof.PacketSize()) == trust.NoLie {
				t.Errorf("%s would frame nobody, so this shows nothing", what)
			}
		}
	})
}

// A relay must refuse these, or it would cite a frame that convicts it.
func TestARelayCitesNoFrameOfAnotherFlowOrGeneration(t *testing.T) {
	underVersion2(t, func(t *testing.T) {
		for what, change := range map[string]func(*frame.Data){
			"nothing":              func(*frame.Data) {},
			"a flow with that tag": func(d *frame.Data) { d.Flow[7] ^= 1 },
			"a flow with that ID":  func(d *frame.Data) { d.Tail[0] ^= 1 },
			"a far generation":     func(d *frame.Data) { d.Generation += 1 << 16 },
			"a far epoch":          func(d *frame.Data) { d.Epoch += 8 },
			"a shorter packet":     func(d *frame.Data) { d.Packet = d.Packet[:len(d.Packet)-1] },
		} {
			s := script(t, "a-b b-d", "abd")
			s.toAll(s.manifest(0, "data"))
			s.show(b, resigned(s.packet(0, "data"), change))
			if mixed := len(s.heard.mixes(b, s.plan)) > 0; mixed != (what == "nothing") {
				t.Errorf("with %s changed, b mixed it: %v", what, mixed)
			}
			s.wantNoBlame()
		}
	})
}

// A parent that knew the salt could prepare two frames with one citation in 2³² tries.
func TestEachMixHasASaltOfItsOwn(t *testing.T) {
	underVersion2(t, func(t *testing.T) {
		net := newAir(t, "a-b b-d", trust.Full)
		heard := net.record()
		net.send(a, d, make([]byte, 20_000))
		net.settle()
		mixes := heard.mixes(b, eventsAt[event.Planned](net, a)[0].Plan)
		salts, citations, cited := map[frame.Salt]bool{}, map[frame.ID]bool{}, 0
		for _, mix := range mixes {
			salts[mix.Salt] = true
			for _, input := range mix.Inputs {
				citations[input.Frame] = true
				cited++
			}
		}
		if len(mixes) < 10 || len(salts) != len(mixes) || len(citations) != cited {
			t.Errorf("%d mixes have %d salts, and %d citations have %d names", len(mixes), len(salts), cited, len(citations))
		}
	})
}

// namesakes returns flows along a path whose lean frames all begin alike.
func namesakes(count int, path string, tag frame.Tag) (plans []*frame.Plan) {
	for number := uint32(1); len(plans) < count; number++ {
		flow := frame.Flow{Nonce: frame.NewNonce(0, number, [8]byte{}), Sources: []frame.NodeID{id(path[0])}, Receivers: []frame.NodeID{id(path[len(path)-1])}}
		if flow.ID().Tag() == tag {
			plans = append(plans, planOf(path))
			plans[len(plans)-1].Flow = flow
		}
	}
	return plans
}

func TestTwoFlowsWithOneTagAreKeptApart(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	plans := namesakes(2, "abd", frame.Tag{})
	first, second := scriptOn(net, plans[0]), scriptOn(net, plans[1])
	for _, s := range []*scripted{first, second} {
		s.toAll(s.manifest(0, "data"))
	}
	first.emit(first.packet(0, "data"), second.packet(0, "data"))
	net.pass(moment)
	for _, s := range []*scripted{first, second} {
		mixes := second.heard.mixes(b, s.plan)
		for _, mix := range mixes {
			if len(mix.Inputs) != 1 || !mix.Cites(0, s.packet(0, "data").ID()) {
				t.Errorf("b cites %+v", mix.Inputs)
			}
		}
		if len(mixes) == 0 {
			t.Error("b passed on nothing of one flow")
		}
	}
	net.wantNoBlame()
}

func TestALeadPassesOverATagThatIsInUse(t *testing.T) {
	useFormat(t, leanVersion2)
	open := func(net *air) frame.Tag {
		net.nodes[a].Send(net.now, frame.Flow{Sources: []frame.NodeID{a}, Receivers: []frame.NodeID{b}})
		net.collect(a)
		return eventsAt[event.Planned](net, a)[0].Plan.Flow.ID().Tag()
	}
	// Each mesh draws the same random numbers.
	tag, net := open(newAir(t, "a-b", trust.Full)), newAir(t, "a-b", trust.Full)
	if open(newAir(t, "a-b", trust.Full)) != tag {
		t.Fatal("the tag does not repeat")
	}
	if net.hand(b, namesakes(1, "ba", tag)[0], a); open(net) == tag {
		t.Error("it took that tag")
	}
}

func TestALeadCannotMultiplyTheCostOfAnothersFrames(t *testing.T) {
	useFormat(t, leanVersion2)
	net, counter := newAir(t, "a-b b-d c-a", trust.Full), &frametest.CountingRoster{Roster: roster}
	net.configs[b].Roster = counter
	net.restart(b, 0)
	victim := planOf("abd")
	for _, plan := range namesakes(6, "cabd", victim.Flow.ID().Tag()) {
		net.hand(c, plan, b)
	}
	s := scriptOn(net, victim)
	counter.Checks = 0
	if net.hear(b, format.Encode(s.packet(0, "data"))); counter.Checks == 0 || counter.Checks > 3 {
		t.Errorf("one frame cost %d checks", counter.Checks)
	}
}

// The frames of a generation that waits are kept from plan to plan, and a lean one has only three bits of its epoch.
func TestManyPlansTurnNoParentAgainstItsChild(t *testing.T) {
	underVersion2(t, func(t *testing.T) {
		s := script(t, "a-b b-c c-d", "abcd")
		s.loses = func(_, to frame.NodeID, wire []byte) bool { return to == d && isData(wire) }
		s.offer(0, "data")
		old := *s.heard
		for range 17 {
			s.replan()
			manifest := s.manifest(0, "data")
			manifest.Fingerprints = []frame.Fingerprint{frame.NewKey(s.plan.ScreenKey, format.PacketSize()).Fingerprint(s.packet(0, "data").Packet)}
			s.toAll(manifest)
			s.replay(&old, b)
			s.replay(&old, c)
		}
		if mixes := s.heard.mixes(c, s.plan); len(mixes) == 0 || mixes[len(mixes)-1].Epoch != s.plan.Epoch {
			t.Error("c sent nothing under the last plan")
		}
		s.wantNoBlame()
	})
}

func TestAProofOfEitherVersionHoldsUnderTheOther(t *testing.T) {
	for _, pair := range [][2]frame.Options{{{Version: 1}, leanVersion2}, {leanVersion2, {Version: 1}}, {leanVersion2, {Version: 2, Size: frame.MinSize}}} {
		useFormat(t, pair[0])
		proof := proofAgainst(b)
		useFormat(t, pair[1])
		net := newAir(t, "a-b a-d", trust.Full)
		if net.tell(a, proof, d); len(eventsAt[event.Convicted](net, d)) != 1 {
			t.Errorf("a proof from %+v does not hold under %+v", pair[0], pair[1])
		}
	}
}
