package main

import (
	"github.com/spf13/pflag"

	"example.com/awdog/internal/protocol/frame"
)

const noiseHelp = "what happens to frames that do not arrive clean: bsc:P, erasure, burst:ber=P,length=BITS or trace:FILE"

func addFrameFlags(set *pflag.FlagSet, options *frame.Options) {
	set.IntVar(&options.Parity, "parity", 0, "Reed-Solomon parity bytes in each payload codeword")
	set.Var(newRateFlag(&options.HeaderBER, 0.01), "header-ber", "bit error rate that headers must survive, up to 0.1; more costs payload")
	set.IntVar(&options.Delta, "delta", 0, "bits of the paper's hash for each payload symbol, up to 8")
	set.IntVar(&options.DeltaSample, "delta-sample", 0, "hash only this many symbols of each frame (default: all)")
}

func override[T any](set *pflag.FlagSet, name string, setting *T, flag T) {
	if set.Changed(name) {
		*setting = flag
	}
}
