package frame_test

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

// These tests are about what frames of version 2 must not get away with.

var leanOptions, codedOptions = frame.Options{Version: 2}, frame.Options{Version: 2, HeaderBER: 0.01}

func TestALeanMixIsAuthenticOnlyInItsOwnFlow(t *testing.T) {
	for _, options := range []frame.Options{leanOptions, codedOptions} {
		f := format(t, options)
		wire := f.Encode(mixed(f))
		for name, c := range map[string]struct {
			change             func(*frame.Context)
			expands, authentic bool
		}{
			"its own":            {func(*frame.Context) {}, true, true},
			"a little later":     {func(c *frame.Context) { c.Epoch, c.Generation = c.Epoch+3, c.Generation+1000 }, true, true},
			"a little earlier":   {func(c *frame.Context) { c.Epoch, c.Generation = c.Epoch-3, c.Generation-1000 }, true, true},
			"another tag":        {func(c *frame.Context) { c.Flow[0] ^= 1 }, false, false},
			"another ID":         {func(c *frame.Context) { c.Flow[7] ^= 1 }, f.Lean(), false},
			"another tail":       {func(c *frame.Context) { c.Tail[0] ^= 1 }, f.Lean(), false},
			"eight plans later":  {func(c *frame.Context) { c.Epoch += 8 }, true, !f.Lean()},
			"far more generated": {func(c *frame.Context) { c.Generation += 1 << 16 }, true, !f.Lean()},
		} {
			context := frame.Context{Round: round}
			c.change(&context)
			var heard frame.Heard
			if err := f.Parse(&heard, wire); err != nil {
				t.Fatal(err)
			}
			if expands := heard.Expand(context); expands != c.expands || expands && heard.Header.Authentic(roster) != c.authentic {
				t.Errorf("%+v, %s: it expands: %v", options, name, expands)
			}
		}
	}
}

func TestALeanMixLeavesOutItsZerosAndCountsAsUndamaged(t *testing.T) {
	f := format(t, leanOptions)
	d := mixed(f)
	clear(d.Packet[1:])
	d.Packet.Payload()[9] = 1
	var heard frame.Heard
	if err := f.Parse(&heard, f.Encode(d)); err != nil || heard.PayloadSent() != 10 || !heard.Undamaged() {
		t.Fatalf("%v, with a payload of %d bytes", err, heard.PayloadSent())
	}
	if packet, exact := heard.Packet(nil); !exact || !bytes.Equal(packet, d.Packet) {
		t.Error("the packet changed")
	}
}

func TestFramesOfVersion2ThatBreakARuleAreRefused(t *testing.T) {
	f, first, coded := format(t, leanOptions), format(t, frame.Options{}), format(t, codedOptions)
	control := func(f *frame.Format, message frame.Message) []byte {
		return f.EncodeControl(f.NewControl(signer, message))
	}
	with := func(wire []byte, at int, value byte) []byte {
		wire[at] = value
		return wire
	}
	uncited, narrow := mixed(f), &frame.Data{Header: frame.Header{Round: round}, Packet: make(frame.Packet, f.PacketSize())}
	uncited.Inputs[0].Coefficient, narrow.Packet.Payload()[40] = 0, 1
	// A vector's length follows the signature. That of a status's rows follows its pivots, and is its last field.
	const vectorLength, rowLength = 7 + 64, 3 + 16 + 2 + 4
	oneRow := new(frame.Status)
	oneRow.Held.Add(append([]byte{1}, make([]byte, 31)...))
	for name, c := range map[string]struct {
		format *frame.Format
		wire   []byte
	}{
		"no bytes":                       {f, nil},
		"a coefficient of 0":             {f, f.Encode(uncited)},
		"a short vector that is whole":   {f, with(f.Encode(narrow), vectorLength, 32)},
		"a mix with too long a packet":   {f, append(f.Encode(mixed(f)), 1)},
		"an unknown kind":                {f, with(control(f, &frame.Poll{}), 0, 0x7f)[:3+64]},
		"a part longer than a frame":     {f, control(f, &frame.Part{Count: 1, Chunk: make([]byte, frame.Size)})},
		"rows longer than a vector":      {f, with(control(f, &frame.Status{}), rowLength, 33)},
		"a pivot beyond its row":         {f, with(control(f, oneRow), rowLength, 0)},
		"a hello under version 1":        {first, control(first, &frame.Hello{})},
		"a timed advert under version 1": {first, control(first, &frame.Advert{Timed: true})},
		"version 1 under version 2":      {coded, control(first, &frame.Poll{})},
	} {
		if err := c.format.Parse(new(frame.Heard), c.wire); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
	if _, err := f.DecodeControl(control(f, &frame.Part{Count: 1, Chunk: make([]byte, frame.Size)})); err == nil {
		t.Error("a control frame that is too long was decoded")
	}
	if _, err := f.DecodeControl(control(f, oneRow)); err != nil {
		t.Error(err)
	}
}

func TestNoticesOfVersion2ThatBreakARuleAreRefused(t *testing.T) {
	for name, notice := range map[string]frame.Notice{
		"an empty lone share":       &frame.Manifest{Lone: []byte{}},
		"a lone share too long":     &frame.Manifest{Lone: make([]byte, frame.Size+1)},
		"a salt with nothing to do": &frame.Challenge{Header: frame.Header{Version2: true, Salt: frame.Salt{1}}},
		"a fourth input":            &frame.Challenge{Header: frame.Header{Version2: true, Inputs: slices.Repeat([]frame.Citation{{Coefficient: 1}}, 4)}},
	} {
		if _, err := frame.UnmarshalNotice(frame.MarshalNotice(notice)); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
	lone := &frame.Manifest{Round: round, Lone: []byte("x"), Patient: true}
	if got, err := frame.UnmarshalNotice(frame.MarshalNotice(lone)); err != nil || !reflect.DeepEqual(got, lone) {
		t.Errorf("a lone share came back as %+v, %v", got, err)
	}
}

func TestANoticeThatCannotFitTheSmallestFramesHasNoParts(t *testing.T) {
	long := mixed(format(t, leanOptions))
	proof := &frame.Proof{Accused: *long, Inputs: []frame.Data{*long, *long, *long}}
	if parts := format(t, frame.Options{Version: 2, Size: frame.MinSize}).Split(proof, make(frame.Tree, 30), 0); len(parts) > 0 {
		t.Errorf("it has %d", len(parts))
	}
}

func TestOptionsThatNoFrameCanMeetAreRefused(t *testing.T) {
	for _, options := range []frame.Options{
		{Version: -1}, {Version: 3}, {Version: 2, Size: frame.MinSize - 1}, {Version: 1, Size: 1000},
		{Version: 2, Size: frame.MinSize, HeaderBER: 0.1},
	} {
		if _, err := frame.NewFormat(options); err == nil {
			t.Errorf("%+v was taken", options)
		}
	}
}

func TestAnyDefenceAgainstDamageTakesACode(t *testing.T) {
	for _, options := range []frame.Options{codedOptions, {Version: 2, Parity: 8}, {Version: 2, Delta: 1}} {
		if format(t, options.ForNoise(false)).Lean() {
			t.Errorf("%+v is lean", options)
		}
	}
}

func TestFlowsAndGenerationsDifferInEveryPartOfTheirNames(t *testing.T) {
	flow := frame.Flow{Sources: []frame.NodeID{1}, Receivers: []frame.NodeID{2}}
	other := flow
	if other.Nonce[15] = 1; flow.Equal(&other) {
		t.Error("the nonce does not count")
	}
	if (&frame.Header{}).SameGeneration(&frame.Header{Tail: frame.FlowTail{1}}) {
		t.Error("the tail does not count")
	}
}

func TestAFrameWithOtherHashesThanItsPacketIsNotExact(t *testing.T) {
	f := format(t, frame.Options{Delta: 2})
	d := mixed(f)
	d.Hashes[0] ^= 1
	if _, exact := packetOf(t, f, f.Encode(d)); exact {
		t.Error("it is")
	}
}

func TestDamageToADataFrameShowsWhereverItIs(t *testing.T) {
	f := format(t, frame.Options{})
	for at := range 8 {
		wire := f.Encode(mixed(f))
		wire[at] ^= 1
		var heard frame.Heard
		if err := f.Parse(&heard, wire); err != nil || heard.Undamaged() {
			t.Errorf("at byte %d it does not: %v", at, err)
		}
	}
}

// Nodes of the first release fill each packet, and would decode evenly filled ones wrongly.
func TestOnlyVersion2FillsItsPacketsEvenly(t *testing.T) {
	first, second := format(t, frame.Options{}), format(t, leanOptions)
	if first.Stride(2000, false) != first.PayloadSize() || second.Stride(2000, false) != 1000 || second.Stride(0, false) <= 0 {
		t.Errorf("the strides are %d and %d", first.Stride(2000, false), second.Stride(2000, false))
	}
}

func TestAPartIsFromTheNodeThatPassedItOn(t *testing.T) {
	f := format(t, leanOptions)
	part := f.NewControl(signer, &frame.Part{Count: 1})
	part.Via = 9
	var heard frame.Heard
	if err := f.Parse(&heard, f.EncodeControl(part)); err != nil || heard.Transmitter() != 9 {
		t.Errorf("it is from %d: %v", heard.Transmitter(), err)
	}
}

func TestEachFamilyOfFormatsHasItsOwnName(t *testing.T) {
	for options, want := range map[frame.Options]string{{}: "version 1", leanOptions: "version 2", codedOptions: "version 2 with header_ber 0.01"} {
		if got := options.Family(); got != want {
			t.Errorf("%+v is %q", options, got)
		}
	}
}
