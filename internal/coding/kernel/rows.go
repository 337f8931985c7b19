package kernel

// Block is the width in bytes of the shortest row that is worth a vector kernel.
// Rows that are a multiple of it go fastest.
const Block = 32

// Padded returns the length at which a row of n bytes is quickest to work on.
func Padded(n int) int {
	if tier == Plain {
		return (n + wordSize - 1) &^ (wordSize - 1)
	}
	return (n + Block - 1) &^ (Block - 1)
}

// Prefetch starts to bring a row into the cache, where the processor can be told to.
func Prefetch(row []byte) { prefetch(row) }

// AddRows adds Σ coefficients[i]·rowᵢ to dst, where rowᵢ is the len(dst) bytes from
// matrix[i·stride]. dst may be the only row, and must not overlap anything otherwise.
func AddRows(dst, coefficients, matrix []byte, stride int) {
	if len(dst) == 0 || len(coefficients) == 0 {
		return
	}
	_, _ = matrix[(len(coefficients)-1)*stride+len(dst)-1], matrix[(len(coefficients)-1)*stride]
	switch whole := len(dst) &^ (Block - 1); {
	case tier == Plain || whole == 0:
		addRowsPlain(dst, coefficients, matrix, stride)
	case whole == len(dst):
		addRowsVector(dst, coefficients, matrix, stride)
	default: // the last block overlaps the one before, so it is worked out aside
		at := len(dst) - Block
		last := [Block]byte(dst[at:])
		addRowsVector(last[:], coefficients, matrix[at:], stride)
		addRowsVector(dst[:whole], coefficients, matrix, stride)
		*(*[Block]byte)(dst[at:]) = last
	}
}

func addRowsPlain(dst, coefficients, matrix []byte, stride int) {
	done := 0
	if len(dst) >= stripSize && suitsWords(len(coefficients), matrix, stride) {
		done = len(dst) &^ (stripSize - 1)
		for i := 0; i < len(coefficients); i += mostWordRows {
			addRowsByWords(dst[:done], coefficients[i:min(i+mostWordRows, len(coefficients))], matrix[i*stride:], stride)
		}
	}
	for i, c := range coefficients {
		if c != 0 {
			addRowPlain(dst[done:], Times(c), matrix[i*stride+done:])
		}
	}
}

func addRowPlain(dst []byte, times *[256]byte, row []byte) {
	k := 0
	for ; k+8 <= len(dst); k += 8 {
		d, x := (*[8]byte)(dst[k:k+8]), (*[8]byte)(row[k:k+8])
		d[0] ^= times[x[0]]
		d[1] ^= times[x[1]]
		d[2] ^= times[x[2]]
		d[3] ^= times[x[3]]
		d[4] ^= times[x[4]]
		d[5] ^= times[x[5]]
		d[6] ^= times[x[6]]
		d[7] ^= times[x[7]]
	}
	for ; k < len(dst); k++ {
		dst[k] ^= times[row[k]]
	}
}

// AddToRows adds coefficients[i]·src to each row of matrix. The rows are as long as
// src, which is a multiple of Block and lies outside them.
func AddToRows(matrix, coefficients, src []byte) {
	if len(src)%Block != 0 || len(matrix) != len(coefficients)*len(src) {
		panic("kernel: the matrix does not have a row of whole blocks for each coefficient")
	}
	if len(matrix) > 0 {
		addToRows(matrix, coefficients, src)
	}
}

func addToRowsPlain(matrix, coefficients, src []byte) {
	for i, c := range coefficients {
		if c != 0 {
			AddRows(matrix[i*len(src):][:len(src)], coefficients[i:i+1], src, 0)
		}
	}
}
