package frame_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

func TestNoticesThatBreakARuleAreRefused(t *testing.T) {
	plan := func(change func(*frame.Plan)) frame.Notice {
		p := &frame.Plan{Flow: frame.Flow{Sources: []frame.NodeID{1}, Receivers: []frame.NodeID{2}}, Epoch: 1, Lanes: []frame.Tree{{{Node: 1}}}}
		change(p)
		return p
	}
	if _, err := frame.UnmarshalNotice(frame.MarshalNotice(plan(func(*frame.Plan) {}))); err != nil {
		t.Fatal(err)
	}
	for name, notice := range map[string]frame.Notice{
		"no source":                 plan(func(p *frame.Plan) { p.Flow.Sources = nil }),
		"no receiver":               plan(func(p *frame.Plan) { p.Flow.Receivers, p.Lanes = nil, nil }),
		"a source twice":            plan(func(p *frame.Plan) { p.Flow.Sources = []frame.NodeID{1, 1} }),
		"a source that receives":    plan(func(p *frame.Plan) { p.Flow.Receivers[0], p.Lanes[0] = 1, nil }),
		"epoch 0":                   plan(func(p *frame.Plan) { p.Epoch = 0 }),
		"an unknown mode":           plan(func(p *frame.Plan) { p.Mode = 99 }),
		"a lane too many":           plan(func(p *frame.Plan) { p.Lanes = append(p.Lanes, p.Lanes[0]) }),
		"a lane with its receiver":  plan(func(p *frame.Plan) { p.Lanes[0] = p.Lanes[0].Attach(2, 1) }),
		"a lane with no source":     plan(func(p *frame.Plan) { p.Lanes[0][0].Node = 3 }),
		"a hop ahead of its parent": plan(func(p *frame.Plan) { p.Lanes[0][0].Parent = 1 }),
		"a hop twice":               plan(func(p *frame.Plan) { p.Lanes[0] = p.Lanes[0].Attach(1, 2) }),
		"too many members": plan(func(p *frame.Plan) {
			for node := range frame.NodeID(frame.MaxMembers - 1) {
				p.Lanes[0] = p.Lanes[0].Attach(10+node, 2)
			}
		}),
		"too many digests":   &frame.Manifest{Digests: make([]frame.Digest, 33)},
		"an unknown refusal": &frame.Ack{Refusal: 99},
		"no grounds":         &frame.Accusation{},
		"unknown grounds":    &frame.Accusation{Grounds: 99},
		"a coefficient of 0": &frame.Challenge{Header: frame.Header{Inputs: []frame.Citation{{Sender: 1}}}},
		"a packet too long":  &frame.Exhibit{Data: frame.Data{Packet: make(frame.Packet, frame.Size+1)}},
	} {
		if _, err := frame.UnmarshalNotice(frame.MarshalNotice(notice)); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

// A second spelling of a header would have a second ID.
func TestANoticeHasOneSpelling(t *testing.T) {
	hashed := frame.MarshalNotice(&frame.Challenge{Header: frame.Header{Hashes: []byte{0xab}}})
	variants := [][]byte{nil, bytes.Replace(hashed, []byte{0, 1, 0xab}, []byte{0, 0}, 1)}
	for _, notice := range notices(mixed(format(t, frame.Options{}))) {
		whole := frame.MarshalNotice(notice)
		variants = append(variants, append(slices.Clone(whole), 0))
		for at := range min(len(whole), 300) {
			changed := slices.Clone(whole)
			changed[at] ^= 0x80
			variants = append(variants, changed, whole[:at:at])
		}
	}
	for _, variant := range variants {
		if notice, err := frame.UnmarshalNotice(variant); err == nil && !bytes.Equal(frame.MarshalNotice(notice), variant) {
			t.Fatalf("%x was read as %+v", variant, notice)
		}
	}
}

func TestFramesThatBreakARuleAreRefused(t *testing.T) {
	f := format(t, frame.Options{})
	control := func(message frame.Message) []byte { return f.EncodeControl(f.NewControl(signer, message)) }
	uncited := mixed(f)
	uncited.Inputs[0].Coefficient = 0
	for name, x := range map[string]struct {
		wire []byte
		want error
	}{
		"an advert out of order": {control(&frame.Advert{Heard: []frame.Hearing{{From: 2}, {From: 1}}}), frame.ErrMalformed},
		"a part past the last":   {control(&frame.Part{Index: 1, Count: 1}), frame.ErrMalformed},
		"too many parts":         {control(&frame.Part{Count: frame.MaxParts + 1}), frame.ErrMalformed},
		"no bytes":               {nil, frame.ErrMalformed},
		"a coefficient of 0":     {f.Encode(uncited), frame.ErrMalformed},
		"noise":                  {randomBytes(1, frame.Size), frame.ErrGarbled},
	} {
		if err := f.Parse(new(frame.Heard), x.wire); !errors.Is(err, x.want) {
			t.Errorf("%s: got %v, want %v", name, err, x.want)
		}
	}
}

func TestAControlFrameOfAnyOtherLengthIsRefused(t *testing.T) {
	for _, options := range formats {
		f := format(t, options)
		poll := f.NewControl(signer, &frame.Poll{})
		wire, weak := f.EncodeControl(poll), format(t, frame.Options{}).EncodeControl(poll)
		if f.Parse(new(frame.Heard), append(wire, 0)) == nil || len(weak) < len(wire) && f.Parse(new(frame.Heard), weak) == nil {
			t.Errorf("%+v: a byte too many was taken, or a weaker code", options)
		}
		for length := range frame.Size {
			if err := f.Parse(new(frame.Heard), make([]byte, length)); err == nil {
				t.Fatalf("%+v: %d zeros were taken", options, length)
			}
		}
	}
}

func TestRepairedDamageToAControlFrameShows(t *testing.T) {
	f := format(t, frame.Options{})
	wire := f.EncodeControl(f.NewControl(signer, &frame.Poll{}))
	for _, undamaged := range []bool{true, false} {
		var heard frame.Heard
		if err := f.Parse(&heard, wire); err != nil || heard.Undamaged() != undamaged {
			t.Errorf("undamaged is not %v: %v", undamaged, err)
		}
		wire[0] ^= 1
	}
}

func TestOptionsBelowZeroAreRefused(t *testing.T) {
	for _, options := range []frame.Options{{Delta: -1}, {Delta: 1, DeltaSample: -1}} {
		if _, err := frame.NewFormat(options); err == nil {
			t.Errorf("%+v was taken", options)
		}
	}
}
