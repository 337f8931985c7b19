package secrecy

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"errors"
)

// Overhead is what encryption adds to a generation: the number of its key's period, and a tag.
const Overhead = 1 + 16

// Key encrypts one source's data in one flow, or decrypts it.
type Key struct {
	secret [keySize]byte
	period int
	cipher cipher.AEAD
}

// NewKey returns the key that some secret random bytes stand for. A source takes
// new ones for each flow that it opens, so no nonce ever meets two plaintexts.
func NewKey(random [keySize]byte) *Key {
	return &Key{secret: random, cipher: newCipher(must(hkdf.Expand(sha256.New, random[:], "awdog data", keySize)))}
}

func newCipher(key []byte) cipher.AEAD { return must(cipher.NewGCM(must(aes.NewCipher(key)))) }

// Advance replaces the key by the next period's, from which it cannot be worked out.
func (k *Key) Advance() {
	next := NewKey([keySize]byte(must(hkdf.Expand(sha256.New, k.secret[:], "awdog next key", keySize))))
	next.period = k.period + 1
	*k = *next
}

// Encrypt returns the ciphertext of a source's share of a generation. It must be called once for each.
func (k *Key) Encrypt(generation uint32, last bool, plain []byte) []byte {
	sealed := append(make([]byte, 0, len(plain)+Overhead), byte(k.period))
	return k.cipher.Seal(sealed, nonce(generation, last), plain, nil)
}

// Decrypt returns the plaintext of a share, in its room. The shares have to come in order.
func (k *Key) Decrypt(generation uint32, last bool, sealed []byte) ([]byte, error) {
	if len(sealed) < Overhead {
		return nil, errors.New("too short to be encrypted data")
	}
	// Only a share that opens moves the key on.
	key := *k
	if sealed[0] == byte(key.period+1) {
		key.Advance()
	}
	if sealed[0] != byte(key.period) {
		return nil, errors.New("encrypted under the key of another period")
	}
	plain, err := key.cipher.Open(sealed[1:1], nonce(generation, last), sealed[1:], nil)
	if err == nil {
		*k = key
	}
	return plain, err
}

func nonce(generation uint32, last bool) []byte {
	nonce := make([]byte, 12)
	if last {
		nonce[7] = 1
	}
	binary.BigEndian.PutUint32(nonce[8:], generation)
	return nonce
}
