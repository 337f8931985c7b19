package roster

import (
	"crypto/ed25519"
	"encoding/asn1"
)

// Package x509 would do this too, and would bring RSA and ECDSA into a router's binary.

// privateKeyInfo is the start of PKCS #8, as RFC 8410 has it for Ed25519. Any later field is ignored.
type privateKeyInfo struct {
	Version   int
	Algorithm struct{ ID asn1.ObjectIdentifier }
	Seed      []byte // inside a second octet string
}

var ed25519ID = asn1.ObjectIdentifier{1, 3, 101, 112}

func marshalKey(key ed25519.PrivateKey) (der []byte, err error) {
	var info privateKeyInfo
	info.Algorithm.ID = ed25519ID
	if info.Seed, err = asn1.Marshal(key.Seed()); err != nil {
		return nil, err
	}
	return asn1.Marshal(info)
}

// parseKey returns nil for anything but an Ed25519 key.
func parseKey(der []byte) ed25519.PrivateKey {
	var info privateKeyInfo
	if _, err := asn1.Unmarshal(der, &info); err != nil || !info.Algorithm.ID.Equal(ed25519ID) {
		return nil
	}
	var seed []byte
	if _, err := asn1.Unmarshal(info.Seed, &seed); err != nil || len(seed) != ed25519.SeedSize {
		return nil
	}
	return ed25519.NewKeyFromSeed(seed)
}
