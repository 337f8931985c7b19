package main

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/figures"
)

func newPaperCommand() *cobra.Command {
	var o figures.Options
	var dir string
	command := &cobra.Command{
		Use:   "paper --out DIR",
		Short: "Remake the paper's figures, and those that it leaves open",
		Long: `Remake the paper's four experiments and measure what it leaves open. Each figure is
written as NAME.svg and NAME.csv, replacing files of those names. The figures are

  ` + strings.Join(figures.Names()[:8], ", ") + ",\n  " + strings.Join(figures.Names()[8:], ", "),
		Example: "  awdog paper --out figures\n  awdog paper --out mine --n 8 --ber 0.02 --only detection,codes",
		Args:    console.OnlyFlags,
		RunE:    func(command *cobra.Command, _ []string) error { return runPaper(command, o, dir) },
	}
	paper, flags := experiment.PaperSetting(), command.Flags()
	flags.SortFlags = false
	flags.StringVar(&dir, "out", "", "`DIR` to write into")
	flags.StringSliceVar(&o.Only, "only", nil, "`list` of figures to make (default all)")
	flags.IntVar(&o.N, "n", paper.N, "bits in a symbol")
	flags.IntVar(&o.M, "m", paper.M, "packets in the mix")
	flags.IntVar(&o.Delta, "delta", paper.Delta, "bits of hash")
	flags.Var(newRateFlag(&o.BER, paper.BER), "ber", "bit error rate of the overheard links")
	flags.Var(newRateFlag(&o.PAdv, paper.PAdv), "p-adv", "rate at which a polluter flips bits")
	flags.Var(newRateFlag(&o.Gamma, 0.01), "gamma", "chance of accusing an honest relay")
	flags.Var(newRateFlag(&o.Epsilon, 0.05), "epsilon", "chance that a ball of the ball test misses")
	flags.IntVar(&o.Trials, "trials", 10_000, "symbols for each point of the paper's figures; the others scale with it")
	flags.Uint64Var(&o.Seed, "seed", 1, "for the random numbers")
	return command
}

func runPaper(command *cobra.Command, o figures.Options, dir string) error {
	if dir == "" {
		return errors.New("paper needs --out DIR, the directory to write the figures into")
	}
	if err := o.Validate(); err != nil {
		return err
	}
	if err := atomicfile.Prepare(dir); err != nil {
		return err
	}
	made, needs, err := o.Make(func(name string) { fmt.Fprintln(command.ErrOrStderr(), "measuring", name) })
	if err != nil {
		return err
	}
	summary, err := paperSummary(o, needs)
	if err != nil {
		return err
	}
	files := []atomicfile.Entry{{Name: "summary.txt", Content: summary}}
	for _, figure := range made {
		svg, errSVG := figure.SVG()
		csv, errCSV := figure.CSV()
		if err := errors.Join(errSVG, errCSV); err != nil {
			return fmt.Errorf("figure %s: %w", figure.Name, err)
		}
		files = append(files, atomicfile.Entry{Name: figure.Name + ".svg", Content: svg}, atomicfile.Entry{Name: figure.Name + ".csv", Content: csv})
	}
	if err := atomicfile.WriteAll(dir, files); err != nil {
		return err
	}
	_, err = fmt.Fprintf(command.OutOrStdout(), "%s\nWrote %d files to %q.\n", summary, len(files), dir)
	return err
}

// paperSummary gives the flags that repeat this run, and the symbols that each setting needs.
func paperSummary(o figures.Options, needs []figures.Need) ([]byte, error) {
	var text bytes.Buffer
	fmt.Fprintf(&text, "awdog paper --n %d --m %d --delta %d --ber %v --p-adv %v --gamma %v --epsilon %v --trials %d --seed %d\n",
		o.N, o.M, o.Delta, o.BER, o.PAdv, o.Gamma, o.Epsilon, o.Trials, o.Seed)
	if len(needs) == 0 {
		return text.Bytes(), nil
	}
	fmt.Fprintf(&text, "\nSymbols needed for gamma %v and beta %v, with their standard error:\n\n", o.Gamma, figures.Beta)
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "hash\tdelta\tcode\twatchers\tadversary\t"+strings.Join(figures.RuleNames[:], "\t"))
	for _, need := range needs {
		fmt.Fprintf(table, "%s\t%d\t%s\t%d\t%s", hashName(need.Setting), need.Delta, need.Code, need.Watchers, need.Adversary)
		for _, symbols := range need.Symbols {
			if symbols.Count == 0 {
				fmt.Fprintf(table, "\tover %d", figures.MostSymbols)
			} else {
				fmt.Fprintf(table, "\t%.0f ± %.1f", symbols.Mean, symbols.StdError())
			}
		}
		fmt.Fprintln(table)
	}
	err := table.Flush()
	return text.Bytes(), err
}
