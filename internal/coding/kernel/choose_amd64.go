//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// supported returns the tiers that this processor can run, the best first.
func supported() []Tier {
	switch x86 := &cpu.X86; {
	case !x86.HasAVX2 || !x86.HasAES:
		return []Tier{Plain}
	case x86.HasAVX512F && x86.HasAVX512VL && x86.HasAVX512BW && x86.HasAVX512GFNI && x86.HasAVX512VAES && x86.HasAVX512VBMI2 && x86.HasBMI2:
		return []Tier{GFNI, AVX2, Plain}
	}
	return []Tier{AVX2, Plain}
}

// matrices holds multiplication by c as the bit matrix that GFNI takes: byte 7−i
// marks the bits of x that add up to bit i of c·x.
var matrices = func() (table [256]uint64) {
	for c := range table {
		for i := range 8 {
			for j := range 8 {
				table[c] |= uint64(products[c][1<<j]>>i&1) << (8*(7-i) + j)
			}
		}
	}
	return table
}()

func addRowsVector(dst, coefficients, matrix []byte, stride int) {
	if tier == GFNI {
		addRowsGFNI(&matrices, dst, coefficients, &matrix[0], stride)
	} else {
		addRowsAVX2(&nibbles, dst, coefficients, &matrix[0], stride)
	}
}

func addToRows(matrix, coefficients, src []byte) {
	if tier >= AVX2 {
		addToRowsAVX2(&nibbles, &matrix[0], coefficients, src)
	} else {
		addToRowsPlain(matrix, coefficients, src)
	}
}

func correlate(x, stream []byte) (sums [Lags]byte) {
	if tier != GFNI {
		return correlateByWindows(x, stream)
	}
	var parts [Lags]uint64
	correlateGFNI(&parts, x, &stream[0])
	for j, part := range &parts {
		part ^= part >> 32
		part ^= part >> 16
		sums[j] = byte(part ^ part>>8)
	}
	return sums
}

func correlateVector(x, stream []byte) [Lags]byte {
	var sums [Window]byte
	correlateAVX2(&nibbles, &sums, x, &stream[0])
	return [Lags]byte(sums[:])
}

func encryptCounters(dst []byte, keys *roundKeys) {
	switch tier {
	case GFNI:
		encryptCountersVAES(dst, keys)
	case AVX2:
		encryptCountersAESNI(dst, keys)
	default:
		encryptCountersPlain(dst, keys)
	}
}

func gather(p *Places, word, frame []byte) {
	if tier == GFNI {
		gatherAVX512(p.masks, &word[0], &frame[0])
	} else {
		gatherPlain(p, word, frame)
	}
}

func scatter(p *Places, frame, word []byte) {
	if tier == GFNI {
		scatterAVX512(p.masks, &word[0], &frame[0])
	} else {
		scatterPlain(p, frame, word)
	}
}

func blur(dst, src *Law, odds float64) {
	switch tier {
	case GFNI:
		blurAVX512(dst, src, odds)
	case AVX2:
		blurAVX2(dst, src, odds)
	default:
		blurPlain(dst, src, odds)
	}
}

func divide(dst *Ratios, over *[Lanes]Law, under *Law) {
	if tier >= AVX2 {
		divideAVX2(dst, over, under)
	} else {
		dividePlain(dst, over, under)
	}
}

func multiply(p *product, ratios *Ratios, symbols []byte) {
	if tier >= AVX2 {
		multiplyAVX2(&p.fractions, &p.exponents, ratios, symbols)
	} else {
		multiplyPlain(p, ratios, symbols)
	}
}

func prefetch(row []byte) {
	if len(row) > 0 {
		prefetchSSE(row)
	}
}
