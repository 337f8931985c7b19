// Package nodecmd is the commands that run and work a live node, for both awdog and awdog-node.
// It must not import the root package, which would bring HTTP and Prometheus to a router.
package nodecmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/node"
)

// NodeFile names the argument of a command that works on one node.
const NodeFile = "node's file, such as mesh/a/node.yaml"

// Extras are the parts that are too large for a router. Each may be nil.
type Extras struct {
	Metrics node.Service
	// Progress starts to show how many of a file's bytes are confirmed. A total of 0 is unknown.
	// Show is nil if there is nowhere to show it.
	Progress func(total int64) (show func(confirmed int64), finish func())
}

// Commands returns them all.
func Commands(extras Extras) []*cobra.Command {
	return []*cobra.Command{newNodeCommand(extras.Metrics), newSendCommand(extras), newStatusCommand(), newKeygenCommand(), newPardonCommand(), newDoctorCommand(extras.Metrics), newHostsCommand()}
}

// loadToRun reads the file of a node that this program is to run.
func loadToRun(path string, metrics node.Service) (node.Config, error) {
	config, err := node.LoadConfig(path)
	if err == nil && config.Metrics != "" && metrics == nil {
		err = fmt.Errorf("%s: this program serves no metrics; remove that key, or run the node with awdog", path)
	}
	return config, err
}
