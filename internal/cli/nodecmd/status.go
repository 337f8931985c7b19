package nodecmd

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node"
	"example.com/awdog/internal/node/netjson"
)

const statusTime = 10 * time.Second

func newStatusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "status NODE.yaml",
		Short: "Show a running node's neighbours, flows and verdicts",
		Long: `Show a running node's neighbours, flows and verdicts.

Exit 0, 1 if the node is not running, 2 for bad input.`,
		Example: "  awdog status mesh/a/node.yaml --json",
		Args:    console.OneFile(NodeFile),
	}
	asJSON := command.Flags().Bool("json", false, "print it as JSON")
	asGraph := command.Flags().Bool("netjson", false, "print the mesh as a NetJSON NetworkGraph")
	command.MarkFlagsMutuallyExclusive("json", "netjson")
	command.RunE = func(command *cobra.Command, args []string) error {
		client, err := connect(args[0])
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeoutCause(command.Context(), statusTime, fmt.Errorf("%w: it did not answer within %v", node.ErrNotRunning, statusTime))
		defer cancel()
		status, err := client.Status(ctx)
		switch {
		case err != nil:
			return nodeFailure(command, err)
		case *asGraph:
			return netjson.Write(command.OutOrStdout(), status)
		case *asJSON:
			return console.PrintJSON(command.OutOrStdout(), status)
		}
		_, err = io.WriteString(command.OutOrStdout(), describeStatus(status))
		return err
	}
	return command
}

func describeStatus(status node.Status) string {
	var text strings.Builder
	console.Section(&text, "Node "+status.Node, []string{
		fmt.Sprintf("up for %v, with a path to %s", time.Since(status.Started).Truncate(time.Second), console.Count(int64(len(status.Reachable)), "node")),
	})
	if !status.NextRoster.IsZero() {
		console.Section(&text, "Roster", []string{fmt.Sprintf("version %d is in force, and another roster holds from %s", status.Frames, status.NextRoster.Format(time.RFC3339))})
	}
	if p := status.Packets; len(status.Addresses) > 0 {
		packets := "no packets so far"
		if p != (node.Packets{}) {
			packets = fmt.Sprintf("packets: %d sent, %d received, %d dropped from queues, %d unroutable, %d with foreign addresses, %d malformed",
				p.Sent, p.Received, p.Dropped, p.Unroutable, p.Foreign, p.Malformed)
		}
		console.Section(&text, "IP", []string{strings.Join(status.Addresses, ", "), packets})
	}
	console.Section(&text, "Faults", status.Faults)
	console.Section(&text, "Warnings", status.Warnings)
	neighbours := []string{"node\tquality in\tquality out\trating\tframes checked"}
	for _, n := range status.Neighbours {
		neighbours = append(neighbours, fmt.Sprintf("%s\t%.2f\t%.2f\t%.2f\t%s", n.Node, n.QualityIn, n.QualityOut, n.Rating, console.Grouped(int64(n.CheckedFrames))))
		if n.Via != "" {
			neighbours[len(neighbours)-1] += "\tvia " + n.Via
		}
	}
	if len(status.Neighbours) == 0 {
		neighbours = []string{"none yet"}
	}
	console.Section(&text, "Neighbours", neighbours)
	console.Section(&text, "Flows", console.Shorten(flowLines(status.Flows)))
	var verdicts []string
	for _, v := range status.Convicted {
		verdicts = append(verdicts, fmt.Sprintf("%s convicted by %s, on %s: %s", v.Node, v.By, v.Evidence, v.Detail))
		if v.Proof != "" {
			verdicts = append(verdicts, "  the proof is in "+v.Proof)
		}
	}
	for _, v := range status.Avoided {
		verdicts = append(verdicts, fmt.Sprintf("%s avoided, without a proof: %s", v.Node, v.Detail))
	}
	if len(status.Convicted) == 0 {
		verdicts = append(verdicts, "nobody convicted")
	}
	console.Section(&text, "Verdicts", verdicts)
	var suspects []string
	for _, s := range status.Suspects {
		suspects = append(suspects, console.SuspectLine(s.From, s.To, s.Detail))
	}
	console.Section(&text, console.SuspectsTitle, console.Shorten(suspects))
	return text.String()
}

func flowLines(flows []node.Flow) (lines []string) {
	for _, f := range flows {
		state := console.Count(f.Generations, "generation") + " so far"
		if f.Ended {
			state = "ended"
		} else if f.Name != "" {
			state = input.Quote(f.Name) + ", " + console.Count(f.Bytes, "byte") + " so far"
		}
		if len(f.Members) > 0 {
			state += "\t" + f.Route()
		}
		lines = append(lines, fmt.Sprintf("%s to %s\t%s", f.From, strings.Join(f.To, ", "), state))
	}
	return lines
}
