//go:build !(amd64 || arm64) || purego

package kernel

func supported() []Tier { return []Tier{Plain} }

func addRowsVector(dst, coefficients, matrix []byte, stride int) {
	addRowsPlain(dst, coefficients, matrix, stride)
}

func correlateVector(x, stream []byte) [Lags]byte { return correlatePlain(x, stream) }

func encryptCounters(dst []byte, keys *roundKeys) { encryptCountersPlain(dst, keys) }
