package frame

import (
	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
)

// Fingerprint is a hash of a packet that is linear over the coding field. A change
// that was chosen before the key keeps it the same with probability 2⁻⁸⁰,
// or 2⁻⁶⁴ in a citation of version 2, which has only the first eight bytes.
type Fingerprint [10]byte

// Add adds coefficient·other to f.
func (f *Fingerprint) Add(coefficient byte, other Fingerprint) {
	for i, x := range other {
		f[i] ^= gf.Mul(coefficient, x)
	}
}

// Key is the key stream s of the fingerprint F(x)ⱼ = Σₖ xₖ·sₖ₊ⱼ.
type Key struct {
	stream []byte
	short  bool
}

// keyRoom holds the key for any packet that fits a frame, as the kernels round it up.
const keyRoom = 1536

// NewKey expands a seed with AES-128-CTR, for packets of at most the given size, which is at most Size.
func NewKey(seed Digest, size int) Key { return newKey(nil, seed, size) }

func newKey(room []byte, seed Digest, size int) Key {
	return Key{stream: kernel.KeyStream(room, (*[len(seed)]byte)(&seed), size+kernel.Window)}
}

// Fingerprint returns F(packet).
func (k Key) Fingerprint(packet []byte) Fingerprint {
	sum := Fingerprint(kernel.Correlate(packet, k.stream))
	if k.short {
		clear(sum[shortSize:])
	}
	return sum
}
