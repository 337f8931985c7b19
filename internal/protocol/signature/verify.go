// Package signature verifies Ed25519 signatures, faster for keys that sign often.
//
// A node hears the same few neighbours all day. With a table of a key's multiples,
// the verification equation needs no doublings. The equation and the encodings
// accepted are those of crypto/ed25519, so that all nodes agree on every proof.
// Only public values pass through here.
package signature

import (
	"crypto/ed25519"
	"crypto/sha512"
	"sync"

	"filippo.io/edwards25519"
)

const (
	regularAfter = 12   // good signatures, on which a table would have saved about its own cost
	maxTables    = 64   // 11 MB
	maxCounted   = 4096 // keys
)

// Verify gives the answer of [ed25519.Verify]. It is safe for concurrent use.
func Verify(key ed25519.PublicKey, message, signature []byte) bool {
	if table := regulars.table(publicKey(key)); table != nil {
		return verifyWith(table, key, message, signature)
	}
	good := ed25519.Verify(key, message, signature)
	if good {
		regulars.count(publicKey(key))
	}
	return good
}

var baseTable = sync.OnceValue(func() *multiples { return newMultiples(edwards25519.NewGeneratorPoint()) })

// verifyWith checks R = S·B − k·A, as in RFC 8032, section 5.1.7. The table is of −A.
func verifyWith(table *multiples, key ed25519.PublicKey, message, signature []byte) bool {
	if len(signature) != ed25519.SignatureSize {
		return false
	}
	encodedR, encodedS := signature[:32], signature[32:]
	s, err := edwards25519.NewScalar().SetCanonicalBytes(encodedS)
	if err != nil {
		return false
	}
	var digest [sha512.Size]byte
	hash := sha512.New()
	hash.Write(encodedR)
	hash.Write(key)
	hash.Write(message)
	k, err := edwards25519.NewScalar().SetUniformBytes(hash.Sum(digest[:0]))
	if err != nil {
		return false
	}
	var r total
	r.clear()
	baseTable().addTo(&r, s)
	table.addTo(&r, k)
	return r.encode() == [32]byte(encodedR)
}

type publicKey [ed25519.PublicKeySize]byte

// signers knows which keys sign often. When it is full it starts over, and those that still do come back.
type signers struct {
	sync.Mutex
	counts map[publicKey]int
	tables map[publicKey]*multiples
}

var regulars = signers{counts: map[publicKey]int{}, tables: map[publicKey]*multiples{}}

func (s *signers) table(key publicKey) *multiples {
	s.Lock()
	defer s.Unlock()
	return s.tables[key]
}

func (s *signers) count(key publicKey) {
	s.Lock()
	defer s.Unlock()
	if len(s.counts) == maxCounted {
		clear(s.counts)
	}
	if s.counts[key]++; s.counts[key] < regularAfter {
		return
	}
	delete(s.counts, key)
	if len(s.tables) == maxTables {
		clear(s.tables)
	}
	s.tables[key] = negatedMultiples(key)
}

// negatedMultiples returns nil if the key is no point.
func negatedMultiples(key publicKey) *multiples {
	point, err := new(edwards25519.Point).SetBytes(key[:])
	if err != nil {
		return nil
	}
	return newMultiples(point.Negate(point))
}

// Forgeable reports whether anybody can sign for a key, as for one of all zeros. That is so for the points of small order.
func Forgeable(key ed25519.PublicKey) bool {
	point, err := new(edwards25519.Point).SetBytes(key)
	return err == nil && point.MultByCofactor(point).Equal(edwards25519.NewIdentityPoint()) == 1
}

// Workload returns a function for a caller to time. It makes one signature, and verifies it as for a key that signs often.
func Workload() func() {
	key, message := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), make([]byte, 128)
	public := ed25519.PublicKey(key[ed25519.SeedSize:])
	table := negatedMultiples(publicKey(public))
	return func() { verifyWith(table, public, message, ed25519.Sign(key, message)) }
}
