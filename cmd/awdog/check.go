package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/observation"
)

const (
	checkSequential    = "sequential"
	checkThreshold     = "threshold"
	checkNeymanPearson = "neyman-pearson"

	checkVersion         = 1
	checkCalibratedAlpha = 0.01 // the default where alpha is met by simulation
)

type checkOptions struct {
	alpha, pAdv      float64
	rule             string
	sample           int
	seed             uint64
	json, randomData bool
	explain          checkExplanation
}

// checkResult is what check prints as JSON.
type checkResult struct {
	Version     int      `json:"version"`
	Verdict     string   `json:"verdict"`
	Rule        string   `json:"rule"`
	Alpha       float64  `json:"alpha"`
	LogEvidence *float64 `json:"log_evidence,omitempty"`
	Statistic   *float64 `json:"statistic,omitempty"`
	Threshold   *float64 `json:"threshold,omitempty"`
	SymbolsUsed int      `json:"symbols_used"`

	PStar   []float64 `json:"p_star"`
	Sampled []int     `json:"sampled,omitempty"`

	malicious bool
}

func newCheckCommand() *cobra.Command {
	var o checkOptions
	command := &cobra.Command{
		Use:   "check FILE",
		Short: "Judge a relay from one watcher's observation",
		Long: `Judge whether a relay sent the mix that it claims, from one watcher's observation
in a JSON file, or on standard input if FILE is -. See docs/research.md for the format.

Exit 0 for consistent, 1 for malicious, 2 for bad input.`,
		Example: `  awdog check observation.json --alpha 0.01 --json
  awdog check observation.json --explain 0
  awdog check observation.json --explain 0 --dot | dot -Tsvg > trellis.svg`,
		Args: console.OneFile("observation, or - for standard input"),
		RunE: func(command *cobra.Command, args []string) error { return o.run(command, args[0]) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(newRateFlag(&o.alpha, 1e-6), "alpha", "highest chance of accusing an honest relay; under another --rule it defaults to 0.01")
	flags.BoolVar(&o.json, "json", false, "print JSON, with p* for each symbol")
	flags.StringVar(&o.rule, "rule", checkSequential, "sequential, threshold (the paper's, on mean p*) or neyman-pearson")
	flags.Var(newRateFlag(&o.pAdv, 0.1), "p-adv", "the flip rate that the neyman-pearson rule looks for")
	flags.IntVar(&o.sample, "sample", 0, "judge only `K` symbols, drawn at random")
	flags.Uint64Var(&o.seed, "seed", 1, "for the sample, and for the simulation that finds a threshold")
	flags.BoolVar(&o.randomData, "random-data", false, "promise that the sources' symbols are random, which makes full use of a non-linear hash")
	o.explain.addFlags(command)
	for _, judging := range []string{"json", "rule", "sample"} {
		command.MarkFlagsMutuallyExclusive("explain", judging)
	}
	return command
}

func (o checkOptions) run(command *cobra.Command, path string) error {
	given := command.Flags().Changed
	if o.rule != checkSequential && !given("alpha") {
		o.alpha = checkCalibratedAlpha
	}
	if err := o.validate(given); err != nil {
		return err
	}
	name := fmt.Sprintf("%q", path)
	if path == "-" {
		name = "standard input"
	}
	packet, err := readObservation(command.InOrStdin(), path)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	out := bufio.NewWriter(command.OutOrStdout())
	var result checkResult
	if given("explain") {
		err = o.explain.write(out, packet)
	} else if result, err = o.judge(packet); err == nil {
		err = o.write(out, result)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if err := out.Flush(); err != nil || !result.malicious {
		return err
	}
	return console.ErrBadOutcome
}

func (o checkOptions) validate(given func(flag string) bool) error {
	switch {
	case !slices.Contains([]string{checkSequential, checkThreshold, checkNeymanPearson}, o.rule):
		return fmt.Errorf("--rule %q is not sequential, threshold or neyman-pearson", o.rule)
	case !(o.alpha > 0 && o.alpha < 1):
		return fmt.Errorf("--alpha %v is not between 0 and 1", o.alpha)
	case !(o.pAdv >= 1e-12 && o.pAdv <= 0.5):
		return fmt.Errorf("--p-adv %v is not from 1e-12 to 0.5", o.pAdv)
	case given("p-adv") && o.rule != checkNeymanPearson:
		return errors.New("--p-adv needs --rule neyman-pearson")
	case given("sample") && o.sample < 1:
		return fmt.Errorf("--sample %d is not 1 or more", o.sample)
	}
	return o.explain.validate(given)
}

func readObservation(stdin io.Reader, path string) (packet infer.Packet, err error) {
	if path == "-" {
		return observation.Read(stdin)
	}
	file, err := os.Open(path)
	if err == nil {
		packet, err = observation.Read(file)
		err = errors.Join(err, file.Close())
	}
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err // the caller names the file, and quotes it
	}
	return packet, err
}

func (o checkOptions) judge(packet infer.Packet) (r checkResult, err error) {
	r = checkResult{Version: checkVersion, Verdict: "consistent", Rule: o.rule, Alpha: o.alpha}
	if o.sample > 0 {
		packet, r.Sampled = packet.Sample(o.sample, o.seed)
	}
	if o.rule == checkSequential {
		err = o.judgeSequentially(packet, &r)
	} else {
		err = o.judgeAtOnce(packet, &r)
	}
	if r.malicious {
		r.Verdict = "malicious"
	}
	return r, err
}

func (o checkOptions) judgeSequentially(packet infer.Packet, r *checkResult) error {
	evidence, err := infer.NewEvidence(o.alpha)
	if err != nil {
		return err
	}
	ratios, pStar, err := packet.ScoreFairly(infer.FlipRates(), o.randomData)
	if err != nil {
		return err
	}
	r.SymbolsUsed, r.PStar = evidence.AddSymbols(ratios), pStar.AllPStar()
	r.LogEvidence, r.malicious = finite(evidence.Log()), evidence.Malicious()
	return nil
}

func (o checkOptions) judgeAtOnce(packet infer.Packet, r *checkResult) error {
	if packet.HashDependsOnData() && !o.randomData {
		return errors.New("under a hash that is not linear, this rule holds only if the sources' symbols are random (if they are, add --random-data)")
	}
	statistic := experiment.MeanPStar()
	if o.rule == checkNeymanPearson {
		statistic = experiment.LogLikelihood(o.pAdv)
	}
	threshold, err := statistic.Calibrate(packet, o.alpha, experiment.Seed{User: o.seed})
	if err != nil {
		return err
	}
	scores, err := packet.Score(statistic.Rates)
	if err != nil {
		return err
	}
	value := statistic.Of(scores)
	r.SymbolsUsed, r.PStar = packet.Len(), scores.AllPStar()
	r.Statistic, r.Threshold, r.malicious = finite(value), finite(threshold), value < threshold
	return nil
}

// finite turns an infinity, which JSON lacks, into the largest float.
func finite(x float64) *float64 { return new(max(-math.MaxFloat64, min(x, math.MaxFloat64))) }

func (o checkOptions) write(out io.Writer, r checkResult) error {
	if o.json {
		return json.NewEncoder(out).Encode(r)
	}
	fmt.Fprintf(out, "%s, after %d of %d symbols\n", r.Verdict, r.SymbolsUsed, len(r.PStar))
	switch impossible := slices.Index(r.PStar[:r.SymbolsUsed], 0); {
	case impossible >= 0 && r.malicious:
		if r.Sampled != nil {
			impossible = r.Sampled[impossible]
		}
		fmt.Fprintf(out, "p* is 0 for symbol %d: no honest relay can have sent it\n", impossible)
	case o.rule == checkSequential:
		fmt.Fprintf(out, "log evidence %.2f; at alpha %v, %.2f accuses\n", *r.LogEvidence, o.alpha, -math.Log(o.alpha))
	case o.rule == checkThreshold:
		fmt.Fprintf(out, "mean p* %.4g; at alpha %v, below %.4g accuses\n", *r.Statistic, o.alpha, *r.Threshold)
	default:
		fmt.Fprintf(out, "log likelihood of honest over polluting %.4g; at alpha %v, below %.4g accuses\n", *r.Statistic, o.alpha, *r.Threshold)
	}
	return nil
}
