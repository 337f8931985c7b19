package kernel

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Every frame has a fingerprint key of its own, and crypto/aes allocates for each key.
// So AES-128 is here once more. Its keys are public: do not use it for secrets, since
// the time that the plain version takes depends on them.

const (
	aesRounds = 10
	aesBlock  = 16
	aesPoly   = 0x11B

	// MaxStream is as far as a counter of one byte goes.
	MaxStream = 256 * aesBlock
	// streamStep is what the widest kernel writes at once.
	streamStep = 8 * aesBlock
)

// roundKeys holds four columns for each round, with the top row in the lowest byte.
type roundKeys = [aesRounds + 1][4]uint32

// KeyStream returns length bytes of AES-128-CTR from counter 0, in room if that is large enough.
func KeyStream(room []byte, key *[16]byte, length int) []byte {
	if length <= 0 || length > MaxStream {
		panic("kernel: no key stream of that length")
	}
	var keys roundKeys
	expandKey(&keys, key)
	padded := (length + streamStep - 1) &^ (streamStep - 1)
	room = slices.Grow(room[:0], padded)[:padded]
	encryptCounters(room, &keys)
	return room[:length]
}

// sBox is SubBytes, and mixed is that followed by MixColumns for a byte in the top row.
var sBox, mixed = func() (sBox [256]byte, mixed [256]uint32) {
	double := func(x byte) byte { return x<<1 ^ x>>7*(aesPoly&0xFF) }
	var inverses, powersOf3 [256]byte
	for i, x := 0, byte(1); i < len(powersOf3); i, x = i+1, x^double(x) {
		powersOf3[i] = x
	}
	for i, x := range powersOf3 {
		inverses[x] = powersOf3[255-i]
	}
	for x, inverse := range inverses {
		s := byte(0x63)
		for turn := range 5 {
			s ^= bits.RotateLeft8(inverse, turn)
		}
		sBox[x], mixed[x] = s, binary.LittleEndian.Uint32([]byte{double(s), s, s, double(s) ^ s})
	}
	return sBox, mixed
}()

// substitute takes a row from each of four columns through SubBytes.
func substitute(a, b, c, d uint32) uint32 {
	return uint32(sBox[byte(a)]) | uint32(sBox[byte(b>>8)])<<8 | uint32(sBox[byte(c>>16)])<<16 | uint32(sBox[d>>24])<<24
}

// mix is substitute, followed by MixColumns.
func mix(a, b, c, d uint32) uint32 {
	return mixed[byte(a)] ^ bits.RotateLeft32(mixed[byte(b>>8)], 8) ^ bits.RotateLeft32(mixed[byte(c>>16)], 16) ^ bits.RotateLeft32(mixed[d>>24], 24)
}

func expandKey(keys *roundKeys, key *[16]byte) {
	order := binary.LittleEndian
	a, b, c, d := order.Uint32(key[:]), order.Uint32(key[4:]), order.Uint32(key[8:]), order.Uint32(key[12:])
	keys[0] = [4]uint32{a, b, c, d}
	for i, constant := range [aesRounds]uint32{1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80, 0x1B, 0x36} {
		a ^= bits.RotateLeft32(substitute(d, d, d, d), -8) ^ constant
		b, c, d = a^b, a^b^c, a^b^c^d
		keys[i+1] = [4]uint32{a, b, c, d}
	}
}

func encryptCountersPlain(dst []byte, keys *roundKeys) {
	for counter := range len(dst) / aesBlock {
		k := &keys[0]
		a, b, c, d := k[0], k[1], k[2], k[3]^uint32(counter)<<24
		for round := 1; round < aesRounds; round++ {
			k = &keys[round]
			a, b, c, d = mix(a, b, c, d)^k[0], mix(b, c, d, a)^k[1], mix(c, d, a, b)^k[2], mix(d, a, b, c)^k[3]
		}
		k, block := &keys[aesRounds], dst[counter*aesBlock:][:aesBlock]
		binary.LittleEndian.PutUint32(block, substitute(a, b, c, d)^k[0])
		binary.LittleEndian.PutUint32(block[4:], substitute(b, c, d, a)^k[1])
		binary.LittleEndian.PutUint32(block[8:], substitute(c, d, a, b)^k[2])
		binary.LittleEndian.PutUint32(block[12:], substitute(d, a, b, c)^k[3])
	}
}
