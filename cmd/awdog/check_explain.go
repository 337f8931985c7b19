package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/trellis"
)

const maxShown = 64

// checkExplanation shows the paper's inference on one symbol.
type checkExplanation struct {
	symbol, top    int
	dot            bool
	prune, epsilon float64
}

func (e *checkExplanation) addFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.IntVar(&e.symbol, "explain", 0, "show the inference for symbol `I`, counted from 0, instead of a verdict")
	flags.BoolVar(&e.dot, "dot", false, "with --explain: print the trellis as Graphviz DOT")
	flags.IntVar(&e.top, "top", 5, "with --explain: candidates and states to show of each layer")
	flags.Var(newRateFlag(&e.prune, 0), "prune", "with --explain: drop the lightest paths, up to this `weight` in all")
	flags.Var(newRateFlag(&e.epsilon, 0.05), "epsilon", "with --explain: the chance that a ball of the ball test misses")
}

func (e checkExplanation) validate(given func(flag string) bool) error {
	for _, flag := range []string{"dot", "top", "prune", "epsilon"} {
		if given(flag) && !given("explain") {
			return fmt.Errorf("--%s needs --explain and the number of a symbol", flag)
		}
	}
	switch {
	case e.top < 1 || e.top > maxShown:
		return fmt.Errorf("--top %d is not from 1 to %d", e.top, maxShown)
	case !(e.epsilon > 0 && e.epsilon < 1):
		return fmt.Errorf("--epsilon %v is not between 0 and 1", e.epsilon)
	}
	return nil
}

func (e checkExplanation) write(out io.Writer, packet infer.Packet) error {
	t, err := trellis.Pruned(packet, e.symbol, e.prune)
	if err != nil {
		return err
	}
	if e.dot {
		_, err := io.WriteString(out, t.DOT(e.top))
		return err
	}
	radius := experiment.BallRadius(packet, e.epsilon)
	for i := range packet.Links {
		if err := e.writeCandidates(out, packet, &packet.Links[i], radius(&packet.Links[i])); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "trellis: %d edges, %d matched codewords\n", t.Edges, t.Matched())
	if sum, ok := trellis.FourLayer(packet, e.symbol); ok {
		fmt.Fprintf(out, "four-layer graph: its paths sum to %.6g\n", sum)
	}
	switch matched, err := trellis.MatchedInBalls(packet, e.symbol, radius); {
	case err != nil:
		fmt.Fprintf(out, "ball test: not run, since %v\n", err)
	case matched == 0:
		fmt.Fprintf(out, "ball test at epsilon %v: fails, with no mix inside the balls\n", e.epsilon)
	default:
		fmt.Fprintf(out, "ball test at epsilon %v: passes, with %d matched inside the balls\n", e.epsilon, matched)
	}
	if e.prune > 0 {
		fmt.Fprintf(out, "p* is from %.6g to %.6g\n", t.PStar, t.PStar+t.Slack)
	} else {
		fmt.Fprintf(out, "p* = %.6g\n", t.PStar)
	}
	return nil
}

func (e checkExplanation) writeCandidates(out io.Writer, packet infer.Packet, link *infer.Link, radius int) error {
	row, distances := trellis.Transition(packet, link, e.symbol), trellis.Candidates(packet, link, e.symbol)
	candidates := row.Heaviest()
	fmt.Fprintf(out, "%s: coefficient %d, heard %d at BER %v", link.Name, link.Coefficient, link.Heard(e.symbol), link.BER)
	if e.symbol < len(link.Hashes) {
		fmt.Fprintf(out, ", hash %d", link.Hashes[e.symbol])
	}
	if link.BER == 0 {
		fmt.Fprintf(out, ", so it is %d\n\n", candidates[0])
		return nil
	}
	fmt.Fprintf(out, "; %d candidates, ball radius %d\n", len(candidates), radius)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  candidate\twrong bits\tprobability")
	for _, x := range candidates[:min(e.top, len(candidates))] {
		fmt.Fprintf(table, "  %d\t%d\t%.4g\n", x, distances[x], row[x])
	}
	fmt.Fprintln(table)
	return table.Flush()
}
