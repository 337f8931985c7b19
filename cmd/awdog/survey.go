package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/tools/report"
	"example.com/awdog/internal/tools/survey"
)

// maxReach is in metres, and far beyond any radio link on the ground.
const maxReach = 1_000_000

type surveyFlags struct {
	noise              string
	frames             frame.Options
	reach              float64
	all, asJSON, asCSV bool
}

func newSurveyCommand() *cobra.Command {
	var flags surveyFlags
	command := &cobra.Command{
		Use:   "survey TOPOLOGY",
		Short: "Tell how well awdog would protect your mesh, and which new links would help",
		Long: `Tell how well awdog would protect your mesh, and which new links would help.

For each relay: who can watch it, how many frames a conviction would take, and
whether there is a way around it. Unless --noise says what your cards do, it shows
both cases: cards that drop damaged frames, and cards that deliver them.
TOPOLOGY is CSV, meshviewer, NetJSON, olsrd, batadv-vis, batctl, babeld or K7,
gzipped or not, or - for standard input.
Exit 0 whatever it finds, 2 for bad input.`,
		Example: `  awdog survey meshviewer.json --report survey.html
  awdog survey links.csv --noise erasure --json`,
		Args: console.OneFile("topology"),
		RunE: func(command *cobra.Command, args []string) error { return runSurvey(command, args[0], flags) },
	}
	set := command.Flags()
	set.SortFlags = false
	set.StringVar(&flags.noise, "noise", "", "survey only this `MODEL` of damage, as for sim; erasure if your cards drop damaged frames")
	set.Float64Var(&flags.reach, "reach", 0, "suggest no link longer than so many `METRES` (default: what 9 in 10 of the mesh's links span)")
	addFrameFlags(set, &flags.frames)
	set.BoolVar(&flags.all, "all", false, "print long lists in full")
	set.BoolVar(&flags.asJSON, "json", false, "print the survey as JSON")
	set.BoolVar(&flags.asCSV, "csv", false, "print one CSV row for each relay and watcher")
	addReportFlag(command)
	command.MarkFlagsMutuallyExclusive("json", "csv")
	return command
}

func (f surveyFlags) config(command *cobra.Command) (config survey.Config, err error) {
	if config.Reach = f.reach; command.Flags().Changed("reach") && !(f.reach >= 1 && f.reach <= maxReach) {
		return config, fmt.Errorf("reach is %g, and must be from 1 to %d metres", f.reach, maxReach)
	}
	if command.Flags().Changed("noise") {
		if config.Noise, err = noise.Parse(f.noise); err != nil {
			return config, fmt.Errorf("noise: %w", err)
		}
	}
	config.Format, err = frame.NewFormat(f.frames.ForNoise(config.Noise == nil || config.Noise.Damages()))
	return config, err
}

func runSurvey(command *cobra.Command, path string, flags surveyFlags) error {
	config, err := flags.config(command)
	if err != nil {
		return err
	}
	if err := console.CheckOutput(command, "report", append(noiseFiles(flags.noise), path)...); err != nil {
		return err
	}
	mesh, err := topology.Load(path)
	if err != nil {
		return err
	}
	result, err := survey.Run(mesh, config)
	if err != nil {
		return err
	}
	if err := writeReport(command, func() *report.Page { return report.Survey(mesh, result) }); err != nil {
		return err
	}
	switch {
	case flags.asJSON:
		return console.PrintJSON(command.OutOrStdout(), result)
	case flags.asCSV:
		printLeftOut(command, result.LeftOut)
		return result.WriteCSV(command.OutOrStdout())
	}
	_, err = io.WriteString(command.OutOrStdout(), describeSurvey(result, flags.all))
	return err
}
