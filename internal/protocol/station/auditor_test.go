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
