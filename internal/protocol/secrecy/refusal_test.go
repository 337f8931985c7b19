package secrecy

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

func TestAWrappedKeyOpensOnlyAsItWasWrapped(t *testing.T) {
	flow := frame.Flow{Sources: []frame.NodeID{1}, Receivers: []frame.NodeID{2}}
	another := frame.Flow{Nonce: frame.Nonce{1}, Sources: flow.Sources, Receivers: flow.Receivers}
	binding, receiver, key := Binding{&flow, 1, 2}, NewReceiver([keySize]byte{1}), NewKey([keySize]byte{2})
	wrapped := must(key.Wrap(receiver.Public(), [keySize]byte{3}, binding))
	if got := must(receiver.Unwrap(wrapped, binding)); got.secret != key.secret {
		t.Fatal("another key came out")
	}
	for _, other := range []Binding{{&another, 1, 2}, {&flow, 3, 2}, {&flow, 1, 3}} {
		if _, err := receiver.Unwrap(wrapped, other); err == nil {
			t.Errorf("it opens for %+v", other)
		}
	}
	if _, err := NewReceiver([keySize]byte{9: 4}).Unwrap(wrapped, binding); err == nil {
		t.Error("it opens for another receiver")
	}
	if _, err := receiver.Unwrap(frame.WrappedKey{}, binding); err == nil {
		t.Error("zeros open")
	}
	if _, err := key.Wrap([keySize]byte{}, [keySize]byte{3}, binding); err == nil {
		t.Error("it was wrapped for a key of zeros, which anybody could open")
	}
	key.Advance()
	if _, err := key.Wrap(receiver.Public(), [keySize]byte{3}, binding); err == nil {
		t.Error("a later key was wrapped")
	}
}

func TestAShareOpensOnlyInItsOwnPlace(t *testing.T) {
	key := func() *Key { return NewKey([keySize]byte{1}) }
	sealed := func() []byte { return key().Encrypt(5, false, []byte("hello")) }
	for name, c := range map[string]struct {
		generation  uint32
		last, opens bool
		sealed      []byte
	}{
		"as it was":             {5, false, true, sealed()},
		"in another generation": {6, false, false, sealed()},
		"as the last":           {5, true, false, sealed()},
		"of another period":     {5, false, false, append([]byte{7}, sealed()[1:]...)},
		"with no bytes":         {5, false, false, nil},
	} {
		if plain, err := key().Decrypt(c.generation, c.last, c.sealed); (err == nil) != c.opens || c.opens && string(plain) != "hello" {
			t.Errorf("%s: %q, %v", name, plain, err)
		}
	}
}
