package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/samplesize"
)

const planVersion = 1

type planOptions struct {
	setting experiment.Setting
	goal    samplesize.Goal
	hashes  *listFlag[string]
	deltas  *listFlag[int]
	json    bool
}

// planResult is what plan prints as JSON.
type planResult struct {
	Version    int          `json:"version"`
	Seed       uint64       `json:"seed"`
	Relays     int          `json:"relays"`
	Rounds     int          `json:"rounds"`
	RoundAlpha float64      `json:"round_alpha"`
	RoundBeta  float64      `json:"round_beta"`
	Best       *planChoice  `json:"best"`
	Choices    []planChoice `json:"choices"`
}

type planChoice struct {
	Hash     string `json:"hash"`
	Delta    int    `json:"delta"`
	Feasible bool   `json:"feasible"`
	*samplesize.Answer
}

func newPlanCommand() *cobra.Command {
	o := planOptions{
		setting: experiment.PaperSetting(),
		hashes:  newListFlag(parseName, experiment.AffineOdd, experiment.Parity),
		deltas:  newListFlag(parseWhole, 0, 1, 2, 4),
	}
	command := &cobra.Command{
		Use:   "plan",
		Short: "Find how many symbols to check, with which hash, at what overhead",
		Long: `Find, for each hash, how many symbols the sequential test of "awdog check" needs to
miss at most beta of the polluters while it accuses at most gamma of the honest
relays. Each answer is then checked on freshly simulated relays.

Exit 0, 1 if no hash meets the goal, 2 for bad input.`,
		Example: "  awdog plan --ber 0.1 --m 3 --p-adv 0.1 --gamma 0.01 --beta 0.01\n  awdog plan --n 8 --m 4 --ber 0.01 --p-adv 0.02 --adversary stealth --gamma 1e-6",
		Args:    console.OnlyFlags,
		RunE:    func(command *cobra.Command, _ []string) error { return o.run(command) },
	}
	s, flags := &o.setting, command.Flags()
	flags.SortFlags = false
	flags.Var(newRateFlag(&s.BER, s.BER), "ber", "bit error rate of the overheard links")
	flags.Var(newRateFlag(&s.RelayBER, 0), "relay-ber", "bit error rate at which the relay is heard (default --ber)")
	flags.IntVar(&s.N, "n", s.N, "bits in a symbol")
	flags.IntVar(&s.M, "m", s.M, "packets in the mix")
	flags.Var(newRateFlag(&s.PAdv, s.PAdv), "p-adv", "rate at which the polluter flips bits")
	flags.StringVar(&s.Adversary, "adversary", s.Adversary, "flip, or stealth for the error that is hardest to see")
	flags.Var(newRateFlag(&o.goal.Gamma, 0.01), "gamma", "highest chance of accusing an honest relay")
	flags.Var(newRateFlag(&o.goal.Beta, 0.01), "beta", "highest chance of missing a polluter")
	flags.Var(o.hashes, "hash", "hashes to try, named as for sweep")
	flags.Var(o.deltas, "delta", "widths of hash to try")
	flags.StringVar(&s.Code, "code", s.Code, "none, hamming, bch:ERRORS or matrix:ROW/ROW/...")
	flags.IntVar(&s.Watchers, "watchers", s.Watchers, "sources that pool their evidence")
	flags.IntVar(&o.goal.PacketSymbols, "packet-symbols", 1100, "symbols in a packet's payload")
	flags.IntVar(&o.goal.MaxSymbols, "max-symbols", 5000, "give up on a hash that needs more symbols")
	flags.IntVar(&o.goal.Relays, "relays", 2000, "relays to simulate, for the search and for each check")
	flags.Uint64Var(&o.goal.Seed, "seed", 1, "for the random numbers")
	flags.BoolVar(&o.json, "json", false, "print JSON")
	return command
}

func (o planOptions) run(command *cobra.Command) error {
	if !command.Flags().Changed("relay-ber") {
		o.setting.RelayBER = o.setting.BER
	}
	models, err := o.models()
	if err != nil {
		return fmt.Errorf("--%w", err)
	}
	if err := o.goal.Validate(models); err != nil {
		return err
	}
	g := o.goal
	result := planResult{Version: planVersion, Seed: g.Seed, Relays: g.Relays, Rounds: g.Rounds(), RoundAlpha: g.RoundGamma(), RoundBeta: g.RoundBeta()}
	answers := make([]*samplesize.Answer, len(models))
	for i, m := range models {
		fmt.Fprintf(command.ErrOrStderr(), "simulating hash %s, delta %d\n", hashName(m.Setting), m.Delta)
		if answers[i], err = g.Answer(m); err != nil {
			return err
		}
		result.Choices = append(result.Choices, planChoice{hashName(m.Setting), m.Delta, answers[i] != nil, answers[i]})
	}
	if best := g.Best(answers); best >= 0 {
		result.Best = &result.Choices[best]
	}
	out := bufio.NewWriter(command.OutOrStdout())
	if o.json {
		err = json.NewEncoder(out).Encode(result)
	} else {
		err = o.write(out, result)
	}
	if err = errors.Join(err, out.Flush()); err == nil && result.Best == nil {
		return console.ErrBadOutcome
	}
	return err
}

func (o planOptions) models() (models []*experiment.Model, err error) {
	s := o.setting
	for _, s.Delta = range o.deltas.values {
		if s.Delta > max(s.N, 0) && !o.deltas.given {
			continue
		}
		for _, s.Hash = range o.hashes.values {
			m, err := s.Model()
			if err != nil {
				return nil, err
			}
			if !slices.ContainsFunc(models, func(tried *experiment.Model) bool {
				return tried.Delta == s.Delta && hashName(tried.Setting) == hashName(s)
			}) {
				models = append(models, m)
			}
		}
	}
	return models, nil
}

func hashName(s experiment.Setting) string {
	if s.Delta == 0 {
		return "none"
	}
	return s.Hash
}

func (o planOptions) write(out io.Writer, r planResult) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "hash\tdelta\tsymbols\tmedian\thash bits\toverhead\tmissed\taccused")
	for _, c := range r.Choices {
		if c.Feasible {
			fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%.1f%%\t%d\t%d\n", c.Hash, c.Delta, c.Symbols, c.Median, c.HashBits, 100*c.Overhead, c.Missed, c.Accused)
		} else {
			fmt.Fprintf(table, "%s\t%d\tover %d\t-\t-\t-\t-\t-\n", c.Hash, c.Delta, o.goal.MaxSymbols)
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(out, "\nOverhead is the hash bits of the checked symbols, over a payload of %d symbols.\n", o.goal.PacketSymbols)
	fmt.Fprintf(out, "Missed is of %d fresh polluters (the goal is a mean of %.3g or less), and accused\nof as many honest relays (%.3g or less).\n\n",
		r.Relays, r.RoundBeta*float64(r.Relays), r.RoundAlpha*float64(r.Relays))
	if r.Best == nil {
		fmt.Fprintln(out, "No hash meets the goal. Try a wider --delta, more --watchers, a --code or more --max-symbols.")
		return nil
	}
	hash := fmt.Sprintf("a %d-bit %s hash", r.Best.Delta, r.Best.Hash)
	if r.Best.Delta == 0 {
		hash = "no hash"
	}
	fmt.Fprintf(out, "Check %d symbols at alpha %.3g with %s, for %.1f%% overhead.\n", r.Best.Symbols, r.RoundAlpha, hash, 100*r.Best.Overhead)
	if r.Rounds > 1 {
		fmt.Fprintf(out, "Do that %d times, each on other packets, and accuse if any of them does.\n", r.Rounds)
	}
	return nil
}
