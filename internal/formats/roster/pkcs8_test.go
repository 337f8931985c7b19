package roster

import (
	"bytes"
	"crypto/ecdh"
	"crypto/ed25519"
	"crypto/x509"
	"testing"
)

// Package x509 read and wrote the keys of the first release.
func FuzzKeysAgreeWithX509(f *testing.F) {
	seed := bytes.Repeat([]byte{7}, ed25519.SeedSize)
	other, _ := ecdh.X25519().NewPrivateKey(seed)
	for _, key := range []any{ed25519.NewKeyFromSeed(seed), other} {
		der, err := x509.MarshalPKCS8PrivateKey(key)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(der)
		f.Add(der[:len(der)-1])
		// This one has a public key behind it, as other programs write.
		f.Add(append(append([]byte{der[0], der[1] + 3}, der[2:]...), 0x81, 1, 0))
	}
	f.Fuzz(func(t *testing.T, der []byte) {
		parsed, err := x509.ParsePKCS8PrivateKey(der)
		want, isEd25519 := parsed.(ed25519.PrivateKey)
		got := parseKey(der)
		if err == nil && !bytes.Equal(got, want) {
			t.Fatalf("got %x, want %x", got, want)
		}
		if isEd25519 {
			ours, _ := marshalKey(got)
			if theirs, _ := x509.MarshalPKCS8PrivateKey(want); !bytes.Equal(ours, theirs) {
				t.Errorf("wrote %x, want %x", ours, theirs)
			}
		}
	})
}
