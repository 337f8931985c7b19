package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const lawSize = 256 * 8

func count(n int) Register {
	r := GP64()
	MOVQ(U32(n), r)
	return r
}

func loadVectors(n int, base Register, stride int) []VecVirtual {
	vectors := make([]VecVirtual, n)
	for i := range vectors {
		vectors[i] = YMM()
		VMOVUPD(at(base, i*stride), vectors[i])
	}
	return vectors
}

func storeVectors(vectors []VecVirtual, base Register, stride int) {
	for i, v := range vectors {
		VMOVUPD(v, at(base, i*stride))
	}
}

// blurAVX2 takes the five low bits in one pass over the law, and the three high bits in another.
func blurAVX2() {
	function("blurAVX2", "func(dst, src *[256]float64, odds float64)")
	dst, src, odds := word("dst"), word("src"), YMM()
	VBROADCASTSD(NewParamAddr("odds", 16), odds)
	within := func(v VecVirtual, swap func(from, to Op)) {
		other := YMM()
		swap(v, other)
		VMULPD(odds, other, other)
		VADDPD(other, v, v)
	}
	between := func(vectors []VecVirtual) {
		for bit := 1; bit < len(vectors); bit <<= 1 {
			for i, a := range vectors {
				if i&bit == 0 {
					b, fromA, fromB := vectors[i|bit], YMM(), YMM()
					VMULPD(odds, a, fromA)
					VMULPD(odds, b, fromB)
					VADDPD(fromB, a, a)
					VADDPD(fromA, b, b)
				}
			}
		}
	}
	out := clone(dst)
	repeat("lowBits", count(8), 1, func() {
		vectors := loadVectors(8, src, 32)
		for _, v := range vectors {
			within(v, func(from, to Op) { VPERMILPD(U8(0b0101), from, to) })
		}
		for _, v := range vectors {
			within(v, func(from, to Op) { VPERM2F128(U8(1), from, from, to) })
		}
		between(vectors)
		storeVectors(vectors, out, 32)
		ADDQ(U32(256), src)
		ADDQ(U32(256), out)
	})
	repeat("highBits", count(8), 1, func() {
		vectors := loadVectors(8, dst, 256)
		between(vectors)
		storeVectors(vectors, dst, 256)
		ADDQ(U8(32), dst)
	})
	finish()
}

func divideAVX2() {
	function("divideAVX2", "func(dst *[256][4]float64, over *[4][256]float64, under *[256]float64)")
	dst, over, under, one := word("dst"), word("over"), word("under"), splat(math.Float64bits(1))
	repeat("values", count(256), 4, func() {
		inverse, lanes := YMM(), loadVectors(4, over, lawSize)
		VDIVPD(at(under, 0), one, inverse)
		for _, lane := range lanes {
			VMULPD(inverse, lane, lane)
		}
		storeVectors(transpose(lanes), dst, 32)
		ADDQ(U8(32), over)
		ADDQ(U8(32), under)
		ADDQ(U32(128), dst)
	})
	finish()
}

func transpose(rows []VecVirtual) []VecVirtual {
	pairs, columns := []VecVirtual{YMM(), YMM(), YMM(), YMM()}, []VecVirtual{YMM(), YMM(), YMM(), YMM()}
	for i := 0; i < 4; i += 2 {
		VUNPCKLPD(rows[i+1], rows[i], pairs[i])
		VUNPCKHPD(rows[i+1], rows[i], pairs[i+1])
	}
	for i := range 2 {
		VPERM2F128(U8(0x20), pairs[i+2], pairs[i], columns[i])
		VPERM2F128(U8(0x31), pairs[i+2], pairs[i], columns[i+2])
	}
	return columns
}

func multiplyAVX2() {
	function("multiplyAVX2", "func(fractions *[4][4]float64, exponents *[4]int64, ratios *[256][4]float64, symbols []byte)")
	const batch, fractionBits = 32, 52
	fractions, exponents, ratios := word("fractions"), word("exponents"), word("ratios")
	symbols, length := slice("symbols")
	TESTQ(length, length)
	JZ(LabelRef("done"))
	chains, total := loadVectors(4, fractions, 32), loadVectors(1, exponents, 0)[0]
	fraction, one := splat(1<<fractionBits-1), splat(math.Float64bits(1))
	repeat("batch", length, batch, func() {
		for i := range batch {
			VMULPD(entry(ratios, at(symbols, i)), chains[i%4], chains[i%4])
		}
		for _, chain := range chains {
			exponent := YMM()
			VPSRLQ(U8(fractionBits), chain, exponent)
			VPADDQ(exponent, total, total)
			VANDPD(fraction, chain, chain)
			VORPD(one, chain, chain)
		}
		ADDQ(U8(batch), symbols)
	})
	storeVectors(chains, fractions, 32)
	VMOVDQU(total, at(exponents, 0))
	Label("done")
	finish()
}
