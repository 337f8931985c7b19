package nodecmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/formats/roster"
)

func newKeygenCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "keygen FILE",
		Short: "Make a node's private key, and print the public key for the roster",
		Long: `Make a node's private key, and print the public key for the roster. Run it on the
node that will use the key. The file gets mode 0600, and is never overwritten.`,
		Example: `  awdog keygen node.key
  awdog keygen --public node.key`,
		Args: console.OneFile("file for the key"),
	}
	existing := command.Flags().Bool("public", false, "make nothing, and print the public key of the one in FILE")
	command.RunE = func(command *cobra.Command, args []string) error {
		obtain := roster.CreateKey
		if *existing {
			obtain = roster.LoadPublicKey
		}
		public, err := obtain(args[0])
		if err == nil {
			_, err = fmt.Fprintln(command.OutOrStdout(), roster.PublicKeyText(public))
		}
		return err
	}
	return command
}
