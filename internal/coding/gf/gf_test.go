package gf

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestNewAcceptsExactlyTheIrreduciblePolynomials(t *testing.T) {
	// Gauss's count of irreducible binary polynomials, from degree 1.
	for i, want := range []int{2, 1, 2, 3, 6, 9, 18, 30, 56, 99} {
		n, got := i+1, 0
		for poly := range uint32(4 << n) {
			if _, err := New(n, poly); err == nil {
				got++
			}
		}
		if got != want {
			t.Errorf("degree %d: %d polynomials accepted, want %d", n, got, want)
		}
	}
}

func TestMulMatchesTheAESStandard(t *testing.T) {
	aes, err := New(8, 0x11B)
	if err != nil {
		t.Fatal(err)
	}
	if got := aes.Mul(0x57, 0x83); got != 0xC1 {
		t.Errorf("57·83 = %x, want c1", got)
	}
	if got := aes.Times(0x57)[0x13]; got != 0xFE {
		t.Errorf("57·13 = %x, want fe", got)
	}
}

func TestInv(t *testing.T) {
	for a := 1; a < 256; a++ {
		if got := Mul(byte(a), Inv(byte(a))); got != 1 {
			t.Errorf("%d times its inverse is %d", a, got)
		}
	}
}

func TestRowKernelsMatchScalarArithmetic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(0, 300).Draw(t, "size")
		row := rapid.SliceOfN(rapid.Byte(), size, size)
		src, dst, c := row.Draw(t, "src"), row.Draw(t, "dst"), rapid.Byte().Draw(t, "c")
		sum, scaled := slices.Clone(dst), slices.Clone(src)
		for i, x := range src {
			scaled[i] = byte(Field{8, Poly}.Mul(uint16(c), uint16(x)))
			sum[i] ^= scaled[i]
		}
		AddScaled(dst, c, src)
		Scale(src, c)
		if !bytes.Equal(dst, sum) || !bytes.Equal(src, scaled) {
			t.Fatal("kernel and scalar arithmetic differ")
		}
	})
}
