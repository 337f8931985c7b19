package nodecmd

import (
	"errors"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/node"
)

func connect(path string) (*node.Client, error) {
	config, err := node.LoadConfig(path)
	return &node.Client{StateDir: config.State}, err
}

// nodeFailure tells what went wrong in the mesh from what the user got wrong.
func nodeFailure(command *cobra.Command, err error) error {
	if errors.Is(err, node.ErrNotDelivered) || errors.Is(err, node.ErrNotRunning) {
		command.PrintErrln(command.Root().Name()+":", err)
		return console.ErrBadOutcome
	}
	return err
}
