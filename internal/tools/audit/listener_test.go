package audit_test

import (
	"bytes"
	"crypto/ed25519"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/tools/audit"
)

// stage writes frames by hand, as the nodes "0", "1" and "2".
type stage struct {
	*frame.Format
	nodes  []frame.Identity
	roster roster.Roster
	random *rand.ChaCha8
	serial uint64
}

const source, relay, witness = 0, 1, 2

func newStage() *stage {
	s := &stage{Format: must(frame.NewFormat(frame.Options{})), random: rand.NewChaCha8([32]byte{}), serial: 7 << 32}
	for id := range 3 {
		public, private, _ := ed25519.GenerateKey(s.random)
		s.nodes = append(s.nodes, frame.Identity{ID: frame.NodeID(id), Key: private})
		_ = s.roster.Add(roster.Member{ID: frame.NodeID(id), Name: strconv.Itoa(id), Key: public})
	}
	return s
}

func (s *stage) original(sender frame.NodeID, flow byte) *frame.Data {
	d := &frame.Data{Header: frame.Header{Sender: sender, Round: frame.Round{Flow: frame.FlowID{flow}}}, Packet: make(frame.Packet, s.PacketSize())}
	_, _ = s.random.Read(d.Packet)
	s.Commit(d, nil)
	d.Sign(s.nodes[int(sender)%len(s.nodes)])
	return d
}

// mix is the relay's frame with bits flipped, and with true fingerprints of its input.
func (s *stage) mix(input *frame.Data, flips float64) *frame.Data {
	d := &frame.Data{Header: frame.Header{Sender: relay, Round: frame.Round{Flow: frame.FlowID{1}}}}
	d.Inputs = []frame.Citation{{Sender: input.Sender, Frame: input.ID(), Coefficient: 9}}
	d.Packet = d.Mix([]frame.Packet{input.Packet})
	noise.Flip(rand.New(s.random), flips, d.Packet)
	s.Commit(d, []frame.Packet{input.Packet})
	d.Sign(s.nodes[relay])
	return d
}

// covered is a polluted mix that lies about its input, so that it passes a child's check.
func (s *stage) covered(input *frame.Data) *frame.Data {
	d := s.mix(input, 0.1)
	d.Inputs[0].Fingerprint = frame.Fingerprint{}
	d.Inputs[0].Fingerprint.Add(gf.Inv(9), d.Key(len(d.Packet)).Fingerprint(d.Packet))
	d.Sign(s.nodes[relay])
	return d
}

func (s *stage) post(origin int, notice frame.Notice) (wires [][]byte) {
	for _, part := range s.Split(notice, frame.Tree{{Node: 9}}, s.serial) {
		wire := s.EncodeControl(s.NewControl(s.nodes[origin], part))
		s.serial, wires = s.serial+1, append(wires, wire, wire) // as a hop repeats it
	}
	return wires
}

func (s *stage) hear(t *testing.T, wires ...[]byte) *audit.Result {
	return audited(t, captureOf(wires...), &s.roster)
}

func TestOverheardNotices(t *testing.T) {
	s := newStage()
	input := s.original(source, 1)
	honest, lie := s.mix(input, 0), s.covered(input)
	proof := func(d *frame.Data) *frame.Proof {
		return &frame.Proof{Accused: frame.Data{Header: d.Header}, Inputs: []frame.Data{*input}}
	}
	challenge := func(d *frame.Data) [][]byte { return s.post(witness, &frame.Challenge{Header: d.Header, Wanted: 1}) }
	exhibit := func() [][]byte { return s.post(relay, &frame.Exhibit{Data: *input}) }
	for name, c := range map[string]struct {
		wires [][]byte
		by    string
	}{
		"a proof":                     {s.post(witness, proof(lie)), "2"},
		"a false proof":               {s.post(witness, proof(honest)), ""},
		"a lie about an unheard one":  {[][]byte{s.Encode(lie)}, ""},
		"a header in a challenge":     {append([][]byte{s.Encode(input)}, challenge(lie)...), "audit"},
		"an answer that shows a lie":  {slices.Concat(challenge(lie), exhibit()), "audit"},
		"an answer that shows no lie": {slices.Concat(challenge(honest), exhibit()), ""},
	} {
		convicted := s.hear(t, c.wires...).Convicted
		if c.by == "" && len(convicted) > 0 || c.by != "" && (named(convicted) != "1" || convicted[0].By != c.by) {
			t.Errorf("%s: %+v", name, convicted)
		}
	}
	accusation := &frame.Accusation{Relay: relay, Grounds: frame.NeverSent}
	if r := s.hear(t, slices.Concat(s.post(source, accusation), s.post(source, accusation))...); len(r.Accused) != 1 || r.Accused[0].By != "0" || len(r.Convicted) > 0 {
		t.Errorf("an accusation: %+v", r)
	}
}

func TestProbesAndAdverts(t *testing.T) {
	s := newStage()
	advert := s.NewControl(s.nodes[relay], &frame.Advert{Start: 7, Heard: []frame.Hearing{{From: source, Whole: 200}}})
	r := s.hear(t, s.Encode(s.original(source, 0)), s.EncodeControl(advert))
	if r.Awdog != (audit.Traffic{Frames: 2, Probes: 1, Control: 1}) || len(r.Nodes) != 2 || len(r.Warnings) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestInferenceSuspectsAndDoesNotConvict(t *testing.T) {
	s := newStage()
	for want, mix := range map[string]func(*frame.Data) *frame.Data{"1": s.covered, "": func(d *frame.Data) *frame.Data { return s.mix(d, 0) }} {
		var wires [][]byte
		for range 10 {
			input := s.original(source, 1)
			noisy := s.Encode(input)
			noise.Flip(rand.New(s.random), 0.003, noisy)
			wires = append(wires, noisy, s.Encode(mix(input)))
		}
		if r := s.hear(t, wires...); named(r.Suspected) != want || len(r.Convicted) > 0 || r.Nodes[relay].Checked != 10 {
			t.Errorf("want %q suspected: %+v", want, r)
		}
	}
}

func TestExplanations(t *testing.T) {
	s := newStage()
	input, stray := s.original(source, 1), s.original(source, 2)
	sloppy := s.mix(input, 0.1)
	of := func(d *frame.Data, inputs ...frame.Data) *frame.Proof {
		return &frame.Proof{Accused: frame.Data{Header: d.Header}, Inputs: inputs}
	}
	unsigned, unlisted, noisy, short := *sloppy, *sloppy, *input, *input
	unsigned.Generation, unlisted.Sender, noisy.Packet, short.Packet = 1, 77, stray.Packet, input.Packet[:9]
	for want, c := range map[string]struct {
		proof *frame.Proof
		lie   trust.Lie
	}{
		"inputs add up to":              {&frame.Proof{Accused: *sloppy}, trust.OwnFingerprint},
		"Their mix does not have":       {of(sloppy, *input), trust.WrongMix},
		"gives its fingerprint as":      {of(s.covered(input), *input), trust.InputPrint},
		"its own header's fingerprints": {of(s.mix(sloppy, 0), *sloppy), trust.BadInput},
		"of flow 0200000000000000":      {of(s.mix(stray, 0), *stray), trust.BadInput},
		"agree with what was signed":    {proof: of(s.mix(input, 0), *input)},
		"1 did not sign":                {proof: &frame.Proof{Accused: unsigned}},
		"no node with the id 77":        {proof: &frame.Proof{Accused: unlisted}},
		"digest covers":                 {proof: of(sloppy, noisy)},
		"has 9 bytes":                   {proof: of(sloppy, *input, short)},
		"does not cite":                 {proof: of(sloppy, *stray)},
	} {
		e := audit.Explain(c.proof, &s.roster)
		if e.Valid != (c.lie != trust.NoLie) || e.Valid && e.Detail != c.lie.String() || !strings.Contains(e.Detail+strings.Join(e.Steps, " "), want) {
			t.Errorf("want %q: %+v", want, e)
		}
	}
}

// TestMemoryStopsGrowing feeds unsigned frames to an audit without a roster, from one sender and from very many.
func TestMemoryStopsGrowing(t *testing.T) {
	for senders, full := range map[int]int{1: 1024, 2000: 16384} {
		s := newStage()
		pipe, feed := io.Pipe()
		var heaps []uint64
		go func() {
			w, d := must(capture.NewWriter(feed)), s.original(source, 1)
			for i := range 2*full + 1 {
				d.Sender, d.Epoch = frame.NodeID(i%senders), uint32(i)
				if _ = w.Write(time.Unix(0, 0), s.Encode(d), false); i > 0 && i%full == 0 {
					var stats runtime.MemStats
					runtime.GC()
					runtime.ReadMemStats(&stats)
					heaps = append(heaps, stats.HeapAlloc)
				}
			}
			_ = feed.Close()
		}()
		// A frame that stayed would cost more than its packet.
		result := must(audit.Run(pipe, audit.Config{}))
		if result.Awdog.Data != 2*full+1 || heaps[1] > heaps[0]+uint64(full*s.PacketSize()/4) {
			t.Errorf("%d senders: %d frames, and the heap went from %d to %d", senders, result.Awdog.Data, heaps[0], heaps[1])
		}
	}
}

// FuzzNotice signs whatever bytes it is given, so that they get past the codes and the signature.
func FuzzNotice(f *testing.F) {
	s := newStage()
	input := s.original(source, 1)
	mix := s.mix(input, 0)
	before := slices.Concat([][]byte{s.Encode(mix)}, s.post(witness, &frame.Challenge{Header: mix.Header}))
	f.Add(frame.MarshalNotice(&frame.Exhibit{Data: *input}))
	f.Add(frame.MarshalNotice(&frame.Challenge{Header: mix.Header}))
	f.Add(frame.MarshalNotice(&frame.Accusation{Relay: 4, Grounds: frame.Slander}))
	f.Add(frame.MarshalNotice(&frame.Proof{Accused: frame.Data{Header: mix.Header}, Inputs: []frame.Data{*input}}))
	f.Fuzz(func(t *testing.T, raw []byte) {
		notice, err := frame.UnmarshalNotice(raw)
		if err != nil {
			return
		}
		file := captureOf(slices.Concat(before, s.post(relay, notice))...)
		must(audit.Run(bytes.NewReader(file), audit.Config{}))
		if r := audited(t, file, &s.roster); len(r.Convicted) > 0 {
			t.Errorf("an honest node was convicted: %+v", r.Convicted)
		}
		if proof, ok := notice.(*frame.Proof); ok && audit.Explain(proof, &s.roster).Valid {
			t.Error("a proof holds against an honest node")
		}
	})
}
