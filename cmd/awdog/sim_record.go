package main

import (
	"bufio"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
	"example.com/awdog/internal/tools/report"
)

func addRecordFlags(command *cobra.Command) {
	addReportFlag(command)
	command.Flags().String("events", "", "`FILE` for every node's events, as JSON Lines")
}

// simulateAndRecord runs a scenario, and writes the files that the flags of addRecordFlags ask for.
// They are written when the data does not arrive too, which is when they are needed most.
func simulateAndRecord(command *cobra.Command, spec scenario.Spec, run sim.Scenario) (*sim.Result, error) {
	files := scenarioFiles(spec)
	if err := console.CheckOutput(command, "events", files...); err != nil {
		return nil, err
	}
	if err := console.CheckOutput(command, "report", append(files, command.Flags().Lookup("events").Value.String())...); err != nil {
		return nil, err
	}
	if !command.Flags().Changed("report") {
		return simulateAndLog(command, spec, run)
	}
	trace, err := report.NewTrace(&run)
	if err != nil {
		return nil, err
	}
	run.Observers = append(run.Observers, trace.Observer())
	result, err := simulateAndLog(command, spec, run)
	if err != nil {
		return nil, err
	}
	return result, writeReport(command, func() *report.Page { return trace.Page(result) })
}

func simulateAndLog(command *cobra.Command, spec scenario.Spec, run sim.Scenario) (*sim.Result, error) {
	flag := command.Flags().Lookup("events")
	if !flag.Changed {
		return simulate(command.Context(), spec, run)
	}
	file, err := atomicfile.Create(flag.Value.String())
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	lines := bufio.NewWriter(file)
	observer, err := report.Events(lines, &run)
	if err != nil {
		return nil, err
	}
	run.Observers = append(run.Observers, observer)
	result, err := simulate(command.Context(), spec, run)
	if err == nil {
		err = lines.Flush()
	}
	if err != nil {
		return nil, err
	}
	return result, file.Commit()
}
