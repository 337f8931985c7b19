package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"example.com/awdog"
	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/cli/nodecmd"
	"example.com/awdog/internal/tools/web"
)

func newWebCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "web NODE.yaml",
		Short: "Serve a live map of the mesh as a running node knows it",
		Long: `Serve a live map of the mesh as a running node knows it: links, flows, traffic,
suspects, warnings, and each verdict with its proof. The page is on loopback, needs
no internet, and changes nothing. It runs until it is stopped.`,
		Example: "  awdog web mesh/a/node.yaml\n  awdog web mesh/d/node.yaml --listen 127.0.0.1:0",
		Args:    console.OneFile(nodecmd.NodeFile),
	}
	address := command.Flags().String("listen", web.DefaultAddress, "serve at this loopback `ADDRESS`; port 0 takes any that is free")
	command.RunE = func(command *cobra.Command, args []string) error {
		config, err := awdog.LoadConfig(args[0])
		if err != nil {
			return err
		}
		ctx, stop := console.UntilSignalled(command.Context())
		defer stop()
		listener, err := web.Listen(*address)
		if err != nil {
			return fmt.Errorf("--listen: %w", err)
		}
		fmt.Fprintf(command.OutOrStdout(), "The map is at http://%s/ until you press Ctrl-C.\n", listener.Addr())
		return web.Serve(ctx, listener, config, append([]string{"awdog"}, os.Args[1:]...))
	}
	return command
}
