package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/symbolhash"
	"example.com/awdog/internal/paper/trellis"
)

// The paper's setting.
const (
	paperBits    = 10
	paperInputs  = 3
	paperDelta   = 2
	paperBER     = 0.1
	paperSymbols = 1000
)

func trellisRound(random *rand.Rand) *round {
	packet := paperPacket(random)
	var literal, fast []float64
	return &round{
		side{"the literal trellis on 1,000 symbols", 1, func(func(float64)) {
			for i := range packet.Len() {
				literal = append(literal, must(trellis.New(packet, i)).PStar)
			}
		}},
		side{"the fast path on the same, with its tables", 1, func(func(float64)) { fast = must(packet.Score(nil)).AllPStar() }},
		func() error {
			if len(literal) != paperSymbols || len(fast) != paperSymbols {
				return fmt.Errorf("%d and %d symbols were scored, want %d", len(literal), len(fast), paperSymbols)
			}
			for i, want := range literal {
				if !(math.Abs(fast[i]-want) <= 1e-9*want) {
					return fmt.Errorf("p* of symbol %d is %v, and %v by the trellis", i, fast[i], want)
				}
			}
			return nil
		},
	}
}

// paperPacket draws what the first source hears of an honest relay and the other sources.
func paperPacket(random *rand.Rand) infer.Packet {
	field := must(gf.Default(paperBits))
	hash := must(symbolhash.Affine(field, paperDelta, random.Uint64N(1<<paperDelta)|1, random.Uint64N(1<<paperDelta)))
	packet := infer.Packet{Field: field, Hash: hash, Links: make([]infer.Link, paperInputs+1)}
	for i := range packet.Links {
		packet.Links[i] = infer.Link{Coefficient: uint16(1 + random.IntN(field.Size()-1)), BER: paperBER}
	}
	packet.Links[0].BER, packet.Relay().Coefficient = 0, 1
	send := func(link *infer.Link, symbol uint16) {
		link.Hashes = append(link.Hashes, hash.Of(symbol))
		for bit := range paperBits {
			if random.Float64() < link.BER {
				symbol ^= 1 << bit
			}
		}
		link.Symbols = append(link.Symbols, symbol)
	}
	for range paperSymbols {
		var mix uint16
		for i := range paperInputs {
			symbol := uint16(random.IntN(field.Size()))
			mix ^= field.Mul(packet.Links[i].Coefficient, symbol)
			send(&packet.Links[i], symbol)
		}
		send(packet.Relay(), mix)
	}
	succeed(packet.Validate())
	return packet
}
