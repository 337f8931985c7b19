package main

import (
	"github.com/spf13/pflag"

	"example.com/awdog/internal/protocol/frame"
)

const noiseHelp = "what happens to frames that do not arrive clean: bsc:P, erasure, burst:ber=P,length=BITS or trace:FILE"

func addFrameFlags(set *pflag.FlagSet, options *frame.Options) {
	set.IntVar(&options.Version, "frames", frame.Version, "`VERSION` of the frames: 2, or 1 as the first release sends them")
	set.IntVar(&options.Size, "frame-size", frame.Size, "the most `BYTES` in a frame of version 2, from 255")
	set.IntVar(&options.Parity, "parity", 0, "Reed-Solomon parity bytes in each payload codeword")
	set.Var(newRateFlag(&options.HeaderBER, 0), "header-ber",
		"bit error rate that headers must survive, up to 0.1; more costs payload (default 0.01, or no code under erasure)")
	options.HeaderBER = frame.UnsetBER
	set.IntVar(&options.Delta, "delta", 0, "bits of the paper's hash for each payload symbol, up to 8")
	set.IntVar(&options.DeltaSample, "delta-sample", 0, "hash only this many symbols of each frame (default: all)")
}

func override[T any](set *pflag.FlagSet, name string, setting *T, flag T) {
	if set.Changed(name) {
		*setting = flag
	}
}
