package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

const alpha = 1e-6

// overheard is what a watcher has of one frame.
type overheard struct {
	output *trust.Copy
	inputs []*trust.Copy
}

// checkRound judges frames as a node does. It takes all of a frame's bytes as symbols,
// although the header has nearly a quarter of them.
func checkRound(random *rand.Rand) *round {
	frames := make([]overheard, 128)
	for i := range frames {
		frames[i] = overhear(random)
	}
	watcher, judged := must(trust.NewWatcher(alpha, format)), 0
	sums := make([][sha256.Size]byte, len(frames))
	return &round{
		side{"inference on a frame", len(frames), func(func(float64)) {
			for _, f := range frames {
				if watcher.Judge(f.output, f.inputs) {
					judged++
				}
			}
		}},
		side{"SHA-256 of the frame", len(frames), func(func(float64)) {
			for i, f := range frames {
				sums[i] = sha256.Sum256(f.output.Packet)
			}
		}},
		func() error {
			got, want := watcher.Evidence(0), generalEvidence(frames)
			if judged != len(frames) || !(math.Abs(got-want) < 1e-6) {
				return fmt.Errorf("%d of %d frames gave log evidence %v, want %v", judged, len(frames), got, want)
			}
			return checkHashes(frames, sums)
		},
	}
}

// overhear draws a frame whose first input is the watcher's own. The relay flips so
// few bits that the evidence often stays within the bounds on one frame's share.
func overhear(random *rand.Rand) overheard {
	noisy := func(data frame.Data) *trust.Copy {
		heard := new(trust.Copy)
		heard.Reset() // as a node's are
		heard.Data, heard.BER = data, 0.005+0.015*random.Float64()
		noise.Flip(random, heard.BER, heard.Packet)
		return heard
	}
	mix, inputs := randomMix(random, frame.Size)
	noise.Flip(random, 0.01*random.Float64(), mix.Packet)
	o := overheard{noisy(mix), []*trust.Copy{{Data: frame.Data{Packet: inputs[0]}, Exact: true}}}
	for _, input := range inputs[1:] {
		o.inputs = append(o.inputs, noisy(frame.Data{Packet: input}))
	}
	return o
}

// generalEvidence takes the way for any field, which uses no kernel.
func generalEvidence(frames []overheard) float64 {
	link := func(coefficient byte, heard *trust.Copy) infer.Link {
		symbols := make([]uint16, len(heard.Packet))
		for i, x := range heard.Packet {
			symbols[i] = uint16(x)
		}
		return infer.Link{Coefficient: uint16(coefficient), BER: heard.BER, Symbols: symbols}
	}
	evidence := must(infer.NewEvidence(alpha))
	for _, f := range frames {
		packet := infer.Packet{Field: gf.Coding}
		for i, input := range f.inputs {
			packet.Links = append(packet.Links, link(f.output.Inputs[i].Coefficient, input))
		}
		packet.Links = append(packet.Links, link(1, f.output))
		evidence.AddFrame(must(packet.Score(infer.FlipRates())), trust.FrameLimit)
	}
	return evidence.Log()
}

func checkHashes(frames []overheard, sums [][sha256.Size]byte) error {
	for i, f := range frames {
		pieces := sha256.New()
		pieces.Write(f.output.Packet[:i])
		pieces.Write(f.output.Packet[i:])
		if !bytes.Equal(pieces.Sum(nil), sums[i][:]) {
			return errors.New("a frame hashed whole differs from the same in two pieces")
		}
	}
	return nil
}
