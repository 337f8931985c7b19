package station_test

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/protocol/watch"
)

// The auditor is no station. Its tests are here for the frames that they share.
func TestAnAuditorBelievesOnlySignedFramesAndCountsEachOnce(t *testing.T) {
	if _, err := watch.NewAuditor(roster, format, 2); err == nil {
		t.Error("an alpha of 2 was taken")
	}
	net, auditor := newAir(t, "a-b", trust.Full), must(watch.NewAuditor(roster, format, 1e-6))
	input := original(a, roundOf(planOf("abd"), 0), 0, []byte("x"))
	other := original(a, input.Round, 1, nil)
	notice := func(signer frame.Identity, notice frame.Notice) [][]byte {
		return net.parts(signer, notice, frame.Tree{{Node: d}})
	}
	data := func(frames ...*frame.Data) (wires [][]byte) {
		for _, data := range frames {
			wires = append(wires, format.Encode(data))
		}
		return wires
	}
	for _, step := range []struct {
		what               string
		frames             [][]byte
		authentic, verdict bool
	}{
		{"noise", [][]byte{{1, 2, 3}}, false, false},
		{"an input, and a damaged copy", data(input, damaged(input, 1)), true, false},
		{"a forged lie", data(forged(lie(b, input))), false, false},
		{"a lie in a probe", data(lie(b, original(a, frame.Round{}, 0, nil))), true, false},
		{"a forged notice", notice(impostor(c), proofAgainst(b)), false, false},
		{"a forged header", notice(identities[c], &frame.Challenge{Header: forged(lie(b, input)).Header}), true, false},
		{"a true header", notice(identities[c], &frame.Challenge{Header: lie(b, input).Header}), true, true},
		{"a lie about an input that it has not heard", data(lie(c, other)), true, true},
	} {
		var last watch.Finding
		for _, wire := range step.frames {
			last = auditor.Receive(wire)
		}
		if last.Authentic != step.authentic || (last.Convicted != nil) != step.verdict || last.Convicted != nil && last.Convicted.Evidence() != "proof" {
			t.Errorf("%s: %+v", step.what, last)
		}
	}
}

func TestAnAuditorReadsLeanFramesOnlyByTheirLeadsPlan(t *testing.T) {
	useFormat(t, leanVersion2)
	net, plan := newAir(t, "a-b", trust.Full), planOf("abd")
	// Neither the lead's other flows push this one out, nor another lead's with the same tag.
	others := []*frame.Plan{planOf("ac"), planOf("ae")}
	for count := uint32(0); len(others) < 4; count++ {
		other := planOf("cd")
		if other.Flow.Nonce = frame.NewNonce(0, count, [8]byte{}); other.Flow.ID().Tag() == plan.Flow.ID().Tag() {
			others = append(others, other)
		}
	}
	input := original(a, roundOf(plan, 0), 0, []byte("x"))
	for signs, keys := range map[bool]frame.Roster{true: roster, false: watch.Anyone{}} {
		auditor := must(watch.NewAuditor(keys, format, 1e-6))
		tell := func(from frame.NodeID, plan *frame.Plan) {
			auditor.Receive(net.parts(identities[from], plan, frame.Tree{{Node: d}})[0])
		}
		tell(b, plan)
		if found := auditor.Receive(format.Encode(input)); !found.Unplanned || found.Authentic {
			t.Errorf("before the plan: %+v", found)
		}
		tell(a, plan)
		for _, other := range others {
			// Only a signature tells flows with one tag apart.
			if signs || other.Flow.Lead() == a {
				tell(other.Flow.Lead(), other)
			}
		}
		// Without signatures, only an input that fits shows that a mix was read rightly.
		if found := auditor.Receive(format.Encode(lie(c, input))); (found.Convicted != nil) != signs {
			t.Errorf("a lie about an input that it has not heard: %+v", found)
		}
		auditor.Receive(format.Encode(input))
		if found := auditor.Receive(format.Encode(lie(b, input))); found.Convicted == nil {
			t.Errorf("a lie: %+v", found)
		}
	}
}

func TestAnAuditorWithNoRosterStillSeesTheLieInACodedFrame(t *testing.T) {
	wire := format.Encode(&proofAgainst(b).Accused)
	if found := must(watch.NewAuditor(watch.Anyone{}, format, 1e-6)).Receive(wire); found.Convicted == nil {
		t.Errorf("%+v", found)
	}
}

func TestANodeNamesOnlySignedFramesOfOtherFormatsAndTriesOnlySoMany(t *testing.T) {
	first := format
	useFormat(t, leanVersion2)
	probe := func(signer frame.Identity) []byte {
		data := &frame.Data{Header: frame.Header{Sender: signer.ID}, Packet: make(frame.Packet, first.PacketSize())}
		first.Commit(data, nil)
		data.Sign(signer)
		return first.Encode(data)
	}
	poll := func(signer frame.Identity) []byte {
		return first.EncodeControl(first.NewControl(signer, &frame.Poll{}))
	}
	net := newAir(t, "a-b a-c a-d a-e a-f", trust.Full)
	for _, wire := range [][]byte{probe(identities[b]), poll(identities[c]), probe(impostor(d)), poll(impostor(e))} {
		net.hear(a, wire)
	}
	for range 100 {
		net.hear(a, nil)
	}
	net.hear(a, poll(identities[id('f')]))
	if found := net.nodes[a].Trouble(net.now).Dialects; len(found) != 2 || found[0].Signer != b || found[1].Signer != c {
		t.Errorf("a names %+v", found)
	}
}
