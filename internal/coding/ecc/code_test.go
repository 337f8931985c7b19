package ecc

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/coding/gf"
)

// QR codes use the same field and generator. This is "01234567" at version 1-M,
// the worked example of their standard.
func TestEncodeMatchesTheQRStandard(t *testing.T) {
	want := []byte{
		0x10, 0x20, 0x0C, 0x56, 0x61, 0x80, 0xEC, 0x11, 0xEC, 0x11, 0xEC, 0x11, 0xEC, 0x11, 0xEC, 0x11,
		0xA5, 0x24, 0xD4, 0xC1, 0xED, 0x36, 0xC7, 0x87, 0x2C, 0x55,
	}
	word := append(slices.Clone(want[:16]), make([]byte, 10)...)
	Code{Blocks: 1, Parity: 10}.Encode(word)
	if !bytes.Equal(word, want) {
		t.Errorf("got % x", word)
	}
}

func drawCode(t *rapid.T) (code Code, length int, rng *rand.Rand) {
	code = Code{Blocks: rapid.IntRange(1, 6).Draw(t, "blocks"), Parity: rapid.IntRange(1, 200).Draw(t, "parity")}
	length = rapid.IntRange(code.Overhead()+code.Blocks, code.Blocks*MaxBlock).Draw(t, "length")
	return code, length, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

func randomWord(code Code, length int, rng *rand.Rand) []byte {
	word := make([]byte, length)
	for i := range word {
		word[i] = byte(rng.Uint32())
	}
	code.Encode(word)
	return word
}

func TestRepairCorrectsUpToHalfTheParity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code, length, rng := drawCode(t)
		sent := randomWord(code, length, rng)
		heard := slices.Clone(sent)
		for first := range code.Blocks {
			block := code.block(heard, first)
			for _, i := range rng.Perm(block.length)[:min(rng.IntN(code.Parity), code.Parity/2)] {
				*block.at(i) ^= byte(1 + rng.IntN(255))
			}
		}
		if !code.Repair(heard) || !bytes.Equal(heard, sent) {
			t.Fatal("not repaired")
		}
	})
}

func TestAMixOfCodewordsIsACodeword(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code, length, rng := drawCode(t)
		mix := randomWord(code, length, rng)
		gf.AddScaled(mix, byte(rng.Uint32()), randomWord(code, length, rng))
		encoded := slices.Clone(mix)
		code.Encode(encoded)
		if !bytes.Equal(encoded, mix) {
			t.Fatal("the mix has the wrong parity")
		}
	})
}

func FuzzRepairGivesACodewordOrSaysSo(f *testing.F) {
	f.Add(bytes.Repeat([]byte{7, 1, 9}, 80), uint8(2))
	f.Add(bytes.Repeat([]byte{0, 0, 3}, 20), uint8(41))
	f.Fuzz(func(t *testing.T, word []byte, parity uint8) {
		code := Code{Blocks: 1, Parity: int(parity)}
		if len(word) > MaxBlock || len(word) <= code.Parity || !code.Repair(word) {
			return
		}
		encoded := slices.Clone(word)
		code.Encode(encoded)
		if !bytes.Equal(encoded, word) {
			t.Fatal("Repair accepted something that is no codeword")
		}
	})
}

func TestBothWaysToTheParityAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code, length, rng := drawCode(t)
		block := code.block(randomWord(code, length, rng), code.Blocks-1)
		var byMatrix, byDivision row
		block.parityByMatrix(&byMatrix)
		if block.parityByDivision(&byDivision); byMatrix != byDivision {
			t.Fatal("they differ")
		}
	})
}

func TestRepairOfTooManyErrorsGivesACodewordOrSaysSo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	accepted := 0
	for range 5000 {
		code := Code{Blocks: 1, Parity: 1 + rng.IntN(8)}
		word := randomWord(Code{}, code.Parity+1+rng.IntN(MaxBlock-code.Parity), rng)
		if code.Repair(word) {
			accepted++
			encoded := slices.Clone(word)
			if code.Encode(encoded); !bytes.Equal(encoded, word) {
				t.Fatalf("%+v accepted something that is no codeword", code)
			}
		}
	}
	if accepted == 0 {
		t.Error("no word was near a codeword, so nothing was tested")
	}
}
