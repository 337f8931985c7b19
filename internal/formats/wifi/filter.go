package wifi

import (
	"encoding/binary"
	"math"

	"golang.org/x/net/bpf"

	"example.com/awdog/internal/protocol/frame"
)

// Filter returns a socket filter for packets that start with radiotap. It passes all in which
// [Frame.Wire] could find a frame. It cannot compute an FCS, so it takes every packet for damaged.
func Filter() []bpf.Instruction {
	const frameAt = 0 // the scratch word that holds the length of the radiotap header
	pass, drop := bpf.RetConstant{Val: math.MaxUint16}, bpf.RetConstant{}
	program := []bpf.Instruction{
		bpf.LoadAbsolute{Off: 3, Size: 1},
		bpf.ALUOpConstant{Op: bpf.ALUOpShiftLeft, Val: 8},
		bpf.TAX{},
		bpf.LoadAbsolute{Off: 2, Size: 1},
		bpf.ALUOpX{Op: bpf.ALUOpOr},
		bpf.StoreScratch{Src: bpf.RegA, N: frameAt},
		bpf.TAX{},
		bpf.LoadExtension{Num: bpf.ExtLen},
		bpf.ALUOpX{Op: bpf.ALUOpSub},
	}
	endIf := func(test bpf.JumpTest, value int, verdict bpf.RetConstant) {
		program = append(program, bpf.JumpIf{Cond: test, Val: uint32(value), SkipFalse: 1}, verdict)
	}
	endIf(bpf.JumpLessOrEqual, bodyAt, drop)
	endIf(bpf.JumpGreaterThan, bodyAt+frame.Size+fcsSize, drop)
	endIf(bpf.JumpEqual, bodyAt+frame.Size+fcsSize, pass)
	endIf(bpf.JumpEqual, bodyAt+frame.Size, pass)
	program = append(program, loadWrongBits(frameAt, bssidAt, bssid)...)
	endIf(bpf.JumpLessOrEqual, bssidSlack, pass)
	program = append(program, loadWrongBits(frameAt, snapAt, snap)...)
	endIf(bpf.JumpLessOrEqual, snapSlack, pass)
	return append(program, drop)
}

// loadWrongBits is [wrongBits] for a mark of an even length, at a place behind the one in a scratch word.
func loadWrongBits(base, at int, want string) []bpf.Instruction {
	const sum = 1 // a scratch word
	program := []bpf.Instruction{bpf.LoadConstant{Dst: bpf.RegA}, bpf.StoreScratch{Src: bpf.RegA, N: sum}}
	for i := 0; i < len(want); i += 2 {
		program = append(program,
			bpf.LoadScratch{Dst: bpf.RegX, N: base},
			bpf.LoadIndirect{Off: uint32(at + i), Size: 2},
			bpf.ALUOpConstant{Op: bpf.ALUOpXor, Val: uint32(binary.BigEndian.Uint16([]byte(want[i:])))},
		)
		program = append(program, countOnes()...)
		program = append(program, bpf.LoadScratch{Dst: bpf.RegX, N: sum}, bpf.ALUOpX{Op: bpf.ALUOpAdd}, bpf.StoreScratch{Src: bpf.RegA, N: sum})
	}
	return program
}

// countOnes replaces the 16 bits in the accumulator with how many are set, by adding ever wider neighbours.
func countOnes() (program []bpf.Instruction) {
	const value = 2 // a scratch word
	for step, mask := range []uint32{0x5555, 0x3333, 0x0f0f, 0x00ff} {
		program = append(program,
			bpf.StoreScratch{Src: bpf.RegA, N: value},
			bpf.ALUOpConstant{Op: bpf.ALUOpAnd, Val: mask},
			bpf.TAX{},
			bpf.LoadScratch{Dst: bpf.RegA, N: value},
			bpf.ALUOpConstant{Op: bpf.ALUOpShiftRight, Val: 1 << step},
			bpf.ALUOpConstant{Op: bpf.ALUOpAnd, Val: mask},
			bpf.ALUOpX{Op: bpf.ALUOpAdd},
		)
	}
	return program
}
