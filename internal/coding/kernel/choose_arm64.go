//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Every arm64 processor has NEON.
func supported() []Tier { return []Tier{NEON, Plain} }

//go:noescape
func addRowsNEON(nibbles *[256][32]byte, dst, coefficients []byte, matrix *byte, stride int)

// correlateNEON leaves each lag's sum in eight parts, as polynomials that are not reduced yet.
//
//go:noescape
func correlateNEON(parts *[Lags][8]uint16, x []byte, stream *byte)

//go:noescape
func encryptCountersNEON(dst []byte, keys *roundKeys)

func encryptCounters(dst []byte, keys *roundKeys) {
	if tier == NEON && cpu.ARM64.HasAES { // an option, which a Raspberry Pi 4 lacks
		encryptCountersNEON(dst, keys)
	} else {
		encryptCountersPlain(dst, keys)
	}
}

func addRowsVector(dst, coefficients, matrix []byte, stride int) {
	addRowsNEON(&nibbles, dst, coefficients, &matrix[0], stride)
}

func correlateVector(x, stream []byte) (sums [Lags]byte) {
	var parts [Lags][8]uint16
	correlateNEON(&parts, x, &stream[0])
	for j, p := range &parts {
		sum := p[0] ^ p[1] ^ p[2] ^ p[3] ^ p[4] ^ p[5] ^ p[6] ^ p[7]
		sums[j] = byte(sum) ^ products[Poly&0xFF][sum>>8]
	}
	return sums
}
