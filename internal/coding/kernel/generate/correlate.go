package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// correlateAVX2 keeps the stream's low nibbles in the lower half of a vector and its
// high nibbles in the upper, so that one shuffle multiplies a window by a byte of x.
func correlateAVX2() {
	function("correlateAVX2", "func(nibbles *[256][32]byte, sums *[16]byte, x []byte, stream *byte)")
	nibbles, stream, mask := word("nibbles"), word("stream"), splat(lowNibbles)
	x, length := slice("x")
	spread := func(offset int) VecVirtual {
		both, high := YMM(), YMM()
		VBROADCASTI128(at(stream, offset), both)
		VPSRLQ(U8(4), both, high)
		VPBLENDD(U8(0xF0), high, both, both)
		VPAND(mask, both, both)
		return both
	}
	sums := []VecVirtual{YMM(), YMM()}
	for _, sum := range sums {
		VPXOR(sum, sum, sum)
	}
	current := spread(0)
	repeat("window", length, 16, func() {
		next := spread(16)
		for k := range 16 {
			window, tables := YMM(), YMM()
			VMOVDQU(entry(nibbles, at(x, k)), tables)
			VPALIGNR(U8(k), current, next, window)
			VPSHUFB(window, tables, window)
			VPXOR(window, sums[k%2], sums[k%2])
		}
		VMOVDQA(next, current)
		ADDQ(U8(16), x)
		ADDQ(U8(16), stream)
	})
	VPXOR(sums[1], sums[0], sums[0])
	VEXTRACTI128(U8(1), sums[0], sums[1].AsX())
	VPXOR(sums[1].AsX(), sums[0].AsX(), sums[0].AsX())
	VMOVDQU(sums[0].AsX(), at(word("sums"), 0))
	finish()
}

// changeOfField is the bit matrix that puts x+1 for x. That turns our field into that
// of AES, in which GFNI multiplies, and also turns it back.
const changeOfField = 0xFFAACC88F0A0C080

// correlateGFNI leaves each lag's sum in the eight bytes of a word.
func correlateGFNI() {
	function("correlateGFNI", "func(parts *[10]uint64, x []byte, stream *byte)")
	x, left := slice("x")
	stream, matrix, ones, sums := word("stream"), ZMM(), GP64(), make([]VecVirtual, 10)
	VPBROADCASTQ(splat(changeOfField).AsX(), matrix)
	MOVQ(I32(-1), ones)
	for lag := range sums {
		sums[lag] = ZMM()
		VPXORQ(sums[lag], sums[lag], sums[lag])
	}
	step := func(load func(from Mem, to Op)) {
		changed := func(from Mem) VecVirtual {
			v := ZMM()
			load(from, v)
			VGF2P8AFFINEQB(U8(0), matrix, v, v)
			return v
		}
		factors := changed(at(x, 0))
		for lag, sum := range sums {
			product := changed(at(stream, lag))
			VGF2P8MULB(factors, product, product)
			VPXORQ(product, sum, sum)
		}
	}
	Label("whole")
	CMPQ(left, U8(64))
	JB(LabelRef("rest"))
	step(func(from Mem, to Op) { VMOVDQU64(from, to) })
	ADDQ(U8(64), x)
	ADDQ(U8(64), stream)
	SUBQ(U8(64), left)
	JMP(LabelRef("whole"))

	Label("rest")
	rest := K()
	BZHIQ(left, ones, ones)
	KMOVQ(ones, rest)
	step(func(from Mem, to Op) { VMOVDQU8_Z(from, rest, to) })

	parts := word("parts")
	for lag, sum := range sums {
		half := YMM()
		VEXTRACTI64X4(U8(1), sum, half)
		VPXOR(half, sum.AsY(), sum.AsY())
		VEXTRACTI128(U8(1), sum.AsY(), half.AsX())
		VPXOR(half.AsX(), sum.AsX(), sum.AsX())
		VPSRLDQ(U8(8), sum.AsX(), half.AsX())
		VPXOR(half.AsX(), sum.AsX(), sum.AsX())
		VGF2P8AFFINEQB(U8(0), matrix.AsX(), sum.AsX(), sum.AsX())
		VMOVQ(sum.AsX(), at(parts, 8*lag))
	}
	finish()
}
