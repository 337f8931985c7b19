// Package kernel holds the loops in which a node spends its time. Each is written
// in plain Go, and again in assembly for the processors that gain by it. All
// versions give the same result to the last bit, so seeded runs repeat anywhere.
//
// The purego build tag leaves the assembly out. On x86, GODEBUG=cpu.avx512f=off
// or cpu.avx2=off steps down a tier.
package kernel

//go:generate go -C generate run . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg kernel

// Tier is a set of instructions that kernels are written for.
type Tier uint8

// The tiers. Where GFNI has no kernel of its own, it uses that of AVX2.
const (
	Plain Tier = iota
	NEON
	AVX2
	GFNI
)

func (t Tier) String() string { return [...]string{"plain", "neon", "avx2", "avx512-gfni"}[t] }

var tier = supported()[0]

// Active returns the best tier that this processor has.
func Active() Tier { return tier }
