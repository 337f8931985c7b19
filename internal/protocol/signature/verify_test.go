package signature

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha512"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"filippo.io/edwards25519"
)

type (
	point  = edwards25519.Point
	scalar = edwards25519.Scalar
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var entropy = rand.NewChaCha8([32]byte{})

func randomBytes(n int) []byte {
	data := make([]byte, n)
	must(entropy.Read(data))
	return data
}

func randomScalar() *scalar { return must(new(scalar).SetUniformBytes(randomBytes(64))) }

func newKey() (ed25519.PublicKey, ed25519.PrivateKey) {
	private := ed25519.NewKeyFromSeed(randomBytes(ed25519.SeedSize))
	return ed25519.PublicKey(private[ed25519.SeedSize:]), private
}

func minusOne() *scalar {
	return new(scalar).Negate(must(new(scalar).SetCanonicalBytes(append([]byte{1}, make([]byte, 31)...))))
}

// smallOrder returns the eight points that the cofactor sends to the identity.
func smallOrder() []*point {
	found := map[string]*point{}
	var points []*point
	for len(points) < 8 {
		if p, err := new(point).SetBytes(randomBytes(32)); err == nil {
			p.Add(p, new(point).ScalarMult(minusOne(), p)) // times the group's order
			if found[string(p.Bytes())] == nil {
				found[string(p.Bytes())], points = p, append(points, p)
			}
		}
	}
	return points
}

// verdicts compares the table's answer with the standard library's, and counts them.
type verdicts struct {
	*testing.T
	good, bad int
}

func (v *verdicts) compare(table *multiples, key, message, signature []byte) {
	v.Helper()
	want := ed25519.Verify(key, message, signature)
	if verifyWith(table, key, message, signature) != want {
		v.Fatalf("key %x, message %x, signature %x: want %v", key, message, signature, want)
	}
	if want {
		v.good++
	} else {
		v.bad++
	}
}

func (v *verdicts) wantBoth() {
	if v.good == 0 || v.bad == 0 {
		v.Errorf("%d good signatures and %d bad; the test needs both", v.good, v.bad)
	}
}

func TestMultiplesMatchTheLibrary(t *testing.T) {
	scalars := []*scalar{new(scalar), minusOne(), randomScalar()}
	for _, pattern := range [][]byte{{0xFF}, {0x20, 0x08, 0x82}, {0xDF, 0xF7, 0x7D}} { // digits 63, 32 and 31
		scalars = append(scalars, must(new(scalar).SetCanonicalBytes(append(bytes.Repeat(pattern, 31)[:31], 0x0F))))
	}
	for _, s := range scalars {
		var sum total
		sum.clear()
		if baseTable().addTo(&sum, s); sum.encode() != [32]byte(new(point).ScalarBaseMult(s).Bytes()) {
			t.Errorf("wrong for %x", s.Bytes())
		}
	}
}

func TestAgreesOnDamagedSignatures(t *testing.T) {
	v := verdicts{T: t}
	key, private := newKey()
	table := negatedMultiples(publicKey(key))
	order, _ := new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
	for i := range ed25519.SignatureSize {
		message := randomBytes(4 * i)
		signature := ed25519.Sign(private, message)
		v.compare(table, key, message, signature)
		v.compare(table, key, append(message, 0), signature)
		v.compare(table, key, message, signature[:i])

		flipped := slices.Clone(signature)
		flipped[i] ^= 1 << (i % 8)
		v.compare(table, key, message, flipped)

		s := signature[32:] // the same scalar, but not reduced
		slices.Reverse(s)
		new(big.Int).Add(new(big.Int).SetBytes(s), order).FillBytes(s)
		slices.Reverse(s)
		v.compare(table, key, message, signature)
	}
	v.wantBoth()
}

// Implementations of Ed25519 differ on points outside the prime-order group, and on odd
// encodings. A signer who could use that would be guilty to some nodes and not to others.
func TestAgreesOnOddPoints(t *testing.T) {
	v := verdicts{T: t}
	torsion := smallOrder()
	identityPlusPrime := slices.Concat([]byte{0xEE}, bytes.Repeat([]byte{0xFF}, 30), []byte{0x7F})
	negativeIdentity := slices.Concat([]byte{1}, make([]byte, 30), []byte{0x80})
	encodings := func(s *scalar) (all [][]byte) {
		for _, small := range torsion {
			all = append(all, new(point).Add(new(point).ScalarBaseMult(s), small).Bytes())
		}
		return append(all, identityPlusPrime, negativeIdentity)
	}
	for _, secret := range []*scalar{new(scalar), randomScalar()} {
		for _, key := range encodings(secret) {
			table := negatedMultiples(publicKey(key))
			for _, nonce := range []*scalar{new(scalar), randomScalar()} {
				for _, r := range encodings(nonce) {
					message := randomBytes(8)
					digest := sha512.Sum512(slices.Concat(r, key, message))
					s := new(scalar).MultiplyAdd(must(new(scalar).SetUniformBytes(digest[:])), secret, nonce)
					v.compare(table, key, message, slices.Concat(r, s.Bytes()))
				}
			}
		}
	}
	v.wantBoth()
}

func TestOnlyGoodSignaturesEarnATable(t *testing.T) {
	key, private := newKey()
	other, _ := newKey()
	signature := ed25519.Sign(private, nil)
	for range 2 * regularAfter {
		if !Verify(key, nil, signature) || Verify(other, nil, signature) || Verify(key, []byte{0}, signature) {
			t.Fatal("wrong answer")
		}
	}
	if regulars.table(publicKey(key)) == nil || regulars.table(publicKey(other)) != nil {
		t.Error("the wrong keys have tables")
	}
}

func TestMemoryIsBounded(t *testing.T) {
	s := signers{counts: map[publicKey]int{}, tables: map[publicKey]*multiples{}}
	for range maxTables {
		s.tables[publicKey(randomBytes(32))] = baseTable()
	}
	for range maxCounted + 1 {
		s.count(publicKey(randomBytes(32)))
	}
	key, _ := newKey()
	for range regularAfter {
		s.count(publicKey(key))
	}
	if len(s.tables) > maxTables || len(s.counts) > maxCounted || s.table(publicKey(key)) == nil {
		t.Errorf("%d tables and %d counts, or no room for a newcomer", len(s.tables), len(s.counts))
	}
}

func FuzzAgreesWithTheStandardLibrary(f *testing.F) {
	key, private := newKey()
	table := negatedMultiples(publicKey(key))
	f.Add([]byte("frame"), ed25519.Sign(private, []byte("frame")))
	f.Fuzz(func(t *testing.T, message, signature []byte) {
		v := verdicts{T: t}
		v.compare(table, key, message, signature)
		v.compare(table, key, message, ed25519.Sign(private, message))
	})
}

func BenchmarkVerify(b *testing.B) {
	key, private := newKey()
	message := randomBytes(160)
	signature := ed25519.Sign(private, message)
	for _, c := range []struct {
		name   string
		verify func(ed25519.PublicKey, []byte, []byte) bool
	}{{"standard", ed25519.Verify}, {"regular", Verify}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.verify(key, message, signature)
			}
		})
	}
}

func TestOnlyKeysOfSmallOrderAreForgeable(t *testing.T) {
	for _, p := range smallOrder() {
		if !Forgeable(p.Bytes()) {
			t.Errorf("%x is not", p.Bytes())
		}
	}
	if key, _ := newKey(); Forgeable(key) || Forgeable(key[:31]) {
		t.Error("a sound key is, or one that is no point")
	}
}
