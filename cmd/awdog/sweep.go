package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/paper/experiment"
)

const (
	sweepHeader  = "n,m,delta,ber,p_adv,trials,mean,std_error,variance,relay_ber,hash,code,adversary,poly,seed,version"
	sweepVersion = 1
	sweepMaxRows = 100_000
)

type sweepOptions struct {
	n, m, delta, trials   *listFlag[int]
	ber, relayBER, pAdv   *listFlag[float64]
	hash, code, adversary *listFlag[string]
	poly                  *listFlag[uint32]
	seed                  *listFlag[uint64]
	shard                 string
}

type sweepRow struct {
	*experiment.Model
	trials int
	seed   uint64
}

func newSweepCommand() *cobra.Command {
	paper := experiment.PaperSetting()
	o := sweepOptions{
		n: newListFlag(parseWhole, paper.N), m: newListFlag(parseWhole, paper.M), delta: newListFlag(parseWhole, paper.Delta),
		ber: newListFlag(input.Number, paper.BER), relayBER: newListFlag(input.Number), pAdv: newListFlag(input.Number, 0, paper.PAdv),
		hash: newListFlag(parseName, paper.Hash), code: newListFlag(parseName, paper.Code), adversary: newListFlag(parseName, paper.Adversary),
		poly: newListFlag(parseUnsigned[uint32], 0), trials: newListFlag(parseWhole, 100_000), seed: newListFlag(parseUnsigned[uint64], 1),
	}
	command := &cobra.Command{
		Use:   "sweep",
		Short: "Measure mean p* over a grid of parameters, as CSV",
		Long: `Run the paper's experiment for every combination of the values given, and print a
row of CSV for each. A trial draws new symbols, coefficients, hash and noise.
A row depends only on its own parameters and seed, whatever the cores or the shard.`,
		Example: `  awdog sweep --n 10 --m 3 --delta 2 --ber 0.1 --p-adv 0,0.1 --trials 100000 --seed 1
  parallel -k awdog sweep --m 1,2,3,4 --shard {}/4 ::: 1 2 3 4 | awk 'NR == 1 || !/^n,/'`,
		Args: console.OnlyFlags,
		RunE: func(command *cobra.Command, _ []string) error { return o.run(command.OutOrStdout()) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(o.n, "n", "bits in a symbol, 1 to 16")
	flags.Var(o.m, "m", "packets in the mix, the watcher's own included")
	flags.Var(o.delta, "delta", "bits of hash, 0 to n")
	flags.Var(o.ber, "ber", "bit error rate of the overheard links; 0.5 is not heard at all")
	flags.Var(o.pAdv, "p-adv", "rate at which the relay flips bits; 0 is honest")
	flags.Var(o.trials, "trials", "symbols to simulate for each row")
	flags.Var(o.relayBER, "relay-ber", "bit error rate at which the relay is heard (default the row's --ber)")
	flags.Var(o.hash, "hash", "affine, affine-odd, parity, polynomial (cubic) or polynomial:DEGREE")
	flags.Var(o.code, "code", "none, hamming, bch:ERRORS or matrix:ROW/ROW/...")
	flags.Var(o.adversary, "adversary", "flip, or stealth for the error that is hardest to see")
	flags.Var(o.poly, "poly", "the field's polynomial with its top bit (default the least primitive one)")
	flags.Var(o.seed, "seed", "for the random numbers")
	flags.StringVar(&o.shard, "shard", "1/1", "print only part `I/N` of the rows, for I from 1 to N")
	return command
}

func (o sweepOptions) run(out io.Writer) error {
	rows, err := o.rows()
	if err != nil {
		return err
	}
	if rows, err = shardOf(rows, o.shard); err != nil {
		return err
	}
	steps := 0.0
	for _, row := range rows {
		steps += row.Steps(float64(row.trials), float64(row.trials))
	}
	if err := experiment.CheckSteps(steps, "lower --trials, or split the rows with --shard"); err != nil {
		return err
	}
	if _, err := fmt.Fprintln(out, sweepHeader); err != nil {
		return err
	}
	for _, row := range rows {
		pStar, err := row.PStar(row.trials, experiment.Seed{User: row.seed})
		if err != nil {
			return err
		}
		// The names were parsed, so they hold nothing that CSV would have to quote.
		if _, err := fmt.Fprintf(out, "%d,%d,%d,%v,%v,%d,%.8g,%.4g,%.6g,%v,%s,%s,%s,%d,%d,%d\n",
			row.N, row.M, row.Delta, row.BER, row.PAdv, row.trials, pStar.Mean, pStar.StdError(), pStar.Variance(),
			row.RelayBER, row.Hash, row.Code, row.Adversary, row.Poly, row.seed, sweepVersion); err != nil {
			return err
		}
	}
	return nil
}

// rows returns every combination, with the last column changing fastest.
func (o sweepOptions) rows() ([]sweepRow, error) {
	s, row := experiment.PaperSetting(), sweepRow{}
	relayBER := axis{1, func(int) {}}
	if o.relayBER.given {
		relayBER = o.relayBER.into(&s.RelayBER)
	}
	axes := []axis{
		o.n.into(&s.N), o.m.into(&s.M), o.delta.into(&s.Delta), o.ber.into(&s.BER), o.pAdv.into(&s.PAdv), o.trials.into(&row.trials),
		relayBER, o.hash.into(&s.Hash), o.code.into(&s.Code), o.adversary.into(&s.Adversary), o.poly.into(&s.Poly), o.seed.into(&row.seed),
	}
	count := 1
	for _, list := range axes {
		if count *= list.length; count > sweepMaxRows {
			return nil, fmt.Errorf("the lists make more rows than the limit of %d", sweepMaxRows)
		}
	}
	rows := make([]sweepRow, count)
	for i := range rows {
		rest := i
		for _, list := range slices.Backward(axes) {
			list.pick(rest % list.length)
			rest /= list.length
		}
		if !o.relayBER.given {
			s.RelayBER = s.BER
		}
		var err error
		if row.Model, err = s.Model(); err != nil {
			return nil, fmt.Errorf("--%w", err)
		}
		if row.trials < 1 {
			return nil, fmt.Errorf("--trials: %d is not 1 or more", row.trials)
		}
		rows[i] = row
	}
	return rows, nil
}

// shardOf cuts the rows in order, so that the parts only need joining.
func shardOf(rows []sweepRow, shard string) ([]sweepRow, error) {
	partText, partsText, _ := strings.Cut(shard, "/")
	part, errPart := strconv.ParseInt(partText, 10, 32)
	parts, errParts := strconv.ParseInt(partsText, 10, 32)
	if errPart != nil || errParts != nil || part < 1 || part > parts {
		return nil, fmt.Errorf("--shard %s is not I/N with I from 1 to N, such as 2/8", input.Quote(shard))
	}
	count := int64(len(rows))
	return rows[count*(part-1)/parts : count*part/parts], nil
}
