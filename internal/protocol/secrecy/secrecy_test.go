package secrecy

import (
	"bytes"
	"crypto/ecdh"
	"crypto/hpke"
	"encoding/hex"
	"os"
	"regexp"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

var (
	testFlow = frame.Flow{Nonce: frame.Nonce([]byte("`abcdefghijklmno")), Sources: []frame.NodeID{1}, Receivers: []frame.NodeID{2, 300}}
	binding  = Binding{Flow: &testFlow, Source: 1, Receiver: 300}
)

func TestTheVectorsInTheManual(t *testing.T) {
	vectors := map[string][]byte{}
	for _, line := range regexp.MustCompile(`(?m)^(\w+) +([0-9a-f]{32,})\r?$`).FindAllSubmatch(must(os.ReadFile("../../../docs/encryption.md")), -1) {
		vectors[string(line[1])] = must(hex.DecodeString(string(line[2])))
	}
	want := func(name string, got []byte) {
		if !bytes.Equal(got, vectors[name]) {
			t.Errorf("%s is %x, want %x", name, got, vectors[name])
		}
	}
	receiver, key := NewReceiver([32]byte(vectors["receiver_private"])), NewKey([32]byte(vectors["secret_0"]))
	offer := receiver.Public()
	grant := must(key.Wrap(offer, [32]byte(vectors["source_private"]), binding))
	want("flow", testFlow.Marshal())
	want("offer", offer[:])
	want("grant", grant[:])
	want("share_0", key.Encrypt(0, false, []byte("hello")))
	key.Advance()
	want("secret_1", key.secret[:])
	want("share_70000", key.Encrypt(70000, true, []byte("bye")))

	granted := must(receiver.Unwrap(frame.WrappedKey(vectors["grant"]), binding))
	if got := string(must(granted.Decrypt(0, false, vectors["share_0"]))) + string(must(granted.Decrypt(70000, true, vectors["share_70000"]))); got != "hellobye" {
		t.Errorf("the shares hold %q", got)
	}
}

func TestAgreesWithTheStandardSenderAndRecipient(t *testing.T) {
	receiver, key, zeros := NewReceiver([32]byte{1}), NewKey([32]byte{2}), make([]byte, 12)
	private := must(hpke.NewDHKEMPrivateKey(receiver.private))

	encapsulated, sender, err := hpke.NewSender(private.PublicKey(), hpke.HKDFSHA256(), hpke.ExportOnly(), binding.info())
	if err != nil {
		t.Fatal(err)
	}
	theirs := newCipher(must(sender.Export("awdog wrap", 32))).Seal(encapsulated, zeros, key.secret[:], nil)
	if got, err := receiver.Unwrap(frame.WrappedKey(theirs), binding); err != nil || got.secret != key.secret {
		t.Errorf("the standard sender's grant does not unwrap: %v", err)
	}

	ours := must(key.Wrap(receiver.Public(), [32]byte{3}, binding))
	recipient := must(hpke.NewRecipient(ours[:32], private, hpke.HKDFSHA256(), hpke.ExportOnly(), binding.info()))
	if got, err := newCipher(must(recipient.Export("awdog wrap", 32))).Open(nil, zeros, ours[32:], nil); err != nil || !bytes.Equal(got, key.secret[:]) {
		t.Errorf("the standard recipient cannot open our grant: %v", err)
	}
}

func TestAGrantIsGoodForOneFlowSourceAndReceiver(t *testing.T) {
	receiver := NewReceiver([32]byte{1})
	grant := must(NewKey([32]byte{2}).Wrap(receiver.Public(), [32]byte{3}, binding))
	later, wider := testFlow, testFlow
	later.Nonce[0], wider.Receivers = 0, []frame.NodeID{2, 300, 4}
	for _, other := range []Binding{{&later, 1, 300}, {&wider, 1, 300}, {&testFlow, 2, 300}, {&testFlow, 1, 2}, {&testFlow, 300, 1}} {
		if _, err := receiver.Unwrap(grant, other); err == nil {
			t.Errorf("it unwraps for %+v from %d to %d", *other.Flow, other.Source, other.Receiver)
		}
	}
	if _, err := NewReceiver([32]byte{1: 1}).Unwrap(grant, binding); err == nil {
		t.Error("it unwraps with another key")
	}
	for bit := range 8 * len(grant) {
		changed := grant
		changed[bit/8] ^= 1 << (bit % 8)
		if _, err := receiver.Unwrap(changed, binding); err == nil {
			t.Errorf("it unwraps with bit %d changed", bit)
		}
	}
}

func TestWhatIsNotWrapped(t *testing.T) {
	key := NewKey([32]byte{2})
	for _, weak := range [][32]byte{{}, {1}} {
		if _, err := key.Wrap(weak, [32]byte{3}, binding); err == nil {
			t.Errorf("a key is wrapped for %x, which anybody could unwrap", weak)
		}
	}
	key.Advance()
	if _, err := key.Wrap([32]byte(must(ecdh.X25519().GenerateKey(nil)).PublicKey().Bytes()), [32]byte{3}, binding); err == nil {
		t.Error("a later period's key is wrapped as the first")
	}
}

func TestAShareOpensOnlyInItsPlace(t *testing.T) {
	key := NewKey([32]byte{2})
	share := key.Encrypt(5, false, []byte("data"))
	opens := func(generation uint32, last bool, share []byte) bool {
		_, err := key.Decrypt(generation, last, slices.Clone(share))
		return err == nil
	}
	if opens(4, false, share) || opens(5+1<<24, false, share) || opens(5, true, share) {
		t.Error("it opens as another generation, or as the last")
	}
	for bit := range 8 * len(share) {
		changed := slices.Clone(share)
		if changed[bit/8] ^= 1 << (bit % 8); opens(5, false, changed) || opens(5, false, share[:bit/8]) {
			t.Errorf("it opens with bit %d changed, or cut there", bit)
		}
	}
	// One of those changes named the next period.
	if len(share) != len("data")+Overhead || !opens(5, false, share) {
		t.Errorf("the true share has %d bytes, or no longer opens", len(share))
	}
}

func TestAReceiverFollowsThePeriodsAndCannotGoBack(t *testing.T) {
	source, receiver := NewKey([32]byte{2}), NewKey([32]byte{2})
	var earlier [][]byte
	// The period's byte wraps around.
	for period := range uint32(300) {
		share := source.Encrypt(period, false, nil)
		if _, err := receiver.Decrypt(period, false, slices.Clone(share)); err != nil {
			t.Fatalf("period %d: %v", period, err)
		}
		earlier = append(earlier, share)
		source.Advance()
	}
	for period, share := range earlier[:len(earlier)-1] {
		if _, err := receiver.Decrypt(uint32(period), false, share); err == nil {
			t.Errorf("period %d still opens", period)
		}
	}
}

func FuzzDecrypt(f *testing.F) {
	sealed := NewKey([32]byte{2}).Encrypt(5, false, []byte("data"))
	f.Add(sealed)
	f.Add([]byte{1})
	f.Fuzz(func(t *testing.T, share []byte) {
		if _, err := NewKey([32]byte{2}).Decrypt(5, false, slices.Clone(share)); (err == nil) != bytes.Equal(share, sealed) {
			t.Errorf("%x: %v", share, err)
		}
	})
}

func FuzzUnwrap(f *testing.F) {
	receiver := NewReceiver([32]byte{1})
	grant := must(NewKey([32]byte{2}).Wrap(receiver.Public(), [32]byte{3}, binding))
	f.Add(grant[:])
	f.Add([]byte{})
	f.Fuzz(func(t *testing.T, raw []byte) {
		var wrapped frame.WrappedKey
		copy(wrapped[:], raw)
		if _, err := receiver.Unwrap(wrapped, binding); (err == nil) != (wrapped == grant) {
			t.Errorf("%x: %v", wrapped, err)
		}
	})
}
