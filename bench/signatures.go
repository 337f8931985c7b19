package main

import (
	"crypto/ed25519"
	"errors"
	"math/rand/v2"

	"example.com/awdog/internal/protocol/frame"
)

const signedHeader = 150 // bytes, about

// verifier is crypto/ed25519's Verify, or ours.
type verifier func(key ed25519.PublicKey, message, signature []byte) bool

// roster is frame.Keys with a choice of verifier.
type roster struct {
	keys      frame.Keys
	verify    verifier
	signature frame.Signature // room, since what a func value is shown goes to the heap
}

func (r *roster) Verify(signer frame.NodeID, message []byte, signature frame.Signature) bool {
	r.signature = signature
	return r.verify(r.keys[signer], message, r.signature[:])
}

// signAndVerify is the job of signing a header and verifying it.
func signAndVerify(random *rand.Rand, what string, verify verifier, count int) (side, func() error) {
	key, headers, good := newKey(random), randomBytes(random, count+signedHeader), 0
	keys := &roster{keys: frame.Keys{publicOf(key)}, verify: verify}
	run := func(pause func(float64)) {
		for i := range count {
			header := headers[i:][:signedHeader]
			if keys.Verify(0, header, frame.Signature(ed25519.Sign(key, header))) {
				good++
			}
			if i%32 == 31 {
				pause(float64(i) / float64(count))
			}
		}
	}
	return side{what, count, run}, func() error {
		if good != count {
			return errors.New("a signature did not verify")
		}
		return nil
	}
}
