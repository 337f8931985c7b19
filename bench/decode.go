package main

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/klauspost/reedsolomon"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// generation is 32 packets of data, as each side gets them. Both have room ready for the answer.
type generation struct {
	data, decoded []byte
	shards        [][]byte // with only the parity left
	mixes         []frame.Packet
}

func decodeRound(random *rand.Rand) *round {
	erasure := must(reedsolomon.New(rlnc.Columns, rlnc.Columns, reedsolomon.WithInversionCache(false), reedsolomon.WithMaxGoroutines(1)))
	generations := make([]generation, 16)
	for i := range generations {
		generations[i] = newGeneration(random, erasure)
	}
	decoder := rlnc.NewDecoder(frame.Size)
	return &round{
		side{"klauspost/reedsolomon rebuilding 32 shards", len(generations), func(func(float64)) {
			for _, g := range generations {
				succeed(erasure.ReconstructData(g.shards))
			}
		}},
		side{"our decoding of a dense generation", len(generations), func(func(float64)) {
			for _, g := range generations {
				decoder.Reset()
				for _, mix := range g.mixes {
					decoder.Add(mix)
				}
				decoder.Solve(g.decoded, 0)
			}
		}},
		func() error {
			for _, g := range generations {
				if !bytes.Equal(g.decoded, g.data) || !bytes.Equal(slices.Concat(g.shards[:rlnc.Columns]...), g.data) {
					return errors.New("a generation came out wrong")
				}
			}
			return nil
		},
	}
}

func newGeneration(random *rand.Rand, erasure reedsolomon.Encoder) generation {
	g := generation{data: randomBytes(random, rlnc.Columns*frame.Size), decoded: randomBytes(random, rlnc.Columns*frame.Size)}
	g.shards = must(erasure.Split(slices.Clone(g.data)))
	succeed(erasure.Encode(g.shards))
	for span := new(rlnc.Span); span.Rank() < rlnc.Columns; {
		mix := make(frame.Packet, rlnc.Columns+frame.Size)
		for column := range mix.Vector() {
			mix[column] = coefficient(random)
			gf.AddScaled(mix.Payload(), mix[column], g.shards[column])
		}
		span.Add(mix)
		g.mixes = append(g.mixes, mix)
	}
	for i, lost := range g.shards[:rlnc.Columns] {
		clear(lost)
		g.shards[i] = lost[:0]
	}
	return g
}
