package nodecmd

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/station"
)

func newHostsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "hosts ROSTER",
		Short:   "Print the nodes' IP addresses, as lines for /etc/hosts",
		Example: "  awdog hosts mesh/roster.yaml",
		Args:    console.OneFile("roster, such as mesh/roster.yaml"),
		RunE: func(command *cobra.Command, args []string) error {
			members, err := roster.Load(args[0])
			if err != nil {
				return err
			}
			if members.Frames.Version < 2 {
				return fmt.Errorf("%s: %w", args[0], station.ErrVersion1)
			}
			_, err = io.WriteString(command.OutOrStdout(), members.Hosts())
			return err
		},
	}
}
