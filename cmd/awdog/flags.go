package main

import (
	"log/slog"

	"github.com/spf13/cobra"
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

// logFlags shape the log of a command that runs until it is stopped.
type logFlags struct {
	level  slog.Level
	asJSON bool
}

func newLogFlags(set *pflag.FlagSet) *logFlags {
	f := new(logFlags)
	set.TextVar(&f.level, "log-level", slog.LevelInfo, "least `LEVEL` to log: debug, info, warn or error")
	set.BoolVar(&f.asJSON, "log-json", false, "log as JSON Lines")
	return f
}

func (f *logFlags) logger(command *cobra.Command) *slog.Logger {
	options := &slog.HandlerOptions{Level: f.level}
	if f.asJSON {
		return slog.New(slog.NewJSONHandler(command.ErrOrStderr(), options))
	}
	return slog.New(slog.NewTextHandler(command.ErrOrStderr(), options))
}

func override[T any](set *pflag.FlagSet, name string, setting *T, flag T) {
	if set.Changed(name) {
		*setting = flag
	}
}
