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

func loadVectors(newVector func() VecVirtual, n int, base Register, stride int) []VecVirtual {
	vectors := make([]VecVirtual, n)
	for i := range vectors {
		vectors[i] = newVector()
		VMOVUPD(at(base, i*stride), vectors[i])
	}
	return vectors
}

func storeVectors(vectors []VecVirtual, base Register, stride int) {
	for i, v := range vectors {
		VMOVUPD(v, at(base, i*stride))
	}
}

func blurAVX2() {
	blur("blurAVX2", YMM, 32,
		func(from, to Op) { VPERMILPD(U8(0b0101), from, to) },
		func(from, to Op) { VPERM2F128(U8(1), from, from, to) })
}

func blurAVX512() {
	const halves = 0b01_00_11_10
	blur("blurAVX512", ZMM, 64,
		func(from, to Op) { VPERMILPD(U8(0b01010101), from, to) },
		func(from, to Op) { VPERMPD(U8(halves), from, to) },
		func(from, to Op) { VSHUFF64X2(U8(halves), from, from, to) })
}

// blur takes the low bits in one pass over the law, eight vectors at a time, and the other bits in another.
// Each of the swaps exchanges the weights within a vector that differ in one bit, from the lowest.
func blur(name string, newVector func() VecVirtual, width int, swaps ...func(from, to Op)) {
	function(name, "func(dst, src *[256]float64, odds float64)")
	dst, src, odds, block := word("dst"), word("src"), newVector(), 8*width
	VBROADCASTSD(NewParamAddr("odds", 16), odds)
	between := func(vectors []VecVirtual) {
		for bit := 1; bit < len(vectors); bit <<= 1 {
			for i, a := range vectors {
				if i&bit == 0 {
					b, fromA, fromB := vectors[i|bit], newVector(), newVector()
					VMULPD(odds, a, fromA)
					VMULPD(odds, b, fromB)
					VADDPD(fromB, a, a)
					VADDPD(fromA, b, b)
				}
			}
		}
	}
	out := clone(dst)
	repeat("lowBits", count(lawSize/block), 1, func() {
		vectors := loadVectors(newVector, 8, src, width)
		for _, swap := range swaps {
			for _, v := range vectors {
				other := newVector()
				swap(v, other)
				VMULPD(odds, other, other)
				VADDPD(other, v, v)
			}
		}
		between(vectors)
		storeVectors(vectors, out, width)
		ADDQ(U32(block), src)
		ADDQ(U32(block), out)
	})
	repeat("highBits", count(8), 1, func() {
		vectors := loadVectors(newVector, lawSize/block, dst, block)
		between(vectors)
		storeVectors(vectors, dst, block)
		ADDQ(U8(width), dst)
	})
	finish()
}

func divideAVX2() {
	function("divideAVX2", "func(dst *[256][4]float64, over *[4][256]float64, under *[256]float64)")
	dst, over, under, one := word("dst"), word("over"), word("under"), splat(math.Float64bits(1))
	repeat("values", count(256), 4, func() {
		inverse, lanes := YMM(), loadVectors(YMM, 4, over, lawSize)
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
	chains, total := loadVectors(YMM, 4, fractions, 32), loadVectors(YMM, 1, exponents, 0)[0]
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
