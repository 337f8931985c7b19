package frame_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"reflect"
	"slices"
	"testing"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
)

var smallestWithBursts = frame.Options{Version: 2, Size: 584}

// burstOf returns different mixes of roomy packets, which share a signature.
func burstOf(f *frame.Format, count int) (frames []*frame.Data) {
	var headers []*frame.Header
	for i := range count {
		frames = append(frames, mixOf(f, context, f.MaxInputs(), rlnc.Columns, f.Capacity(true)-i))
		headers = append(headers, &frames[i].Header)
	}
	frame.SignBurst(signer, frame.BurstNonce{1, 2, 3, 4}, headers)
	return frames
}

func TestEachFrameOfABurstStandsAloneAndItsRootIsVerifiedOnce(t *testing.T) {
	f := format(t, leanOptions)
	for count := 1; count <= frame.MaxBurst; count++ {
		var roots frame.Roots
		counter := &frametest.CountingRoster{Roster: roster}
		for i, d := range burstOf(f, count) {
			wire := f.Encode(d)
			got := frametest.DataIn(f, context, wire)
			if !sameFrame(got, d) || !got.Authentic(roster) || !roots.Authentic(&got.Header, counter) || len(wire) > f.Size() || got.InBurst() != (count > 1) {
				t.Fatalf("frame %d of %d, with %d bytes", i, count, len(wire))
			}
			for _, notice := range notices2(d) {
				if back, err := frame.UnmarshalNotice(frame.MarshalNotice(notice)); err != nil || !reflect.DeepEqual(back, notice) {
					t.Errorf("%T changed: %v", notice, err)
				}
			}
		}
		if counter.Checks != 1 {
			t.Errorf("%d frames took %d checks", count, counter.Checks)
		}
	}
}

func TestFramesThatAreSignedAlonePushOutNoRoot(t *testing.T) {
	f, roots, counter := format(t, leanOptions), new(frame.Roots), &frametest.CountingRoster{Roster: roster}
	burst := burstOf(f, 2)
	roots.Authentic(&burst[0].Header, counter)
	for generation := range uint32(20) {
		alone := burst[0].Clone()
		alone.Generation = generation
		alone.Sign(signer)
		roots.Authentic(&alone.Header, roster)
	}
	if !roots.Authentic(&burst[1].Header, counter) || counter.Checks != 1 {
		t.Errorf("the burst took %d checks", counter.Checks)
	}
}

// This follows docs/frames.md with the standard library alone.
func TestABurstIsSignedAsDocumented(t *testing.T) {
	f := format(t, leanOptions)
	d := burstOf(f, 11)[6]
	wire := f.Encode(d)
	alone := d.Clone()
	alone.Sign(signer)
	header := frame.MarshalNotice(&frame.Challenge{Header: alone.Header})[1:]
	place, burst := wire[1], slices.Concat(header[2:20], wire[2:6])
	node := sha256.Sum256(slices.Concat([]byte("awdog leaf\x00"), burst, []byte{place}, header[:len(header)-2-64]))
	for sibling := range slices.Chunk(wire[6:46], 10) {
		children := slices.Concat(node[:10], sibling)
		if place%2 == 1 {
			children = slices.Concat(sibling, node[:10])
		}
		place /= 2
		node = sha256.Sum256(slices.Concat([]byte("awdog node\x00"), burst, []byte{place}, children))
	}
	if wire[0] != 0x49 || wire[1] != 16+6 || !ed25519.Verify(roster[signer.ID], slices.Concat([]byte{2, 9}, burst, node[:10]), d.Signature[:]) {
		t.Errorf("%x", wire[:46])
	}
}

func TestNoBitOfAFrameInABurstCanChangeThoughItsRootIsKnown(t *testing.T) {
	f := format(t, smallestWithBursts)
	frames := burstOf(f, 2)
	var roots frame.Roots
	if !roots.Authentic(&frames[0].Header, roster) {
		t.Fatal("the first is not authentic")
	}
	wire := f.Encode(frames[1])
	// The digest covers the rest, as in any mix.
	for bit := range 8 * (f.Size() - f.Capacity(true) + 1) {
		changed := slices.Clone(wire)
		changed[bit/8] ^= 1 << (bit % 8)
		if got := frametest.DataIn(f, context, changed); got != nil && roots.Authentic(&got.Header, roster) {
			t.Errorf("it holds with bit %d changed", bit)
		}
	}
}

func TestAnotherTreeGivesAnotherIDAndTheSameKey(t *testing.T) {
	f := format(t, leanOptions)
	first, second := burstOf(f, 2)[0], burstOf(f, 3)[0]
	alone := first.Clone()
	alone.Sign(signer)
	second.Signature = first.Signature
	if first.ID() == second.ID() || second.Authentic(roster) || alone.InBurst() || !alone.Authentic(roster) {
		t.Error("the path does not count")
	}
	for _, d := range []*frame.Data{first, second} {
		if d.Key(len(d.Packet)).Fingerprint(d.Packet) != alone.Claimed() {
			t.Error("the key depends on the tree")
		}
	}
}

func TestAPathFitsItsFrameAndCostsAtMostFourPerCent(t *testing.T) {
	for _, size := range []int{frame.MinSize, 583, 584, 900, 1200, frame.Size} {
		f := format(t, frame.Options{Version: 2, Size: size})
		if f.HasBursts() != (size >= 584) || 100*f.Capacity(false) > 104*f.Capacity(true) {
			t.Errorf("%d bytes: a roomy packet has %d of %d", size, f.Capacity(true), f.Capacity(false))
		}
		for cited := range f.MaxInputs() + 1 {
			for length := f.PayloadSize(); length > 0; length -= 23 {
				d := mixOf(f, context, cited, rlnc.Columns, length)
				alone, headers := len(f.Encode(d)), []*frame.Header{&d.Header}
				for len(headers) < f.BurstLimit(d) {
					headers = append(headers, d.Header.Clone())
				}
				frame.SignBurst(signer, frame.BurstNonce{}, headers)
				if wire := f.Encode(d); len(wire) > size || 100*len(wire) > 104*alone || !sameFrame(frametest.DataIn(f, context, wire), d) {
					t.Errorf("%d bytes: a mix of %d grows from %d to %d", size, cited, alone, len(wire))
				}
			}
		}
	}
	if f := format(t, leanOptions); f.BurstLimit(burstOf(f, 1)[0]) != frame.MaxBurst || format(t, codedOptions).HasBursts() {
		t.Error("the wrong frames have bursts")
	}
}

func TestPathsThatBreakARuleAreRefused(t *testing.T) {
	f, small := format(t, leanOptions), format(t, smallestWithBursts)
	with := func(at int, value byte) []byte {
		wire := f.Encode(burstOf(f, 2)[0])
		wire[at] = value
		return wire
	}
	for name, wire := range map[string][]byte{
		"no place": with(1, 0), "the root's place": with(1, 1), "too deep a place": with(1, 32), "no mix after it": with(16, 0x30), "nothing else": {0x49},
	} {
		if f.Parse(new(frame.Heard), wire) == nil {
			t.Errorf("%s was taken", name)
		}
	}
	// The root has no siblings, so the rest of this frame is in order.
	if f.Parse(new(frame.Heard), slices.Delete(with(1, 1), 6, 16)) == nil {
		t.Error("a path of no length was taken")
	}
	if small.Parse(new(frame.Heard), small.Encode(burstOf(small, 4)[0])[:300]) == nil {
		t.Error("a path that is too long for the mesh's frames was taken")
	}
	first, hashed := burstOf(f, 2)[0].Header, burstOf(f, 2)[0].Header
	first.Version2, hashed.Hashes = false, bytes.Repeat([]byte{1}, 8)
	for _, header := range []frame.Header{first, hashed} {
		if _, err := frame.UnmarshalNotice(frame.MarshalNotice(&frame.Challenge{Header: header})); err == nil {
			t.Errorf("%+v was taken", header)
		}
	}
}

func TestAProofAboutBurstsFitsItsParts(t *testing.T) {
	for _, options := range []frame.Options{smallestWithBursts, leanOptions} {
		f := format(t, options)
		d := burstOf(f, f.BurstLimit(burstOf(f, 1)[0]))[0]
		proof := &frame.Proof{Accused: frame.Data{Header: d.Header}, Inputs: []frame.Data{*d, *d, *d}}
		if len(f.Split(proof, make(frame.Tree, f.MaxHops()), 0)) == 0 {
			t.Errorf("%+v: it does not", options)
		}
	}
}

func TestARequestForBurstsIsSigned(t *testing.T) {
	f := format(t, leanOptions)
	control := frametest.Control(f, f.EncodeControl(f.NewControl(signer, &frame.Status{WantsBursts: true})))
	status := control.Message.(*frame.Status)
	if !status.WantsBursts || !control.Authentic(roster) {
		t.Fatal("it was lost")
	}
	if status.WantsBursts = false; control.Authentic(roster) {
		t.Error("anybody can take it away")
	}
}
