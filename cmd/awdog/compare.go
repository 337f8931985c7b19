package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/tools/compare"
	"example.com/awdog/internal/tools/report"
)

// comparison is compare's JSON.
type comparison struct {
	Version     int           `json:"version"`
	Seed        uint64        `json:"seed"`
	Adversaries []string      `json:"adversaries"`
	Defences    []compare.Row `json:"defences"`

	lesson *compare.Lesson // nil unless the attack is the built-in one
}

func newCompareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare",
		Short: "Run one scenario under each defence, over the same seeds",
		Long: `Run one scenario under each defence, over the same seeds.

It takes the flags of sim, and prints means with 95% confidence intervals.
With no mesh, nodes or adversary named, it runs an attack on the built-in mesh that
tells the defences apart, and says why each fares as it does.`,
		Example: `  awdog compare
  awdog compare --topology links.csv --from a --to d --adversary b:ghost --seeds 20 --csv`,
		Args: cobra.NoArgs,
	}
	flags := newScenarioFlags(command.Flags())
	names := command.Flags().StringSlice("defence", []string{"full", "paper", "receiver", "marti", "none"}, "the defences to compare")
	seeds := command.Flags().Int("seeds", 5, "runs of each defence, with seeds that count up from --seed")
	asCSV := command.Flags().Bool("csv", false, "print CSV")
	asJSON := command.Flags().Bool("json", false, "print JSON")
	addReportFlag(command)
	command.MarkFlagsMutuallyExclusive("csv", "json")
	command.RunE = func(command *cobra.Command, _ []string) error {
		result, err := runCompare(command, flags, *names, *seeds)
		switch {
		case err != nil:
			return err
		case *asCSV:
			return printComparisonCSV(command.OutOrStdout(), result.Defences)
		case *asJSON:
			return console.PrintJSON(command.OutOrStdout(), result)
		}
		_, err = io.WriteString(command.OutOrStdout(), describeComparison(result))
		return err
	}
	return command
}

func runCompare(command *cobra.Command, flags *scenarioFlags, names []string, seeds int) (*comparison, error) {
	if seeds < 1 || seeds > compare.MaxSeeds || len(names) == 0 {
		return nil, fmt.Errorf("--seeds must be from 1 to %d, and --defence must name one at least", compare.MaxSeeds)
	}
	var defences []trust.Defence
	for _, name := range names {
		defence, err := trust.ParseDefence(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		defences = append(defences, defence)
	}
	spec, err := flags.resolve()
	if err = cmp.Or(err, spec.Repeatable()); err != nil {
		return nil, err
	}
	// An adversary that the user did not ask for is sim's crude polluter, against which the defences tie.
	demo := len(spec.Adversaries) > 0 && !flags.set.Changed("adversary") && !flags.set.Changed("scenario")
	if demo {
		spec.Adversaries = compare.DemoAdversaries()
	}
	for i := range spec.Flows {
		spec.Flows[i].Out = nil
	}
	run, err := buildScenario(command, spec)
	if err != nil {
		return nil, err
	}
	if err := console.CheckOutput(command, "report", scenarioFiles(spec)...); err != nil {
		return nil, err
	}
	bar := newProgress(int64(len(defences)*seeds), false)
	defer bar.finish()
	rows, err := compare.Run(command.Context(), run, defences, seeds, func(ctx context.Context, one sim.Scenario) (*sim.Result, error) {
		defer bar.add(1)
		files, err := spec.Open(&one)
		if err != nil {
			return nil, err
		}
		defer files.Close()
		return sim.Run(ctx, one)
	})
	if err != nil {
		return nil, err
	}
	result := &comparison{Version: 1, Seed: run.Seed, Adversaries: append([]string{}, spec.Adversaries...), Defences: rows}
	if demo {
		result.lesson = compare.DemoLesson(rows)
	}
	return result, writeReport(command, func() *report.Page { return report.Comparison(&run, rows, result.lesson) })
}

func printComparisonCSV(w io.Writer, rows []compare.Row) error {
	header := []string{"defence", "runs", "caught"}
	names := []string{"delivery", "air_bytes", "wrong_bytes", "seconds_to_conviction", "polluted_frames", "false_convictions", "routing_air_bytes"}
	if rows[0].Streams != nil {
		names = append(names, "datagram_loss", "median_delay_seconds", "p99_delay_seconds")
	}
	for _, name := range names {
		header = append(header, name, name+"_low", name+"_high")
	}
	records := [][]string{header}
	for _, row := range rows {
		record := []string{row.Defence, strconv.Itoa(row.Runs), strconv.Itoa(row.Caught)}
		estimates := []compare.Estimate{row.Delivery, row.AirBytes, row.WrongBytes, row.SecondsToConviction, row.PollutedFrames, row.FalseConvictions, row.RoutingAirBytes}
		if s := row.Streams; s != nil {
			estimates = append(estimates, s.Loss, s.MedianDelay, s.P99Delay)
		}
		for _, e := range estimates {
			for _, value := range []*float64{e.Value, e.Low, e.High} {
				if record = append(record, ""); value != nil {
					record[len(record)-1] = strconv.FormatFloat(*value, 'g', 10, 64)
				}
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

func describeComparison(c *comparison) string {
	cell := func(e compare.Estimate, scale float64, digits int, unit string) string {
		number := func(value *float64) string { return strconv.FormatFloat(*value*scale, 'f', digits, 64) }
		switch {
		case e.Value == nil:
			return "-"
		case e.Low == nil:
			return number(e.Value) + unit
		}
		return fmt.Sprintf("%s%s (%s-%s)", number(e.Value), unit, number(e.Low), number(e.High))
	}
	lines := []string{"defence\tdelivered\tair, MB\twrong, kB\tseconds to a verdict\tfalse convictions"}
	for _, row := range c.Defences {
		lines = append(lines, strings.Join([]string{
			row.Defence, cell(row.Delivery, 100, 0, "%"), cell(row.AirBytes, 1e-6, 2, ""), cell(row.WrongBytes, 1e-3, 0, ""),
			cell(row.SecondsToConviction, 1, 2, ""), cell(row.FalseConvictions, 100, 0, "%"),
		}, "\t"))
	}
	p := newPage()
	if c.lesson != nil {
		p.section("The attack", c.lesson.Attack)
	}
	p.section(fmt.Sprintf("Means of %s from seed %d, with 95%% confidence intervals", p.count(int64(c.Defences[0].Runs), "run"), c.Seed), lines)
	if c.Defences[0].Streams != nil {
		lines = []string{"defence\texpired or lost\tmedian delay, ms\t99th percentile, ms"}
		for _, row := range c.Defences {
			s := row.Streams
			lines = append(lines, strings.Join([]string{row.Defence, cell(s.Loss, 100, 1, "%"), cell(s.MedianDelay, 1000, 0, ""), cell(s.P99Delay, 1000, 0, "")}, "\t"))
		}
		p.section("Streams", lines)
	}
	p.section("Air", []string{"Plain routing needs " + cell(compare.Estimate{Value: c.Defences[0].RoutingAirBytes.Value}, 1e-6, 2, " MB") + " for the same data, on the best path with no attack."})
	if c.lesson != nil {
		p.section("Why they differ", reasonLines(c.lesson.Reasons))
		p.section("Other attacks", c.lesson.Caveats)
	}
	return p.text.String()
}

func reasonLines(reasons []compare.Reason) (lines []string) {
	for _, reason := range reasons {
		name := reason.Defence
		for _, sentence := range reason.Sentences {
			lines, name = append(lines, name+"\t"+sentence), ""
		}
	}
	return lines
}
