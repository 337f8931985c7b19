package main

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
)

func newSimCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "sim",
		Short: "Carry data across a simulated mesh, and catch the relays that pollute it",
		Long: `Carry data across a simulated mesh, and catch the relays that pollute it.

With no flags it runs a small built-in mesh with one polluting relay.
Exit 0 when the data arrived intact, 1 when it did not, 2 for bad input.

Kinds of adversary, with their default rates:
` + strings.TrimRight(adversary.Help(), "\n"),
		Example: `  awdog sim
  awdog sim --topology links.csv --from a --to d --send photo.jpg --out got.jpg --adversary b:flip=0.1`,
		Args: cobra.NoArgs,
	}
	flags := newScenarioFlags(command.Flags())
	command.Flags().StringVar(&flags.spec.Defence, "defence", flags.spec.Defence, "full, paper, receiver, marti or none")
	command.Flags().StringArrayVar(&flags.flow.Out, "out", nil, "`FILE` for what arrives, written only if whole and right; repeat it for each source")
	addRecordFlags(command)
	addPcapFlags(command)
	asJSON := command.Flags().Bool("json", false, "print the result as JSON")
	command.RunE = func(command *cobra.Command, _ []string) error {
		spec, err := flags.resolve()
		if err != nil {
			return err
		}
		return runSim(command, spec, *asJSON)
	}
	return command
}

func runSim(command *cobra.Command, spec scenario.Spec, asJSON bool) error {
	run, err := buildScenario(command, spec)
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		// A run makes little garbage, so collecting early is cheap, and a long run then peaks where a short one does.
		debug.SetGCPercent(25)
	}
	result, err := simulateAndCapture(command, spec, run)
	if err != nil {
		return err
	}
	if asJSON {
		err = console.PrintJSON(command.OutOrStdout(), result)
	} else {
		var undefended *sim.Result
		if spec.Topology == "" && spec.File == "" && run.Defence != trust.None && len(spec.Flows[0].Send) == 0 {
			run.Defence = trust.None
			if undefended, err = simulate(command.Context(), scenario.Spec{}, run); err != nil {
				return err
			}
		}
		_, err = io.WriteString(command.OutOrStdout(), describeRun(result.Labelled(run.Mesh), undefended))
	}
	if err == nil && !result.Intact {
		if asJSON {
			command.PrintErrln("awdog:", result.Reason)
		}
		return console.ErrBadOutcome
	}
	return err
}

func buildScenario(command *cobra.Command, spec scenario.Spec) (sim.Scenario, error) {
	run, err := spec.Build()
	if err == nil {
		printLeftOut(command, run.Mesh.LeftOut)
	}
	return run, err
}

// simulate runs a scenario with the files that its spec names.
func simulate(ctx context.Context, spec scenario.Spec, run sim.Scenario) (*sim.Result, error) {
	files, err := spec.Open(&run)
	if err != nil {
		return nil, err
	}
	defer files.Close()
	// Stopping in good order leaves no temporary file behind.
	ctx, stop := console.UntilSignalled(ctx)
	defer stop()
	var total int64
	for _, flow := range run.Flows {
		for _, source := range flow.Sources {
			total += source.Size * int64(len(flow.Receivers))
		}
	}
	bar := newProgress(total, true)
	defer bar.finish()
	run.Progress = bar.add
	result, err := sim.Run(ctx, run)
	if errors.Is(err, context.Canceled) {
		return nil, errors.New("interrupted; nothing was written")
	}
	if err != nil {
		return nil, err
	}
	return result, files.Commit(result)
}
