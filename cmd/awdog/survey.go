package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/tools/report"
	"example.com/awdog/internal/tools/survey"
)

type surveyFlags struct {
	noise              string
	frames             frame.Options
	all, asJSON, asCSV bool
}

func newSurveyCommand() *cobra.Command {
	var flags surveyFlags
	command := &cobra.Command{
		Use:   "survey TOPOLOGY",
		Short: "Tell how well awdog would protect your mesh, and which new links would help",
		Long: `Tell how well awdog would protect your mesh, and which new links would help.

For each relay: who can watch it, how many frames a conviction would take, and
whether there is a way around it. TOPOLOGY is CSV, meshviewer, NetJSON, olsrd,
batadv-vis or K7, gzipped or not, or - for standard input.
Exit 0 whatever it finds, 2 for bad input.`,
		Example: `  awdog survey meshviewer.json --report survey.html
  awdog survey links.csv --noise erasure --json`,
		Args: oneFile("topology"),
		RunE: func(command *cobra.Command, args []string) error { return runSurvey(command, args[0], flags) },
	}
	set := command.Flags()
	set.SortFlags = false
	set.StringVar(&flags.noise, "noise", noise.Default, "what happens to frames that do not arrive clean, as for sim; erasure if your cards drop them")
	addFrameFlags(set, &flags.frames)
	set.BoolVar(&flags.all, "all", false, "print long lists in full")
	set.BoolVar(&flags.asJSON, "json", false, "print the survey as JSON")
	set.BoolVar(&flags.asCSV, "csv", false, "print one CSV row for each relay and watcher")
	addReportFlag(command)
	command.MarkFlagsMutuallyExclusive("json", "csv")
	return command
}

func runSurvey(command *cobra.Command, path string, flags surveyFlags) error {
	model, err := noise.Parse(flags.noise)
	if err != nil {
		return fmt.Errorf("noise: %w", err)
	}
	format, err := frame.NewFormat(flags.frames)
	if err != nil {
		return err
	}
	if err := checkOutput(command, "report", append(noiseFiles(flags.noise), path)...); err != nil {
		return err
	}
	mesh, err := topology.Load(path)
	if err != nil {
		return err
	}
	result, err := survey.Run(mesh, model, format)
	if err != nil {
		return err
	}
	if err := writeReport(command, func() *report.Page { return report.Survey(mesh, result) }); err != nil {
		return err
	}
	switch {
	case flags.asJSON:
		return printJSON(command.OutOrStdout(), result)
	case flags.asCSV:
		printLeftOut(command, result.LeftOut)
		return result.WriteCSV(command.OutOrStdout())
	}
	_, err = io.WriteString(command.OutOrStdout(), describeSurvey(result, flags.all))
	return err
}
