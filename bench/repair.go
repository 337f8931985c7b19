package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"

	zxing "github.com/makiuchi-d/gozxing/common/reedsolomon"

	"example.com/awdog/internal/coding/ecc"
)

var rs255 = ecc.Code{Blocks: 1, Parity: 32}

// repairRound decodes words of RS(255,223). QR codes have the same field and generator.
func repairRound(errors int) func(*rand.Rand) *round {
	return func(random *rand.Rand) *round {
		const words = 128
		sent, ours, theirs := make([][]byte, words), make([][]byte, words), make([][]int, words)
		for i := range words {
			sent[i] = randomBytes(random, ecc.MaxBlock)
			rs255.Encode(sent[i])
			ours[i] = slices.Clone(sent[i])
			for _, at := range random.Perm(ecc.MaxBlock)[:errors] {
				ours[i][at] ^= coefficient(random)
			}
			theirs[i] = widen(ours[i])
		}
		decoder, accepted := zxing.NewReedSolomonDecoder(zxing.GenericGF_QR_CODE_FIELD_256), 0
		return &round{
			side{fmt.Sprintf("gozxing on a word with %d errors", errors), words, func(func(float64)) {
				for _, word := range theirs {
					if decoder.Decode(word, rs255.Parity) == nil {
						accepted++
					}
				}
			}},
			side{"our decoder on the same", words, func(func(float64)) {
				for _, word := range ours {
					if rs255.Repair(word) {
						accepted++
					}
				}
			}},
			func() error {
				for i, want := range sent {
					if accepted < 2*words || !bytes.Equal(ours[i], want) || !slices.Equal(theirs[i], widen(want)) {
						return fmt.Errorf("word %d is wrong, or %d were refused", i, 2*words-accepted)
					}
				}
				return nil
			},
		}
	}
}

func widen(word []byte) []int {
	wide := make([]int, len(word))
	for i, x := range word {
		wide[i] = int(x)
	}
	return wide
}
