package gf_test

import (
	"math/bits"
	"testing"

	"example.com/awdog/internal/coding/gf"
)

func TestDefaultFieldsAreGeneratedByX(t *testing.T) {
	for n := 2; n <= gf.MaxBits; n++ {
		field, err := gf.Default(n)
		if err != nil {
			t.Fatal(err)
		}
		order := 1
		for power := uint16(2); power != 1 && order <= field.Size(); power = field.Mul(power, 2) {
			order++
		}
		if order != field.Size()-1 {
			t.Errorf("x has order %d in GF(2^%d)", order, n)
		}
	}
}

func TestTransposedMovesAProductAcrossADotProduct(t *testing.T) {
	field, err := gf.Default(5)
	if err != nil {
		t.Fatal(err)
	}
	for a := range uint16(field.Size()) {
		images := field.Transposed(a)
		for u, moved := range gf.Span(nil, images[:field.Bits()]) {
			for x, product := range field.Times(a) {
				if bits.OnesCount16(uint16(u)&product^moved&uint16(x))%2 != 0 {
					t.Fatalf("a = %d, u = %d, x = %d", a, u, x)
				}
			}
		}
	}
}
