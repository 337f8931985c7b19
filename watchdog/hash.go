package watchdog

import (
	"fmt"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/symbolhash"
)

// Hash is the short hash that headers announce for each symbol. The zero value
// is no hash. Make one once and share it, between goroutines too.
type Hash struct{ table *symbolhash.Hash }

// ParityHash returns the hash whose bit i is the parity of x AND masks[i].
// Interleaved masks, such as 0x55 and 0xAA, show every single wrong bit.
func ParityHash(field Field, masks ...uint16) (Hash, error) {
	return newHash(field, func(f gf.Field) (*symbolhash.Hash, error) { return symbolhash.Parity(f, masks) })
}

// AffineHash returns (a·x + b) mod 2^bits in integers, which the paper simulates.
// It sees only the low bits of x, and fewer of them when a is even.
func AffineHash(field Field, bits int, a, b uint16) (Hash, error) {
	return newHash(field, func(f gf.Field) (*symbolhash.Hash, error) {
		return symbolhash.Affine(f, bits, uint64(a), uint64(b))
	})
}

// PolynomialHash returns the low bits of Σ coefficients[i]·xⁱ in the field, which
// the paper defines. See [Observation.RandomData].
func PolynomialHash(field Field, bits int, coefficients ...uint16) (Hash, error) {
	return newHash(field, func(f gf.Field) (*symbolhash.Hash, error) { return symbolhash.Polynomial(f, bits, coefficients) })
}

func newHash(field Field, build func(gf.Field) (*symbolhash.Hash, error)) (Hash, error) {
	f, err := field.arithmetic()
	if err != nil {
		return Hash{}, err
	}
	table, err := build(f)
	if err != nil {
		return Hash{}, fmt.Errorf("hash: %w", err)
	}
	return Hash{table}, nil
}

// Of returns the hash of a symbol, ignoring any bits outside the field.
func (h Hash) Of(symbol uint16) uint16 { return h.table.Of(symbol) }
