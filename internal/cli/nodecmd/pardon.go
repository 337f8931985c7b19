package nodecmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
)

func newPardonCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "pardon NODE.yaml RELAY",
		Short: "Lift a running node's verdict on a relay that was repaired",
		Long: `Lift a running node's verdict on a relay that was repaired. The old proof no longer
counts there, and new misbehaviour convicts again. Every node keeps its own verdicts,
so pardon the relay on each, or else give it a new key in the roster.`,
		Example: "  awdog pardon mesh/a/node.yaml b",
		Args:    console.TwoArguments(NodeFile, "relay's name"),
		RunE: func(command *cobra.Command, args []string) error {
			client, err := connect(args[0])
			if err != nil {
				return err
			}
			if err := client.Pardon(command.Context(), args[1]); err != nil {
				return nodeFailure(command, err)
			}
			_, err = fmt.Fprintln(command.OutOrStdout(), args[1], "is pardoned on this node")
			return err
		},
	}
}
