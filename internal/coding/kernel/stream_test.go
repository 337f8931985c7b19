package kernel

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"math/rand/v2"
	"testing"
)

func TestKeyStream(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		for _, length := range []int{1, 16, 127, 128, 129, 1096, MaxStream} {
			key, want := randomBytes(random, 16), make([]byte, length)
			block, err := aes.NewCipher(key)
			if err != nil {
				t.Fatal(err)
			}
			cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(want, want)
			if got := KeyStream(randomBytes(random, 200), (*[16]byte)(key), length); !bytes.Equal(got, want) {
				t.Errorf("%d bytes differ from those of crypto/aes", length)
			}
		}
	})
}
