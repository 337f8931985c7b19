// Command awdog finds the relay that pollutes a network-coded wireless mesh.
package main

import (
	"slices"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/cli/nodecmd"
	"example.com/awdog/internal/node/metrics"
)

func main() { console.Main(newRootCommand()) }

func newRootCommand() *cobra.Command {
	root := console.NewRoot("awdog", "Find the relay that pollutes a network-coded wireless mesh")
	group := func(title string, commands ...*cobra.Command) {
		console.AddGroup(root, title, commands...)
		for _, command := range commands {
			addCompletions(command)
		}
	}
	extras := nodecmd.Extras{Metrics: metrics.Serve, Progress: showBytes}
	group("Try it on a mesh", newSimCommand(), newCompareCommand(), newSurveyCommand())
	group("Run a live mesh", slices.Concat([]*cobra.Command{newInitCommand(), newAirCommand()}, nodecmd.Commands(extras), []*cobra.Command{newWebCommand()})...)
	group("Examine the evidence", newAuditCommand(), newVerifyCommand())
	group("Study the paper", newCheckCommand(), newSweepCommand(), newPaperCommand(), newPlanCommand())
	console.AddAbout(root)
	return root
}
