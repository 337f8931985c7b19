// Command awdog-node is the part of awdog that a router needs: a node, and the commands that work it.
package main

import (
	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/cli/nodecmd"
)

func main() {
	root := console.NewRoot("awdog-node", "Run a node of an awdog mesh")
	root.CompletionOptions.DisableDefaultCmd = true
	console.AddGroup(root, "Run a node", nodecmd.Commands(nodecmd.Extras{})...)
	console.AddAbout(root)
	console.Main(root)
}
