package nodecmd

import (
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/node"
)

func newNodeCommand(metrics node.Service) *cobra.Command {
	command := &cobra.Command{
		Use:   "node NODE.yaml",
		Short: "Run a node: relay, watch the neighbours, and store what arrives",
		Long: `Run a node until it is stopped: relay for the mesh, watch the neighbours, and
store what arrives. It logs to standard error. SIGHUP makes it read its files
again, and SIGTERM stops it cleanly.`,
		Example: `  awdog node mesh/a/node.yaml
  awdog node mesh/b/node.yaml --adversary flip=0.1`,
		Args: console.OneFile(NodeFile),
	}
	flags := command.Flags()
	flags.SortFlags = false
	drill := flags.StringArray("adversary", nil, "misbehave as a drill: `KIND[=RATE]`, with @TIME to begin later; may repeat. Kinds: "+strings.Join(adversary.Kinds(), ", "))
	pcap := flags.String("pcap", "", "write all that the node hears and sends to this `FILE`")
	var services []node.Service
	var metricsAt string
	if metrics != nil {
		services = append(services, metrics)
		flags.StringVar(&metricsAt, "metrics", "", "serve /metrics and /healthz at this `ADDRESS`, such as 127.0.0.1:9177")
	}
	logs := console.NewLogFlags(flags)
	command.RunE = func(command *cobra.Command, args []string) error {
		logger := logs.Logger(command)
		load := func() (node.Config, error) {
			config, err := loadToRun(args[0], metrics)
			if err != nil {
				return config, err
			}
			config.Adversary, config.Capture, config.Logger, config.AwaitInterface = *drill, *pcap, logger, true
			if flags.Changed("metrics") {
				config.Metrics = metricsAt
			}
			return config, console.CheckOutput(command, "pcap", args[0], config.Key, config.Roster)
		}
		ctx, stop := console.UntilSignalled(command.Context())
		defer stop()
		reload := make(chan os.Signal, 1)
		signal.Notify(reload, syscall.SIGHUP)
		defer signal.Stop(reload)
		return node.Run(ctx, load, reload, services...)
	}
	return command
}
