package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// eachMask walks 64 bytes of the frame at a time. move gets the masks of the places
// there, and of as many bytes of the word. Masked-out bytes are never touched.
func eachMask(name string, move func(inFrame, inWord Mem, places, packed Register)) {
	function(name, "func(masks []uint64, word, frame *byte)")
	masks, left := slice("masks")
	inWord, inFrame, ones := word("word"), word("frame"), GP64()
	MOVQ(I32(-1), ones)
	repeat("mask", left, 1, func() {
		mask, count, low, places, packed := GP64(), GP64(), GP64(), K(), K()
		MOVQ(at(masks, 0), mask)
		POPCNTQ(mask, count)
		BZHIQ(count, ones, low)
		KMOVQ(mask, places)
		KMOVQ(low, packed)
		move(at(inFrame, 0), at(inWord, 0), places, packed)
		ADDQ(count, inWord)
		ADDQ(U8(64), inFrame)
		ADDQ(U8(8), masks)
	})
	finish()
}

func gatherAVX512() {
	eachMask("gatherAVX512", func(inFrame, inWord Mem, places, packed Register) {
		bytes := ZMM()
		VMOVDQU8_Z(inFrame, places, bytes)
		VPCOMPRESSB(bytes, places, bytes)
		VMOVDQU8(bytes, packed, inWord)
	})
}

func scatterAVX512() {
	eachMask("scatterAVX512", func(inFrame, inWord Mem, places, packed Register) {
		bytes := ZMM()
		VMOVDQU8_Z(inWord, packed, bytes)
		VPEXPANDB(bytes, places, bytes)
		VMOVDQU8(bytes, places, inFrame)
	})
}
