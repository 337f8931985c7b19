package symbolhash_test

import (
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/inference/symbolhash"
)

func TestMain(m *testing.M) { infertest.Main(m) }

func TestEachFamilyOnAWorkedExample(t *testing.T) {
	field := infertest.Must(gf.Default(4))
	for name, c := range map[string]struct {
		hash *symbolhash.Hash
		want uint16
	}{
		"affine":     {infertest.Must(symbolhash.Affine(field, 3, 3, 5)), 7},                       // 3·6 + 5 = 23
		"parity":     {infertest.Must(symbolhash.Parity(field, []uint16{0b0110, 0b0011})), 2},      // even, odd
		"polynomial": {infertest.Must(symbolhash.Polynomial(field, 3, []uint16{1, 0, 1})), 0b0110}, // (x²+x)² + 1 = x²+x
	} {
		if got := c.hash.Of(6); got != c.want {
			t.Errorf("%s: h(6) = %d, want %d", name, got, c.want)
		}
	}
}

func TestLinearMeansThatCollisionsDependOnTheDifferenceAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := infertest.Packet(t, 6, 1, 1)
		linear := true
		for x := range uint16(p.Field.Size()) {
			for y := range x {
				linear = linear && (p.Hash.Of(x) == p.Hash.Of(y)) == (p.Hash.Of(x^y) == p.Hash.Of(0))
			}
		}
		if p.Hash.Linear() != linear {
			t.Fatalf("Linear() = %v", p.Hash.Linear())
		}
	})
}

func TestTheAffineHashSeesOnlyLowBitsAndFewerForEvenA(t *testing.T) {
	field := infertest.Must(gf.Default(6))
	for a, seen := range []uint16{0b000, 0b111, 0b011, 0b111, 0b001, 0b111, 0b011, 0b111} {
		hash := infertest.Must(symbolhash.Affine(field, 3, uint64(a), 5))
		for x := range uint16(64) {
			for y := range x {
				if (hash.Of(x) == hash.Of(y)) != (x&seen == y&seen) {
					t.Fatalf("a = %d: h(%d) = %d and h(%d) = %d", a, x, hash.Of(x), y, hash.Of(y))
				}
			}
		}
	}
}
