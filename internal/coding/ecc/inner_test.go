package ecc_test

import (
	"bytes"
	"math/bits"
	"math/rand/v2"
	"testing"

	"example.com/awdog/internal/coding/ecc"
)

func TestInnerCodesCorrectUpToHalfTheirDistance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for width, want := range map[int]int{1: 1, 2: 5, 3: 7} {
		code, distance := ecc.InnerCode(width), 8*width
		for value := range 256 {
			message := []byte{byte(value)}
			word, weight := code.Encode(nil, message), 0
			for _, b := range word {
				weight += bits.OnesCount8(b)
			}
			if value > 0 {
				distance = min(distance, weight)
			}
			for _, bit := range random.Perm(8 * width)[:want/2] {
				word[bit/8] ^= 1 << (bit % 8)
			}
			if got := code.Decode(nil, word); !bytes.Equal(got, message) {
				t.Fatalf("width %d: %x decoded to %x", width, message, got)
			}
		}
		if distance != want {
			t.Errorf("width %d has distance %d, want %d", width, distance, want)
		}
	}
}
