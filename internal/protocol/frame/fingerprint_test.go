package frame_test

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
	"example.com/awdog/internal/protocol/frame"
)

func TestAFingerprintIsTenShiftedDotProductsAndLinear(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(0, frame.Size).Draw(t, "size")
		x, y := randomBytes(rapid.Byte().Draw(t, "x"), size), randomBytes(rapid.Byte().Draw(t, "y"), size)
		seed := rapid.Byte().Draw(t, "key")
		key, c := frame.NewKey(frame.Digest{seed}, size), rapid.Byte().Draw(t, "c")
		stream := kernel.KeyStream(nil, &[16]byte{seed}, size+kernel.Window)
		var want frame.Fingerprint
		for shift := range want {
			for i := range x {
				want[shift] ^= gf.Mul(x[i], stream[i+shift])
			}
		}
		if got := key.Fingerprint(x); got != want {
			t.Fatalf("got %x, want %x", got, want)
		}
		want.Add(c, key.Fingerprint(y))
		if gf.AddScaled(x, c, y); key.Fingerprint(x) != want {
			t.Fatal("not linear")
		}
	})
}

// A polynomial evaluated in GF(2⁸) would miss every one of these.
func TestTheSameChangeTo255BytesApartShows(t *testing.T) {
	d := mixed(format(t, frame.Options{}))
	key := d.Key(len(d.Packet))
	for at := range len(d.Packet) - 255 {
		changed := slices.Clone(d.Packet)
		changed[at] ^= 0x5A
		changed[at+255] ^= 0x5A
		if key.Fingerprint(changed) == d.Claimed() {
			t.Fatalf("missed at %d", at)
		}
	}
	if key.Fingerprint(d.Packet) != d.Claimed() {
		t.Error("the true packet fails")
	}
}

func TestTheKeyDependsOnAllButTheFingerprints(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*frame.Header)
		same   bool
	}{
		"fingerprint": {func(h *frame.Header) { h.Inputs[0].Fingerprint[0]++ }, true},
		"signature":   {func(h *frame.Header) { h.Signature[0]++ }, true},
		"digest":      {func(h *frame.Header) { h.Digest[15]++ }, false},
		"coefficient": {func(h *frame.Header) { h.Inputs[1].Coefficient-- }, false},
		"input":       {func(h *frame.Header) { h.Inputs[1].Frame[0]++ }, false},
		"generation":  {func(h *frame.Header) { h.Generation++ }, false},
	} {
		d := mixed(format(t, frame.Options{}))
		key, id := d.Key(64), d.ID()
		if c.change(&d.Header); reflect.DeepEqual(key, d.Key(64)) != c.same || d.ID() == id || d.Authentic(roster) {
			t.Errorf("after a change to the %s", name)
		}
	}
}
