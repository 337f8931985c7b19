package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/sim/scenario"
)

// scenarioFlags describe a run, for sim and compare.
type scenarioFlags struct {
	set  *pflag.FlagSet
	file string
	spec scenario.Spec
	flow scenario.Flow
}

func newScenarioFlags(set *pflag.FlagSet) *scenarioFlags {
	f := &scenarioFlags{set: set, spec: scenario.Default(), flow: scenario.Flow{Size: scenario.DefaultSize}}
	set.SortFlags = false
	set.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.Replace(name, "defense", "defence", 1)) //nolint:misspell // the American spelling works too
	})
	set.StringVar(&f.file, "scenario", "", "YAML `FILE` with a whole run: several flows, nodes that fail or join; other flags override it")
	set.StringVar(&f.spec.Topology, "topology", "", "`FILE` with the mesh's links, or - (default: a small built-in mesh)")
	set.StringSliceVar(&f.flow.From, "from", nil, "the sources: `NODE`[,NODE...]")
	set.StringSliceVar(&f.flow.To, "to", nil, "the receivers: `NODE`[,NODE...]")
	set.StringArrayVar(&f.flow.Send, "send", nil, "`FILE` to send, or -; repeat it for each source")
	set.Var(&f.flow.Size, "size", "random bytes from each source, without --send, such as 5000 or 2MB")
	set.StringArrayVar(&f.spec.Adversaries, "adversary", nil, "`NODE:KIND[=RATE]`, with @TIME to begin later; may repeat. Kinds: "+strings.Join(adversary.Kinds(), ", "))
	set.StringVar(&f.spec.Noise, "noise", f.spec.Noise, noiseHelp)
	set.StringVar(&f.spec.Medium, "medium", f.spec.Medium, "ideal: no collisions, and nodes know the links; shared: one radio channel, and nodes measure their links")
	set.StringVar(&f.spec.Bitrate, "bitrate", "", "`RATE` of the shared medium (default 6Mbit/s)")
	set.Var(newRateFlag(&f.spec.CheckRate, f.spec.CheckRate), "check-rate", "share of the time that a node checks its neighbours")
	set.Var(newRateFlag(&f.spec.Alpha, f.spec.Alpha), "alpha", "chance that inference accuses an honest neighbour")
	addFrameFlags(set, &f.spec.Frames)
	set.BoolVar(&f.spec.Linger, "linger", false, "run on after the transfer, until proofs have reached the whole mesh")
	set.Uint64Var(&f.spec.Seed, "seed", f.spec.Seed, "seed of everything random")
	return f
}

// resolve returns the run that the flags describe.
func (f *scenarioFlags) resolve() (scenario.Spec, error) {
	if f.set.Changed("scenario") {
		return f.overrideFile()
	}
	spec, flow := f.spec, f.flow
	if len(flow.Send) > 0 && f.set.Changed("size") {
		return spec, errors.New("--size is for random data; leave it out with --send")
	}
	if f.set.Changed("topology") && spec.Topology == "" {
		return spec, errors.New("--topology has an empty name")
	}
	if spec.Topology == "" {
		if len(flow.From)+len(flow.To)+len(spec.Adversaries) == 0 {
			spec.Adversaries = []string{scenario.DemoAdversary}
		}
		if len(flow.From) == 0 {
			flow.From = []string{scenario.DemoFrom}
		}
		if len(flow.To) == 0 {
			flow.To = []string{scenario.DemoTo}
		}
	}
	spec.Flows = []scenario.Flow{flow}
	return spec, nil
}

// overrideFile loads the scenario file, and lays the flags that were given over it.
func (f *scenarioFlags) overrideFile() (scenario.Spec, error) {
	for _, name := range []string{"from", "to", "send", "out", "size"} {
		if f.set.Changed(name) {
			return scenario.Spec{}, fmt.Errorf("--%s does not go with --scenario, whose file lists the flows", name)
		}
	}
	if f.file == "" {
		return scenario.Spec{}, errors.New("--scenario has an empty name")
	}
	spec, err := scenario.Load(f.file)
	override(f.set, "topology", &spec.Topology, f.spec.Topology)
	override(f.set, "adversary", &spec.Adversaries, f.spec.Adversaries)
	override(f.set, "noise", &spec.Noise, f.spec.Noise)
	if f.set.Changed("medium") && !strings.EqualFold(spec.Medium, f.spec.Medium) {
		spec.Medium, spec.Bitrate = f.spec.Medium, "" // The file's bitrate belongs to the file's medium.
	}
	override(f.set, "bitrate", &spec.Bitrate, f.spec.Bitrate)
	override(f.set, "defence", &spec.Defence, f.spec.Defence)
	override(f.set, "check-rate", &spec.CheckRate, f.spec.CheckRate)
	override(f.set, "alpha", &spec.Alpha, f.spec.Alpha)
	override(f.set, "frames", &spec.Frames.Version, f.spec.Frames.Version)
	override(f.set, "frame-size", &spec.Frames.Size, f.spec.Frames.Size)
	override(f.set, "parity", &spec.Frames.Parity, f.spec.Frames.Parity)
	override(f.set, "header-ber", &spec.Frames.HeaderBER, f.spec.Frames.HeaderBER)
	override(f.set, "delta", &spec.Frames.Delta, f.spec.Frames.Delta)
	override(f.set, "delta-sample", &spec.Frames.DeltaSample, f.spec.Frames.DeltaSample)
	override(f.set, "linger", &spec.Linger, f.spec.Linger)
	override(f.set, "seed", &spec.Seed, f.spec.Seed)
	return spec, err
}
