// Package console is what the programs awdog and awdog-node share on the command line:
// exit codes, help, the checks of arguments, and the look of what they print.
package console

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

const (
	exitBadOutcome = 1
	exitBadInput   = 2
)

// ErrBadOutcome is returned by a command that ran, and has itself printed an answer that is bad news.
var ErrBadOutcome = errors.New("bad outcome")

// NewRoot returns a program that has no commands yet.
func NewRoot(name, purpose string) *cobra.Command {
	cobra.EnableCommandSorting = false
	return &cobra.Command{Use: name, Short: purpose, SilenceErrors: true, SilenceUsage: true}
}

// AddGroup lists commands under a title. Their examples are written for awdog, and get the program's own name.
func AddGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		command.Example = strings.ReplaceAll(command.Example, " awdog ", " "+root.Name()+" ")
		root.AddCommand(command)
	}
}

// Main runs a program, and exits with its code if it fails.
func Main(root *cobra.Command) {
	switch err := root.Execute(); {
	case errors.Is(err, ErrBadOutcome):
		os.Exit(exitBadOutcome)
	case err != nil:
		fmt.Fprintf(os.Stderr, "%s: %v\n", root.Name(), err)
		os.Exit(exitBadInput)
	}
}

// UntilSignalled lets a command stop in good order at the first signal. A second one is final.
func UntilSignalled(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
