package blockcode_test

import (
	"math/bits"
	"strings"
	"testing"

	"example.com/awdog/internal/inference/blockcode"
)

func TestBCHCodesHaveTheTextbookSizes(t *testing.T) {
	for _, want := range []struct{ length, bits, distance int }{{7, 4, 3}, {15, 11, 3}, {15, 7, 5}, {15, 5, 7}, {31, 16, 7}, {31, 11, 11}, {14, 10, 3}} {
		code, err := blockcode.BCH(want.bits, want.distance/2)
		if err != nil || code.Length() != want.length || distance(code) != want.distance {
			t.Errorf("want %v; got length %d, distance %d, error %v", want, code.Length(), distance(code), err)
		}
	}
}

func TestEveryBCHCodeIsSystematicAndCorrectsWhatItSays(t *testing.T) {
	for bits := 1; bits <= 16; bits++ {
		for corrects := 1; corrects <= 7; corrects++ {
			code, err := blockcode.BCH(bits, corrects)
			if err != nil || code.Validate(bits) != nil || distance(code) <= 2*corrects {
				t.Fatalf("%d bits, %d errors: code %v, error %v", bits, corrects, code, err)
			}
			last := uint16(1<<bits - 1)
			if word := code.Encode(last); uint16(word)&last != last || word != code.Words()[last] {
				t.Fatalf("%d bits, %d errors: %d is sent as %d", bits, corrects, last, word)
			}
		}
	}
}

func TestBadCodesAreErrors(t *testing.T) {
	_, tooLong := blockcode.BCH(16, 20)
	for want, err := range map[string]error{
		"limit of 64 bits": tooLong,
		"row 2":            blockcode.Code{3, 5, 6}.Validate(3),
		"has 1 rows":       blockcode.Code{3}.Validate(2),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

// distance returns the least number of bits in which two codewords differ.
func distance(c blockcode.Code) int {
	least := blockcode.MaxLength
	for _, word := range c.Words()[1:] {
		least = min(least, bits.OnesCount64(word))
	}
	return least
}
