package frame_test

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
)

var update = flag.Bool("update", false, "write the samples of a new version")

var (
	signer = frame.Identity{ID: 1, Key: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))}
	roster = frame.Keys{make(ed25519.PublicKey, ed25519.PublicKeySize), signer.Key.Public().(ed25519.PublicKey)}
	round  = frame.Round{Flow: frame.FlowID{1, 2, 3}, Epoch: 4, Generation: 70000}
)

func format(t testing.TB, options frame.Options) *frame.Format {
	t.Helper()
	f, err := frame.NewFormat(options)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func randomBytes(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func mixed(f *frame.Format) *frame.Data {
	inputs := []frame.Packet{randomBytes(1, f.PacketSize()), randomBytes(2, f.PacketSize())}
	d := &frame.Data{Header: frame.Header{Sender: signer.ID, Round: round, Poll: true, Inputs: []frame.Citation{
		{Sender: 7, Frame: frame.ID{8}, Coefficient: 9}, {Sender: 300, Frame: frame.ID{10}, Coefficient: 255},
	}}}
	d.Packet = d.Mix(inputs)
	f.Commit(d, inputs)
	d.Sign(signer)
	return d
}

func messages() []frame.Message {
	status := &frame.Status{Round: round, Lanes: 5}
	for row := range byte(rlnc.Columns / 2) {
		status.Held.Add(randomBytes(row, rlnc.Columns))
	}
	return []frame.Message{
		&frame.Poll{Round: round, Children: []frame.NodeID{3, 600}},
		status,
		&frame.Receipt{Parts: []frame.PartID{{Origin: 2, Serial: 1 << 40}}},
		&frame.Part{Serial: 9, Index: 1, Count: 2, Tree: frame.Tree{{Node: 4}, {Node: 5, Parent: 1}}, Chunk: []byte("chunk")},
		&frame.Advert{Start: 1, Sequence: 2, Heard: []frame.Hearing{{From: 3, Whole: 4, Headers: 5}}},
		&frame.Rumour{Ring: 2, Convicted: []frame.NodeID{6}},
	}
}

func notices(d *frame.Data) []frame.Notice {
	flow := frame.Flow{Nonce: [16]byte{1}, Sources: []frame.NodeID{1, 2}, Receivers: []frame.NodeID{3, 4}}
	return []frame.Notice{
		&frame.Plan{Flow: flow, Epoch: 2, Base: 3, Mode: frame.Single, Hunt: true, ScreenKey: frame.Digest{4}, Deadline: 5,
			Lanes: []frame.Tree{{{Node: 9}, {Node: 1, Parent: 1}, {Node: 2, Parent: 1}}, nil}},
		&frame.Manifest{Round: round, Length: 6, Last: true, Seal: flow.Seal(1, 2, true, []byte("data")), Fingerprints: []frame.Fingerprint{{7}}, Digests: []frame.Digest{{8}}},
		&frame.Ack{Round: round, Done: true, Refusal: frame.NoRoom},
		&frame.Stall{Round: round, Lane: 1, HasPlan: true, Manifests: 3, Packets: 2},
		&frame.Proof{Finder: 2, Accused: frame.Data{Header: d.Header}, Inputs: []frame.Data{*d, *d, *d, *d}},
		&frame.Accusation{Relay: 9, Grounds: frame.NeverSent},
		&frame.Challenge{Header: d.Header, Wanted: 2},
		&frame.Exhibit{Data: *d},
		&frame.Request{Relay: 9},
	}
}

var formats = []frame.Options{{}, {Parity: 32}, {HeaderBER: 0.05}, {HeaderBER: 0.1, Parity: 8}, {Delta: 2}, {Delta: 5, DeltaSample: 33}}

func TestEverythingReadsBackAsItWasSent(t *testing.T) {
	for _, options := range formats {
		f := format(t, options)
		d := mixed(f)
		wire := f.Encode(d)
		var heard frame.Heard
		if err := f.Parse(&heard, wire); err != nil || heard.Damage.WrongBits > 0 || !heard.Undamaged() || !heard.Header.Authentic(roster) {
			t.Fatalf("%+v: %v, damage %+v", options, err, heard.Damage)
		}
		if got, exact := heard.Data(); !exact || !reflect.DeepEqual(got, d) {
			t.Errorf("%+v: the data frame changed", options)
		}
		for _, message := range messages() {
			wire := f.EncodeControl(f.NewControl(signer, message))
			if err := f.Parse(&heard, wire); err != nil || heard.Class != frame.ControlFrame || !heard.Control.Authentic(roster) || !reflect.DeepEqual(heard.Control.Message, message) {
				t.Errorf("%+v: %T came back as %+v, %v", options, message, heard.Control, err)
			}
		}
	}
}

func TestNoticesFitInPartsOnAnyTree(t *testing.T) {
	var longest frame.Tree
	for node := range frame.NodeID(frame.MaxMembers) {
		longest = longest.Attach(node+10, node+9)
	}
	for _, options := range formats {
		f := format(t, options)
		for _, notice := range notices(mixed(f)) {
			for _, tree := range []frame.Tree{longest[:1], longest} {
				var joined []byte
				for _, part := range f.Split(notice, tree, 5) {
					wire := f.EncodeControl(f.NewControl(signer, part))
					control, err := f.DecodeControl(wire)
					if err != nil || len(wire) >= frame.Size {
						t.Fatalf("%+v: a part of %T has %d bytes: %v", options, notice, len(wire), err)
					}
					joined = append(joined, control.Message.(*frame.Part).Chunk...)
				}
				if got, err := frame.UnmarshalNotice(joined); err != nil || !reflect.DeepEqual(got, notice) {
					t.Errorf("%+v: %T changed: %v", options, notice, err)
				}
			}
		}
	}
}

func TestAQuarterOfAFrameAtMostIsNotData(t *testing.T) {
	if payload := format(t, frame.Options{}).PayloadSize(); 4*payload < 3*frame.Size {
		t.Errorf("%d of %d bytes are data", payload, frame.Size)
	}
	for _, options := range formats {
		t.Logf("%+v: %d bytes of data", options, format(t, options).PayloadSize())
	}
}

func TestHeadersSurviveTheirStatedErrorRate(t *testing.T) {
	const trials = 2000
	random := rand.New(rand.NewPCG(1, 1))
	for _, ber := range []float64{0.01, 0.05, 0.1} {
		f := format(t, frame.Options{HeaderBER: ber})
		d, poll := mixed(f), f.NewControl(signer, messages()[0])
		var headers, controls, sampled, wrong int
		for range trials {
			data, control := f.Encode(d), f.EncodeControl(poll)
			noise.Flip(random, ber, data)
			noise.Flip(random, ber, control)
			if heard := new(frame.Heard); f.Parse(heard, data) == nil && reflect.DeepEqual(heard.Header, d.Header) {
				headers, sampled, wrong = headers+1, sampled+8*heard.Damage.Sampled, wrong+heard.Damage.WrongBits
			}
			if got, err := f.DecodeControl(control); err == nil && reflect.DeepEqual(got, poll) {
				controls++
			}
		}
		measured := float64(wrong) / float64(sampled)
		t.Logf("at %v: %d headers and %d polls of %d; the headers' own errors give %.4f", ber, headers, controls, trials, measured)
		if 100*min(headers, controls) < 99*trials || measured < 0.97*ber || measured > 1.03*ber {
			t.Error("too few, or a biased sample")
		}
	}
}

func packetOf(t *testing.T, f *frame.Format, wire []byte) (packet frame.Packet, exact bool) {
	t.Helper()
	var heard frame.Heard
	if err := f.Parse(&heard, wire); err != nil {
		t.Fatal(err)
	}
	return heard.Packet(nil)
}

func TestAChangedPayloadIsNeverExact(t *testing.T) {
	f := format(t, frame.Options{Parity: 32})
	d := mixed(f)
	sent, wire := slices.Clone(d.Packet), f.Encode(d)
	noise.Flip(rand.New(rand.NewPCG(2, 2)), 0.001, wire)
	if packet, exact := packetOf(t, f, wire); !exact || !bytes.Equal(packet, sent) {
		t.Error("light damage was not repaired")
	}
	d.Packet[100] ^= 1 // and encoded anew, so that it is a codeword
	if _, exact := packetOf(t, f, f.Encode(d)); exact {
		t.Error("a changed codeword passed")
	}
}

func TestOptionsOutOfRangeAreRefused(t *testing.T) {
	for _, options := range []frame.Options{{Parity: -1}, {Parity: 129}, {HeaderBER: 0.11}, {Delta: 9}, {DeltaSample: 4}} {
		if _, err := frame.NewFormat(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}

func samples(t testing.TB) (lines []string) {
	f := format(t, frame.Options{})
	add := func(name string, wire []byte) { lines = append(lines, name+" "+hex.EncodeToString(wire)) }
	add("data", f.Encode(mixed(f)))
	strong := format(t, frame.Options{HeaderBER: 0.1, Parity: 8, Delta: 2, DeltaSample: 20})
	add("strong-data", strong.Encode(mixed(strong)))
	for _, message := range messages() {
		add(fmt.Sprintf("%T", message), f.EncodeControl(f.NewControl(signer, message)))
	}
	short := mixed(f)
	short.Packet = short.Packet[:4]
	for _, notice := range notices(short) {
		add(fmt.Sprintf("%T", notice), frame.MarshalNotice(notice))
	}
	return lines
}

func TestTheBytesOfVersion1StayAsTheyAre(t *testing.T) {
	wantStored(t, "testdata/version1.txt", samples(t))
}

// Captures and proofs hold these bytes, so they cannot change within a version.
func wantStored(t *testing.T, path string, now []string) {
	if *update {
		if err := os.WriteFile(path, []byte(strings.Join(now, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(stored)) {
		if !slices.Contains(now, strings.TrimSpace(line)) {
			t.Errorf("%s has changed", strings.Fields(line)[0])
		}
	}
}

// Whatever decodes has one encoding, so that a signature or an ID cannot be made to cover two things.
func FuzzDecode(f *testing.F) {
	for _, line := range samples(f) {
		wire, _ := hex.DecodeString(strings.Fields(line)[1])
		f.Add(wire)
	}
	plain, strong := format(f, frame.Options{}), format(f, frame.Options{HeaderBER: 0.1, Parity: 8, Delta: 2, DeltaSample: 20})
	f.Fuzz(func(t *testing.T, wire []byte) {
		if notice, err := frame.UnmarshalNotice(wire); err == nil && !bytes.Equal(frame.MarshalNotice(notice), wire) {
			t.Errorf("%T has two encodings", notice)
		}
		for _, format := range []*frame.Format{plain, strong} {
			if data := frametest.Data(format, wire); data != nil {
				if len(data.Packet) != format.PacketSize() || len(format.Announced(&data.Header)) != format.Hashed() {
					t.Error("a packet of the wrong size")
				}
			}
			control, err := format.DecodeControl(wire)
			if err == nil && len(format.EncodeControl(control)) != len(wire) || err != nil && !errors.Is(err, frame.ErrGarbled) && !errors.Is(err, frame.ErrMalformed) {
				t.Errorf("%+v, %v", control, err)
			}
		}
	})
}
