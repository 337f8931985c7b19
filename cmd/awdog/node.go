package main

import (
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog"
	"example.com/awdog/internal/faults/adversary"
)

const nodeFile = "node's file, such as mesh/a/node.yaml"

func newNodeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "node NODE.yaml",
		Short: "Run a node: relay, watch the neighbours, and store what arrives",
		Long: `Run a node until it is stopped: relay for the mesh, watch the neighbours, and
store what arrives. It logs to standard error, and SIGTERM stops it cleanly.`,
		Example: `  awdog node mesh/a/node.yaml
  awdog node mesh/b/node.yaml --adversary flip=0.1`,
		Args: oneFile(nodeFile),
	}
	flags := command.Flags()
	flags.SortFlags = false
	drill := flags.StringArray("adversary", nil, "misbehave as a drill: `KIND[=RATE]`; may repeat. Kinds: "+strings.Join(adversary.Kinds(), ", "))
	pcap := flags.String("pcap", "", "write all that the node hears and sends to this `FILE`")
	metrics := flags.String("metrics", "", "serve /metrics and /healthz at this `ADDRESS`, such as 127.0.0.1:9177")
	logs := newLogFlags(flags)
	command.RunE = func(command *cobra.Command, args []string) error {
		config, err := awdog.LoadConfig(args[0])
		if err != nil {
			return err
		}
		if err := checkOutput(command, "pcap", args[0], config.Key, config.Roster); err != nil {
			return err
		}
		config.Adversary, config.Capture, config.Logger = *drill, *pcap, logs.logger(command)
		override(flags, "metrics", &config.Metrics, *metrics)
		ctx, stop := untilSignalled(command.Context())
		defer stop()
		node, err := awdog.Start(config)
		if err != nil {
			return err
		}
		<-ctx.Done()
		return node.Close()
	}
	return command
}
