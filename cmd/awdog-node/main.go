// Command awdog-node is the part of awdog that a router needs: a node, and the commands that work it.
package main

import (
	"os"
	"runtime/debug"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/cli/nodecmd"
)

// gcPercent keeps the heap near what is in use. A router is shorter of memory than of time for
// the collector, since a frame's way through the node allocates little.
const gcPercent = 30

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	root := console.NewRoot("awdog-node", "Run a node of an awdog mesh")
	root.CompletionOptions.DisableDefaultCmd = true
	console.AddGroup(root, "Run a node", nodecmd.Commands(nodecmd.Extras{})...)
	console.AddAbout(root)
	console.Main(root)
}
