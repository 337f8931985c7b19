package main

import (
	"crypto/ed25519"
	"math/rand/v2"

	"example.com/awdog/internal/protocol/frame"
)

var format = must(frame.NewFormat(frame.Options{}))

// succeed is for calls that only a fault in the benchmark can make fail.
func succeed(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	succeed(err)
	return value
}

func randomBytes(random *rand.Rand, length int) []byte {
	data := make([]byte, length)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data
}

func coefficient(random *rand.Rand) byte { return byte(1 + random.IntN(255)) }

func newKey(random *rand.Rand) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(randomBytes(random, ed25519.SeedSize))
}

func publicOf(key ed25519.PrivateKey) ed25519.PublicKey {
	return ed25519.PublicKey(key[ed25519.SeedSize:])
}

// randomMix returns a relay's frame, not committed yet, and its inputs.
func randomMix(random *rand.Rand, size int) (mix frame.Data, inputs []frame.Packet) {
	for range frame.MaxInputs {
		inputs = append(inputs, randomBytes(random, size))
		mix.Inputs = append(mix.Inputs, frame.Citation{Frame: frame.ID(randomBytes(random, len(frame.ID{}))), Coefficient: coefficient(random)})
	}
	mix.Packet = mix.Mix(inputs)
	return mix, inputs
}
