// Command generate writes the x86 assembly of package kernel. Each file here is
// named for the one that holds its plain twins. Run it with go generate.
package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	prefetchSSE()
	addRowsAVX2()
	addRowsGFNI()
	addToRowsAVX2()
	correlateAVX2()
	correlateGFNI()
	encryptCountersAES()
	gatherAVX512()
	scatterAVX512()
	blurAVX2()
	blurAVX512()
	divideAVX2()
	multiplyAVX2()
	Generate()
}

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func finish() {
	VZEROUPPER()
	RET()
}

func word(name string) Register { return Load(Param(name), GP64()) }

func slice(name string) (base, length Register) {
	return Load(Param(name).Base(), GP64()), Load(Param(name).Len(), GP64())
}

func clone(from Register) Register {
	to := GP64()
	MOVQ(from, to)
	return to
}

func at(base Register, offset int) Mem { return Mem{Base: base, Disp: offset} }

// splat returns a vector with the value in every 64 bits.
func splat(value uint64) VecVirtual {
	scalar, vector := GP64(), YMM()
	MOVQ(U64(value), scalar)
	VMOVQ(scalar, vector.AsX())
	VPBROADCASTQ(vector.AsX(), vector)
	return vector
}

// entry returns the place of table[b] for the byte b in memory, where entries take 32 bytes.
func entry(table Register, b Mem) Mem {
	index := GP64()
	MOVBLZX(b, index.As32())
	SHLL(U8(5), index.As32())
	return Mem{Base: table, Index: index, Scale: 1}
}

// repeat runs body once for each step in count, which is a positive multiple of step and is used up.
func repeat(label string, count Register, step int, body func()) {
	Label(label)
	body()
	SUBQ(U32(step), count)
	JNZ(LabelRef(label))
}
