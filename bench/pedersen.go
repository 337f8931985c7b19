package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"filippo.io/edwards25519"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// scalarBytes is how much data fits in a scalar.
const scalarBytes = 31

func polluted(index int) bool { return index%4 == 3 }

func pedersenRound(random *rand.Rand) *round {
	generators := make([]*edwards25519.Point, (format.PacketSize()+scalarBytes-1)/scalarBytes)
	for i := range generators {
		generators[i] = new(edwards25519.Point).ScalarBaseMult(scalarOf(randomBytes(random, scalarBytes)))
	}
	committed, fingerprinted := make([]pedersenFrame, 8), make([]frame.Data, 256)
	for i := range committed {
		committed[i] = newPedersenFrame(random, generators, polluted(i))
	}
	for i := range fingerprinted {
		mix, inputs := randomMix(random, format.PacketSize())
		if polluted(i) {
			mix.Packet[random.IntN(len(mix.Packet))] ^= 1
		}
		format.Commit(&mix, inputs)
		fingerprinted[i] = mix
	}
	theirs, ours := make([]bool, len(committed)), make([]bool, len(fingerprinted))
	return &round{
		side{"a Pedersen check of a packet", len(theirs), func(func(float64)) {
			for i := range theirs {
				theirs[i] = committed[i].consistent(generators)
			}
		}},
		side{"the fingerprint check, with making its key", len(ours), func(func(float64)) {
			for i := range ours {
				ours[i] = trust.Consistent(&fingerprinted[i])
			}
		}},
		func() error {
			for _, passed := range [][]bool{theirs, ours} {
				for i := range passed {
					if passed[i] == polluted(i) {
						return fmt.Errorf("wrong verdict on frame %d of %d", i, len(passed))
					}
				}
			}
			return nil
		},
	}
}

// pedersenFrame is a mix over the group's scalars, with commitments to its inputs. All is parsed already.
type pedersenFrame struct {
	mix, coefficients []*edwards25519.Scalar
	negatedInputs     []*edwards25519.Point
}

func newPedersenFrame(random *rand.Rand, generators []*edwards25519.Point, polluted bool) (f pedersenFrame) {
	for range generators {
		f.mix = append(f.mix, edwards25519.NewScalar())
	}
	for range frame.MaxInputs {
		c, input := scalarOf([]byte{coefficient(random)}), make([]*edwards25519.Scalar, len(generators))
		for k := range input {
			input[k] = scalarOf(randomBytes(random, scalarBytes))
			f.mix[k].MultiplyAdd(c, input[k], f.mix[k])
		}
		commitment := new(edwards25519.Point).VarTimeMultiScalarMult(input, generators)
		f.coefficients, f.negatedInputs = append(f.coefficients, c), append(f.negatedInputs, commitment.Negate(commitment))
	}
	if polluted {
		f.mix[0].Add(f.mix[0], scalarOf([]byte{1}))
	}
	return f
}

// consistent checks Σ yₖ·Gₖ − Σ αᵢ·Cᵢ = 0.
func (f *pedersenFrame) consistent(generators []*edwards25519.Point) bool {
	sum := new(edwards25519.Point).VarTimeMultiScalarMult(slices.Concat(f.mix, f.coefficients), slices.Concat(generators, f.negatedInputs))
	return sum.Equal(edwards25519.NewIdentityPoint()) == 1
}

func scalarOf(data []byte) *edwards25519.Scalar {
	var padded [scalarBytes + 1]byte
	copy(padded[:], data)
	return must(edwards25519.NewScalar().SetUniformBytes(slices.Concat(padded[:], make([]byte, len(padded)))))
}
