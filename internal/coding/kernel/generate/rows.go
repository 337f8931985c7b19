package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const lowNibbles = 0x0F0F0F0F0F0F0F0F

// strip is a number of vectors of dst that stay in registers while all rows are added to them.
type strip struct {
	vectors int
	vector  func() VecVirtual
}

// addRows covers dst with the widest strips that fit. addRow adds one row, times its coefficient, to the sums.
func addRows(strips []strip, move func(from, to Op), addRow func(sums []VecVirtual, coefficient Mem, row Register)) {
	dst, left := slice("dst")
	coefficients, rows := slice("coefficients")
	matrix, stride := word("matrix"), word("stride")
	for _, s := range strips {
		size := int(s.vector().Size())
		width := s.vectors * size
		label := fmt.Sprint("strip", width)
		Label(label)
		CMPQ(left, U32(width))
		JB(LabelRef(label + "Done"))
		sums := make([]VecVirtual, s.vectors)
		for i := range sums {
			sums[i] = s.vector()
			move(at(dst, i*size), sums[i])
		}
		coefficient, row := clone(coefficients), clone(matrix)
		repeat(label+"Row", clone(rows), 1, func() {
			addRow(sums, at(coefficient, 0), row)
			INCQ(coefficient)
			ADDQ(stride, row)
		})
		for i, sum := range sums {
			move(sum, at(dst, i*size))
		}
		ADDQ(U32(width), dst)
		ADDQ(U32(width), matrix)
		SUBQ(U32(width), left)
		JMP(LabelRef(label))
		Label(label + "Done")
	}
	finish()
}

// halves is a pair of vectors, one for low nibbles and one for high.
type halves struct{ low, high VecVirtual }

func split(from Mem, mask VecVirtual) halves {
	x := halves{YMM(), YMM()}
	VMOVDQU(from, x.low)
	VPSRLQ(U8(4), x.low, x.high)
	VPAND(mask, x.low, x.low)
	VPAND(mask, x.high, x.high)
	return x
}

func tablesOf(nibbles Register, coefficient Mem) halves {
	place, tables := entry(nibbles, coefficient), halves{YMM(), YMM()}
	VBROADCASTI128(place, tables.low)
	VBROADCASTI128(place.Offset(16), tables.high)
	return tables
}

func times(tables, x halves) VecVirtual {
	low, high := YMM(), YMM()
	VPSHUFB(x.low, tables.low, low)
	VPSHUFB(x.high, tables.high, high)
	VPXOR(high, low, low)
	return low
}

func addRowsAVX2() {
	function("addRowsAVX2", "func(nibbles *[256][32]byte, dst, coefficients []byte, matrix *byte, stride int)")
	nibbles, mask := word("nibbles"), splat(lowNibbles)
	addRows([]strip{{8, YMM}, {3, YMM}, {2, YMM}, {1, YMM}}, VMOVDQU, func(sums []VecVirtual, coefficient Mem, row Register) {
		tables := tablesOf(nibbles, coefficient)
		for i, sum := range sums {
			VPXOR(times(tables, split(at(row, 32*i), mask)), sum, sum)
		}
	})
}

func addRowsGFNI() {
	function("addRowsGFNI", "func(matrices *[256]uint64, dst, coefficients []byte, matrix *byte, stride int)")
	matrices := word("matrices")
	move := func(from, to Op) { VMOVDQU64(from, to) }
	addRows([]strip{{4, ZMM}, {1, ZMM}, {1, YMM}}, move, func(sums []VecVirtual, coefficient Mem, row Register) {
		vector := ZMM
		if sums[0].Size() == 32 {
			vector = YMM
		}
		index, bitMatrix := GP64(), vector()
		MOVBLZX(coefficient, index.As32())
		VPBROADCASTQ(Mem{Base: matrices, Index: index, Scale: 8}, bitMatrix)
		for i, sum := range sums {
			x := vector()
			move(at(row, 64*i), x)
			VGF2P8AFFINEQB(U8(0), bitMatrix, x, x)
			VPXORQ(x, sum, sum)
		}
	})
}

func addToRowsAVX2() {
	function("addToRowsAVX2", "func(nibbles *[256][32]byte, matrix *byte, coefficients, src []byte)")
	nibbles, matrix, mask := word("nibbles"), word("matrix"), splat(lowNibbles)
	coefficients, rows := slice("coefficients")
	src, stride := slice("src")
	repeat("block", clone(stride), 32, func() {
		x, coefficient, row := split(at(src, 0), mask), clone(coefficients), clone(matrix)
		repeat("row", clone(rows), 1, func() {
			sum := times(tablesOf(nibbles, at(coefficient, 0)), x)
			VPXOR(at(row, 0), sum, sum)
			VMOVDQU(sum, at(row, 0))
			INCQ(coefficient)
			ADDQ(stride, row)
		})
		ADDQ(U8(32), src)
		ADDQ(U8(32), matrix)
	})
	finish()
}

func prefetchSSE() {
	const line = 64
	function("prefetchSSE", "func(row []byte)")
	row, length := slice("row")
	Label("line")
	PREFETCHT0(at(row, 0))
	ADDQ(U8(line), row)
	SUBQ(U8(line), length)
	JG(LabelRef("line"))
	RET()
}
