package frame

import (
	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
)

// Fingerprint is a hash of a packet that is linear over the coding field. A change
// that was chosen before the key keeps it the same with probability 2⁻⁸⁰.
type Fingerprint [10]byte

// Add adds coefficient·other to f.
func (f *Fingerprint) Add(coefficient byte, other Fingerprint) {
	for i, x := range other {
		f[i] ^= gf.Mul(coefficient, x)
	}
}

// Key is the key stream s of the fingerprint F(x)ⱼ = Σₖ xₖ·sₖ₊ⱼ.
type Key []byte

// keyRoom holds the key for any packet that fits a frame, as the kernels round it up.
const keyRoom = 1536

// NewKey expands a seed with AES-128-CTR, for packets of at most the given size, which is at most Size.
func NewKey(seed Digest, size int) Key { return newKey(nil, seed, size) }

func newKey(room Key, seed Digest, size int) Key {
	return kernel.KeyStream(room, (*[len(seed)]byte)(&seed), size+kernel.Window)
}

// Fingerprint returns F(packet).
func (k Key) Fingerprint(packet []byte) Fingerprint { return kernel.Correlate(packet, k) }
