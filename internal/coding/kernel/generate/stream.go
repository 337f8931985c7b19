package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// counterBlocks returns a table of the counter blocks from 0 to 4.
func counterBlocks() Mem {
	table := GLOBL("counterBlocks", RODATA|NOPTR)
	for i := range 5 {
		DATA(16*i, U64(0))
		DATA(16*i+8, U64(uint64(i)<<56))
	}
	return table
}

// encryptCounters takes two vectors of blocks at a time. spread loads one block into all of a vector.
func encryptCounters(name string, counters Mem, vector func() VecVirtual, spread, load func(from, to Op), xor func(a, b, to Op)) {
	function(name, "func(dst []byte, keys *[11][4]uint32)")
	dst, left := slice("dst")
	schedule, keys := word("keys"), make([]VecVirtual, 11)
	for round := range keys {
		keys[round] = vector()
		spread(at(schedule, 16*round), keys[round])
	}
	counter, step := vector(), vector()
	size := int(counter.Size())
	load(counters, counter)
	spread(counters.Offset(size), step)
	repeat("blocks", left, 2*size, func() {
		states := []VecVirtual{vector(), vector()}
		for _, state := range states {
			xor(keys[0], counter, state)
			VPADDB(step, counter, counter)
		}
		for _, key := range keys[1:10] {
			for _, state := range states {
				VAESENC(key, state, state)
			}
		}
		for i, state := range states {
			VAESENCLAST(keys[10], state, state)
			load(state, at(dst, i*size))
		}
		ADDQ(U32(2*size), dst)
	})
	finish()
}

func encryptCountersAES() {
	counters := counterBlocks()
	encryptCounters("encryptCountersAESNI", counters, XMM, VMOVDQU, VMOVDQU, VPXOR)
	encryptCounters("encryptCountersVAES", counters, ZMM,
		func(from, to Op) { VBROADCASTI32X4(from, to) },
		func(from, to Op) { VMOVDQU64(from, to) },
		func(a, b, to Op) { VPXORQ(a, b, to) })
}
