package frame_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
)

var (
	leanSmall = frame.Options{Version: 2, Size: frame.MinSize}
	formats2  = []frame.Options{
		leanOptions, leanSmall, codedOptions, {Version: 2, Size: 400, HeaderBER: 0.01}, {Version: 2, HeaderBER: 0.1, Parity: 8}, {Version: 2, Delta: 2},
	}
	context = frame.Context{Round: round, Tail: frame.FlowTail{5, 6}}
)

// mixOf returns a frame that cites so many inputs, whose vectors and payloads end in zeros after the given lengths.
func mixOf(f *frame.Format, in frame.Context, cited, width, length int) *frame.Data {
	d, inputs := new(frame.Data), make([]frame.Packet, max(cited, 1))
	f.Begin(&d.Header, signer.ID, in)
	for i := range inputs {
		inputs[i] = randomBytes(byte(i+1), f.PacketSize())
		clear(inputs[i].Vector()[width:])
		clear(inputs[i].Payload()[length:])
	}
	if d.Packet = inputs[0]; cited > 0 {
		d.Salt, d.Poll = frame.Salt{11, 12}, true
		for i := range cited {
			d.Inputs = append(d.Inputs, frame.Citation{Sender: frame.NodeID(7 + 300*i), Coefficient: byte(9 + i)})
			d.Cite(i, frame.ID{byte(i)})
		}
		d.Packet = d.Mix(inputs)
	}
	f.Commit(d, inputs[:cited])
	d.Sign(signer)
	return d
}

func fullMix(f *frame.Format) *frame.Data {
	return mixOf(f, context, f.MaxInputs(), rlnc.Columns, f.PayloadSize())
}

func probeOf(f *frame.Format) *frame.Data {
	probe := &frame.Data{Header: frame.Header{Sender: signer.ID, Round: frame.Round{Epoch: 3, Generation: 4}}, Packet: make(frame.Packet, f.PacketSize())}
	probe.Packet[3] = 9
	f.Commit(probe, nil)
	probe.Sign(signer)
	return probe
}

func messages2(f *frame.Format) []frame.Message {
	narrow := &frame.Status{Round: round, Lanes: 1}
	narrow.Held.Add(append([]byte{1, 2, 3}, make([]byte, rlnc.Columns-3)...))
	all := append(messages(), narrow, &frame.Hello{
		Start: 1, Count: 2, Probes: 3, Adverts: 4, Format: f.Checksum(), RoundTrips: []frame.RoundTrip{{To: 5, Count: 6, Microseconds: 7}},
		Sightings: []frame.Sighting{{Of: 8, Newest: 9, Seen: 10, Microseconds: 11}},
	}, &frame.Advert{
		Start: 1, Sequence: 2, Timed: true, Heard: []frame.Hearing{{From: 3, Whole: 4, Headers: 5, Passage: frame.Passage{Microseconds: 600, Share: 7, Link: 1}}},
	})
	f.Fit(all[1].(*frame.Status))
	return all
}

func notices2(d *frame.Data) []frame.Notice {
	return []frame.Notice{
		&frame.Manifest{Round: round, Patient: true, Lone: []byte("alone")},
		&frame.KeyOffer{Round: round, Public: [32]byte{1, 31: 2}},
		&frame.KeyGrant{Round: round, Receiver: 300, Wrapped: frame.WrappedKey{3, 79: 4}},
		&frame.Proof{Finder: 2, Accused: frame.Data{Header: d.Header}, Inputs: []frame.Data{*d, *d, *d}},
		&frame.Challenge{Header: d.Header, Wanted: 2},
		&frame.Exhibit{Data: *d},
		&frame.Plan{
			Flow:  frame.Flow{Nonce: frame.NewNonce(1, 2, [8]byte{7: 3}).ForPackets(), Sources: []frame.NodeID{1}, Receivers: []frame.NodeID{2}},
			Epoch: 1, Lanes: []frame.Tree{{{Node: 1}}},
		},
	}
}

func sameFrame(got, want *frame.Data) bool {
	return got != nil && got.ID() == want.ID() && bytes.Equal(got.Packet, want.Packet)
}

func TestVersion2ReadsBackAsItWasSent(t *testing.T) {
	for _, options := range formats2 {
		f := format(t, options)
		for cited := range f.MaxInputs() + 1 {
			for _, width := range []int{0, 1, rlnc.Columns - 1, rlnc.Columns} {
				for _, length := range []int{0, 1, f.PayloadSize()} {
					d := mixOf(f, context, cited, width, length)
					wire := f.Encode(d)
					if got := frametest.DataIn(f, context, wire); !sameFrame(got, d) || !got.Authentic(roster) || len(wire) > f.Size() {
						t.Fatalf("%+v: a mix of %d, with %d and %d bytes, changed in %d bytes", options, cited, width, length, len(wire))
					}
				}
			}
		}
		var heard frame.Heard
		if wire := f.Encode(probeOf(f)); f.Parse(&heard, wire) != nil || heard.Class != frame.ProbeFrame || !heard.Header.Authentic(roster) || len(wire) != f.Size() {
			t.Errorf("%+v: a probe of %d bytes came back as %+v", options, len(wire), heard.Header)
		}
		for _, message := range messages2(f) {
			wire := f.EncodeControl(f.NewControl(signer, message))
			if got := frametest.Control(f, wire); got == nil || !got.Authentic(roster) || got.Via != signer.ID || !reflect.DeepEqual(got.Message, message) {
				t.Errorf("%+v: %T came back as %+v", options, message, got)
			}
		}
	}
}

func TestALeanMixIsAsLongAsItsContent(t *testing.T) {
	f := format(t, leanOptions)
	for _, c := range []struct{ cited, width, length, want int }{
		{0, 1, 40, 71 + 2 + 40}, {1, 8, 500, 71 + 8 + 19 + 9 + 500}, {3, 32, f.PayloadSize(), frame.Size},
	} {
		if got := len(f.Encode(mixOf(f, context, c.cited, c.width, c.length))); got != c.want {
			t.Errorf("%+v: %d bytes", c, got)
		}
	}
	if overhead := frame.Size - f.PayloadSize(); 100*overhead > 12*frame.Size {
		t.Errorf("the header and the vector take %d bytes", overhead)
	}
	for _, options := range slices.Concat(formats2, []frame.Options{{Version: 2, HeaderBER: 0.05}, {Version: 2, HeaderBER: 0.1}, {Version: 2, Parity: 8}}) {
		t.Logf("%+v: %d bytes of data", options, format(t, options).PayloadSize())
	}
}

func TestNoBitOfALeanFrameCanChange(t *testing.T) {
	f := format(t, leanSmall)
	for _, d := range []*frame.Data{fullMix(f), mixOf(f, context, 0, 2, 9), probeOf(f)} {
		wire := f.Encode(d)
		for bit := range 8 * len(wire) {
			changed := slices.Clone(wire)
			changed[bit/8] ^= 1 << (bit % 8)
			var heard frame.Heard
			if f.Parse(&heard, changed) != nil || heard.Class == frame.ControlFrame || heard.Class == frame.DataFrame && !heard.Expand(context) {
				continue
			}
			if heard.Header.Authentic(roster) {
				t.Errorf("a frame of %d bytes holds with bit %d changed", len(wire), bit)
			}
		}
	}
}

func TestShortNumbersExpandToTheNearest(t *testing.T) {
	f, random := format(t, leanSmall), rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		sent := context
		sent.Epoch, sent.Generation = random.Uint32N(20), random.Uint32N(1<<random.IntN(20))
		known := sent
		known.Epoch = uint32(max(int(sent.Epoch)+random.IntN(8)-3, 0))
		known.Generation = uint32(max(int(sent.Generation)+random.IntN(1<<16)-1<<15+1, 0))
		d := &frame.Data{Packet: make(frame.Packet, f.PacketSize())}
		f.Begin(&d.Header, signer.ID, sent)
		if got := frametest.DataIn(f, known, f.Encode(d)); got.Round != sent.Round {
			t.Fatalf("%+v was read as %+v, near %+v", sent.Round, got.Round, known.Round)
		}
	}
}

func TestACitationDependsOnItsSaltAndItsPlace(t *testing.T) {
	h, id := fullMix(format(t, leanOptions)).Header, frame.ID{15: 1}
	h.Cite(0, id)
	h.Cite(1, id)
	if !h.Cites(0, id) || h.Cites(0, frame.ID{}) || h.Inputs[0].Frame == h.Inputs[1].Frame {
		t.Errorf("it cites %x and %x", h.Inputs[0].Frame, h.Inputs[1].Frame)
	}
	if h.Salt[7]++; h.Cites(0, id) {
		t.Error("it cites the same frame under another salt")
	}
}

func TestEveryNoticeFitsTheSmallestFrames(t *testing.T) {
	for _, options := range formats2 {
		f := format(t, options)
		var longest frame.Tree
		for node := range frame.NodeID(f.MaxHops()) {
			longest = longest.Attach(node+10, node+9)
		}
		for _, notice := range notices2(fullMix(f)) {
			var joined []byte
			for _, part := range f.Split(notice, longest, 5) {
				joined = append(joined, frametest.Control(f, f.EncodeControl(f.NewControl(signer, part))).Message.(*frame.Part).Chunk...)
			}
			if got, err := frame.UnmarshalNotice(joined); err != nil || !reflect.DeepEqual(got, notice) {
				t.Errorf("%+v: %T changed: %v", options, notice, err)
			}
		}
		for extra, want := range []int{1, 2} {
			lone := &frame.Manifest{Lone: make([]byte, f.LoneRoom(3)+extra)}
			if parts := f.Split(lone, longest[:3], 5); len(parts) != want {
				t.Errorf("%+v: a lone packet of %d bytes takes %d frames", options, len(lone.Lone), len(parts))
			}
		}
	}
}

func TestAStatusThatIsCutToFitClaimsOnlyWhatIsHeld(t *testing.T) {
	f, whole := format(t, leanSmall), messages()[1].(*frame.Status)
	cut := messages2(f)[1].(*frame.Status)
	for _, row := range cut.Held.Rows() {
		if !whole.Held.Contains(row) {
			t.Errorf("it claims %x", row)
		}
	}
	if cut.Held.Rank() == 0 || cut.Held.Rank() == whole.Held.Rank() {
		t.Errorf("%d of %d rows are left", cut.Held.Rank(), whole.Held.Rank())
	}
}

func TestAShareIsCutIntoEqualPackets(t *testing.T) {
	f := format(t, leanOptions)
	for length := 1; length <= rlnc.Columns*f.PayloadSize(); length++ {
		stride, packets := f.Stride(length, false), f.Packets(length, false)
		if stride > f.PayloadSize() || (length+stride-1)/stride != packets || stride*packets-length >= packets {
			t.Fatalf("%d bytes go in %d packets of %d", length, packets, stride)
		}
	}
}

func TestALeanFrameOfAnotherLengthIsRefused(t *testing.T) {
	f := format(t, leanSmall)
	padded := f.Encode(probeOf(f))
	padded[len(padded)-1] = 1
	for name, wire := range map[string][]byte{
		"a payload too long":         append(f.Encode(mixOf(f, context, 0, 2, 50)), bytes.Repeat([]byte{1}, f.PayloadSize()-49)...),
		"a mix cut in its vector":    f.Encode(fullMix(f))[:f.Size()-f.PayloadSize()-1],
		"a probe too short":          f.Encode(probeOf(f))[:f.Size()-1],
		"a probe with other padding": padded,
		"a control frame too long":   append(f.EncodeControl(f.NewControl(signer, &frame.Poll{})), 0),
		"too many round trips":       f.EncodeControl(f.NewControl(signer, &frame.Hello{RoundTrips: make([]frame.RoundTrip, frame.MaxRoundTrips+1)})),
	} {
		if f.Parse(new(frame.Heard), wire) == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

func TestNoFormatReadsAnotherFamilysFrames(t *testing.T) {
	families := []frame.Options{{Version: 1}, leanOptions, codedOptions}
	for _, theirs := range families {
		from := format(t, theirs)
		for _, wire := range [][]byte{from.Encode(probeOf(from)), from.EncodeControl(from.NewControl(signer, messages()[0]))} {
			for _, ours := range families {
				if err := format(t, ours).Parse(new(frame.Heard), wire); (err == nil) != (ours == theirs) {
					t.Errorf("%d bytes of %s, read as %s: %v", len(wire), theirs.Family(), ours.Family(), err)
				}
			}
			if got, known := frame.Identify(wire, roster); !known || got != (frame.Dialect{Signer: signer.ID, Options: theirs}) {
				t.Errorf("%d bytes of %s pass for %+v", len(wire), theirs.Family(), got)
			}
			if _, known := frame.Identify(wire, roster[:1]); known {
				t.Errorf("%d bytes of %s are known without their signer's key", len(wire), theirs.Family())
			}
		}
	}
}

func TestFormatsHaveChecksumsOfTheirOwn(t *testing.T) {
	seen := map[frame.Checksum]frame.Options{}
	for _, options := range append(formats2, frame.Options{Version: 2, Parity: 8}, frame.Options{Version: 2, Delta: 2, DeltaSample: 9}) {
		sum := format(t, options).Checksum()
		if other, taken := seen[sum]; taken {
			t.Errorf("%+v and %+v have one checksum", options, other)
		}
		seen[sum] = options
	}
	if seen[format(t, frame.Options{Version: 2, Size: frame.Size, HeaderBER: 0.005}).Checksum()] != codedOptions {
		t.Error("two ways to write one format have two checksums")
	}
}

func samples2(t testing.TB) (lines []string) {
	add := func(name string, wire []byte) { lines = append(lines, name+" "+hex.EncodeToString(wire)) }
	f, c := format(t, leanSmall), format(t, codedOptions)
	add("lean-255-mix", f.Encode(fullMix(f)))
	add("lean-255-short-mix", f.Encode(mixOf(f, context, 1, 3, 10)))
	add("lean-255-original", f.Encode(mixOf(f, context, 0, 1, 10)))
	add("lean-255-probe", f.Encode(probeOf(f)))
	add("coded-mix", c.Encode(fullMix(c)))
	add("coded-probe", c.Encode(probeOf(c)))
	add("coded-poll", c.EncodeControl(c.NewControl(signer, messages()[0])))
	for _, message := range messages2(f) {
		add(fmt.Sprintf("%T", message), f.EncodeControl(f.NewControl(signer, message)))
	}
	for _, notice := range notices2(fullMix(f)) {
		add(fmt.Sprintf("%T", notice), frame.MarshalNotice(notice))
	}
	small := format(t, smallestWithBursts)
	add("lean-584-burst-mix", small.Encode(burstOf(small, 2)[1]))
	add("lean-burst-mix", format(t, leanOptions).Encode(burstOf(format(t, leanOptions), 11)[10]))
	add("burst-challenge", frame.MarshalNotice(&frame.Challenge{Header: burstOf(small, 2)[0].Header, Wanted: 1}))
	add("roomy-manifest", frame.MarshalNotice(&frame.Manifest{Round: round, Length: 5, Roomy: true}))
	add("status-that-wants-bursts", f.EncodeControl(f.NewControl(signer, &frame.Status{Round: round, WantsBursts: true})))
	return lines
}

func TestTheBytesOfVersion2StayAsTheyAre(t *testing.T) {
	wantStored(t, "testdata/version2.txt", samples2(t))
}

// A lean frame can be padded with zeros. It still has to stand for one header, with one packet of the mesh's size.
func FuzzDecodeVersion2(f *testing.F) {
	for _, line := range samples2(f) {
		wire, _ := hex.DecodeString(strings.Fields(line)[1])
		f.Add(wire)
	}
	formats := []*frame.Format{format(f, leanOptions), format(f, leanSmall), format(f, smallestWithBursts), format(f, codedOptions)}
	f.Fuzz(func(t *testing.T, wire []byte) {
		if notice, err := frame.UnmarshalNotice(wire); err == nil && !bytes.Equal(frame.MarshalNotice(notice), wire) {
			t.Errorf("%T has two encodings", notice)
		}
		frame.Identify(wire, roster)
		for _, format := range formats {
			if d := frametest.DataIn(format, context, wire); d != nil {
				again := format.Encode(d)
				if !sameFrame(frametest.DataIn(format, context, again), d) || len(again) > format.Size() || len(d.Packet) != format.PacketSize() {
					t.Errorf("%+v changes when it is sent again", d.Header)
				}
				if _, err := frame.UnmarshalNotice(frame.MarshalNotice(&frame.Exhibit{Data: *d})); err != nil {
					t.Errorf("a relay could cite %+v, and could not show it", d.Header)
				}
			}
			if control := frametest.Control(format, wire); control != nil && !reflect.DeepEqual(frametest.Control(format, format.EncodeControl(control)), control) {
				t.Errorf("%+v changes when it is passed on", control)
			}
		}
	})
}
