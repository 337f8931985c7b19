// Command awdog finds the relay that pollutes a network-coded wireless mesh.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit codes. A command that ran and whose answer is bad news returns
// errBadOutcome, having printed that answer itself.
const (
	exitBadOutcome = 1
	exitBadInput   = 2
)

var errBadOutcome = errors.New("bad outcome")

func main() {
	err := newRootCommand().Execute()
	switch {
	case errors.Is(err, errBadOutcome):
		os.Exit(exitBadOutcome)
	case err != nil:
		fmt.Fprintln(os.Stderr, "awdog:", err)
		os.Exit(exitBadInput)
	}
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:           "awdog",
		Short:         "Find the relay that pollutes a network-coded wireless mesh",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
			addCompletions(command)
		}
	}
	group("Try it on a mesh", newSimCommand(), newCompareCommand(), newSurveyCommand())
	group("Run a live mesh", newInitCommand(), newAirCommand(), newNodeCommand(), newSendCommand(), newStatusCommand(), newWebCommand(), newKeygenCommand(), newPardonCommand())
	group("Examine the evidence", newAuditCommand(), newVerifyCommand())
	group("Study the paper", newCheckCommand(), newSweepCommand(), newPaperCommand(), newPlanCommand())
	group("About awdog", newVersionCommand())
	addHelp(root, "About awdog")
	return root
}

// untilSignalled lets a command stop in good order at the first signal. A second one is final.
func untilSignalled(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
