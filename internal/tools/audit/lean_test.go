package audit_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/sim/scenario"
	"example.com/awdog/internal/tools/audit"
)

// leanDemo has frames that can be read only with their flow's plan.
func leanDemo(adversaries ...string) scenario.Spec {
	spec := demo(adversaries...)
	spec.Noise = "erasure"
	return spec
}

func warns(result *audit.Result, text string) bool {
	return strings.Contains(strings.Join(result.Warnings, "\n"), text)
}

func TestLeanFramesTakeTheirPlan(t *testing.T) {
	r := record(t, leanDemo())
	whole := audited(t, captureOf(r.wires...), r.roster)
	mixes := 0
	for _, node := range whole.Nodes {
		if mixes += node.Mixes; node.Checked != node.Mixes || node.Unheard > 0 {
			t.Errorf("%+v", node)
		}
	}
	if mixes == 0 || whole.Awdog.Unplanned+whole.Awdog.Unauthentic+len(whole.Warnings) > 0 {
		t.Errorf("with the plan: %+v", whole)
	}
	late := audited(t, captureOf(slices.DeleteFunc(r.wires, r.isPlan)...), r.roster)
	if late.Awdog.Unplanned != whole.Awdog.Data || late.Awdog.Unauthentic > 0 || len(late.Warnings) != 1 || !warns(late, "lacks the plan") {
		t.Errorf("without it: %+v", late)
	}
}

func TestFramesThatShareASignatureAreAudited(t *testing.T) {
	r := recordOn(t, leanDemo(), time.Second)
	result, mixes := audited(t, captureOf(r.wires...), r.roster), 0
	for _, node := range result.Nodes {
		if mixes += node.Mixes; node.Checked != node.Mixes || node.Unheard > 0 {
			t.Errorf("%+v", node)
		}
	}
	shared := len(slices.DeleteFunc(r.wires, func(wire []byte) bool { return wire[0] != 0x49 }))
	if mixes == 0 || shared < result.Awdog.Data/2 || result.Awdog.Unreadable+result.Awdog.Unauthentic+len(result.Convicted)+len(result.Suspected) > 0 {
		t.Errorf("with %d frames in bursts: %+v", shared, result)
	}
	s := newLeanStage()
	lie := frametest.DataIn(s.Format, frame.Context{Round: s.round(1, 0), Tail: s.plan.Flow.Context().Tail}, s.lie(1, 0)[0])
	frame.SignBurst(s.nodes[relay], frame.BurstNonce{1}, []*frame.Header{lie.Header.Clone(), &lie.Header})
	if result := s.hear(t, append(s.post(source, &s.plan), s.Encode(lie))...); named(result.Convicted) != "1" {
		t.Errorf("a lie in a burst: %+v", result)
	}
}

func TestWithoutARosterEachDefaultFormatIsRead(t *testing.T) {
	first := demo("mast:flip")
	first.Frames.Version = 1
	for _, spec := range []scenario.Spec{first, demo("mast:flip"), leanDemo("mast:flip")} {
		result := audited(t, captureOf(record(t, spec).wires...), nil)
		if named(result.Suspected) != "#3" || result.Awdog.Unreadable+result.Awdog.Unplanned > 0 || len(result.Warnings) != 1 {
			t.Errorf("version %d, %s: %+v", spec.Frames.Version, spec.Noise, result)
		}
	}
}

// Read at another size, every honest mix would contradict its fingerprints.
func TestAWrongFrameSizeSuspectsNobody(t *testing.T) {
	spec := leanDemo()
	spec.Frames.Size = 600
	r := record(t, spec)
	file := captureOf(r.wires...)
	unverified := audited(t, file, nil)
	r.roster.Frames.Size = frame.Size
	for _, result := range []*audit.Result{unverified, audited(t, file, r.roster)} {
		if len(result.Suspected)+len(result.Convicted) > 0 || !warns(result, "frame_size") {
			t.Errorf("%+v", result)
		}
	}
}

func TestACaptureAcrossAnUpgrade(t *testing.T) {
	first := leanDemo()
	first.Frames.Version = 1
	before, after := record(t, first), record(t, leanDemo("mast:flip"))
	for _, r := range []*recording{before, after} {
		result := audited(t, captureOf(slices.Concat(before.wires, after.wires)...), r.roster)
		if named(result.Convicted) != "mast" || result.Awdog.Unreadable+result.Awdog.Unauthentic > 0 || !warns(result, "not in the roster's format") {
			t.Errorf("with the roster of version %d: %+v", r.roster.Frames.Version, result)
		}
	}
}

func TestADamagedLeanFrameIsNoForgery(t *testing.T) {
	r := record(t, leanDemo())
	var packets [][]byte
	for _, wire := range r.wires {
		damaged := slices.Clone(wire)
		damaged[len(wire)-3] ^= 1
		packets = append(packets, capturetest.Heard(wire), wifi.AppendReceived(nil, wifi.Address{2}, 0, damaged, true))
	}
	file := capturetest.Pcap(capturetest.Radiotap, packets...)
	for _, result := range []*audit.Result{audited(t, file, r.roster), audited(t, file, nil)} {
		if result.Damaged != len(r.wires) || result.Awdog.Damaged != len(r.wires) || result.Awdog.Unauthentic+len(result.Suspected) > 0 {
			t.Errorf("%+v", result)
		}
	}
}

// leanStage is a stage on which the source leads a flow.
type leanStage struct {
	*stage
	plan frame.Plan
}

func newLeanStage() *leanStage {
	s := &leanStage{newStage(), frame.Plan{Epoch: 1, Lanes: []frame.Tree{nil}}}
	s.roster.Frames, s.plan.Flow = frame.Options{Version: 2}, frame.Flow{Sources: []frame.NodeID{source}, Receivers: []frame.NodeID{witness}}
	s.Format = must(frame.NewFormat(s.roster.Frames))
	return s
}

func (s *leanStage) round(epoch, generation uint32) frame.Round {
	return frame.Round{Flow: s.plan.Flow.ID(), Epoch: epoch, Generation: generation}
}

// lie is a relay's frame that contradicts its own header.
func (s *leanStage) lie(epoch, generation uint32) [][]byte {
	d := &frame.Data{Packet: bytes.Repeat([]byte{1}, s.PacketSize())}
	s.Begin(&d.Header, relay, frame.Context{Round: s.round(epoch, generation), Tail: s.plan.Flow.Context().Tail})
	d.Inputs = []frame.Citation{{Sender: source, Coefficient: 1}}
	s.Commit(d, nil)
	d.Sign(s.nodes[relay])
	return [][]byte{s.Encode(d)}
}

func TestOnlyItsSourcesMoveAFlowsNumbers(t *testing.T) {
	s := newLeanStage()
	far, distant := &frame.Manifest{Round: s.round(40, 200_000)}, s.plan
	distant.Epoch = 40
	for what, c := range map[string]struct {
		wires     [][]byte
		convicted string
	}{
		"near the plan":               {s.lie(2, 30_000), "1"},
		"far from it":                 {s.lie(40, 200_000), ""},
		"after the source's manifest": {slices.Concat(s.post(source, far), s.lie(40, 200_000)), "1"},
		"after the relay's manifest":  {slices.Concat(s.post(relay, far), s.lie(1, 0)), "1"},
		"after the relay's plan":      {slices.Concat(s.post(relay, &distant), s.lie(1, 0)), "1"},
		"after the lead's next plan":  {slices.Concat(s.post(source, &distant), s.lie(40, 0)), "1"},
	} {
		if result := s.hear(t, slices.Concat(s.post(source, &s.plan), c.wires)...); named(result.Convicted) != c.convicted {
			t.Errorf("a lie %s: %+v", what, result)
		}
	}
}

func TestAPollutersPlansHideNoOtherFlow(t *testing.T) {
	s := newLeanStage()
	wires, own, namesakes := s.post(source, &s.plan), s.plan, 0
	own.Flow.Sources = []frame.NodeID{relay}
	// These are more flows than the audit keeps, and some have the same tag as the source's.
	for count := uint32(0); namesakes < 3; count++ {
		own.Flow.Nonce = frame.NewNonce(0, count, [8]byte{})
		if own.Flow.ID().Tag() == s.plan.Flow.ID().Tag() {
			namesakes++
		} else if count > 1100 {
			continue
		}
		wires = append(wires, s.post(relay, &own)[0])
	}
	if result := s.hear(t, slices.Concat(wires, s.lie(1, 0))...); named(result.Convicted) != "1" {
		t.Errorf("%+v", result)
	}
}

// FuzzLeanFrame hears any bytes after a plan. Without a roster they get past the signature too.
func FuzzLeanFrame(f *testing.F) {
	spec := leanDemo()
	spec.Flows[0].Size, spec.Frames.Size = 1000, frame.MinSize
	r := record(f, spec)
	for i := 0; i < len(r.wires); i += 8 {
		f.Add(r.wires[i])
	}
	before := r.wires[:len(r.wires)/2]
	f.Fuzz(func(t *testing.T, wire []byte) {
		file := captureOf(append(slices.Clone(before), wire)...)
		must(audit.Run(bytes.NewReader(file), audit.Config{}))
		if result := audited(t, file, r.roster); len(result.Convicted)+len(result.Suspected) > 0 {
			t.Errorf("an honest node is blamed: %+v", result)
		}
	})
}
