package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/fileio/shell"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/sim/medium"
	"example.com/awdog/internal/tools/meshinit"
)

func newInitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "init DIR --topology FILE",
		Short: "Write the keys and files of a mesh that runs on this machine",
		Long: `Write the keys and files of a mesh that runs on this machine: DIR/roster.yaml,
DIR/air.yaml for the emulated medium, and DIR/NODE/node.yaml with a key for each node.`,
		Example: "  awdog init mesh --topology links.csv\n  awdog init mesh --topology links.csv --bitrate 6Mbit/s",
		Args:    console.OneFile("new directory"),
	}
	var mesh meshinit.Mesh
	flags := command.Flags()
	flags.SortFlags = false
	file := flags.String("topology", "", "`FILE` with the mesh's links, or -")
	model := flags.String("noise", noise.Default, noiseHelp)
	flags.Func("bitrate", "make the air one shared channel of this `RATE`, such as 6Mbit/s", func(text string) (err error) {
		mesh.Bitrate, err = medium.ParseBitrate(text)
		return err
	})
	flags.Func("ip", "give the nodes addresses from this `PREFIX`, such as 10.77.0.0/24; they always have IPv6", func(text string) error {
		prefix, err := roster.ParsePrefix(text)
		mesh.Prefixes = append(mesh.Prefixes, prefix)
		return err
	})
	addFrameFlags(flags, &mesh.Frames)
	flags.Uint64Var(&mesh.Seed, "seed", 1, "seed of the air's noise and backoffs")
	_ = command.MarkFlagRequired("topology") // it exists
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		if mesh.Mesh, err = topology.Load(*file); err != nil {
			return err
		}
		if mesh.Noise, err = noise.Parse(withAbsoluteTrace(*model)); err != nil {
			return fmt.Errorf("noise: %w", err)
		}
		mesh.Frames = mesh.Frames.ForNoise(mesh.Noise.Damages())
		printLeftOut(command, mesh.LeftOut)
		nodeDirs, err := meshinit.Write(args[0], mesh)
		if err != nil {
			return err
		}
		first := shell.Line(filepath.Join(args[0], nodeDirs[0], meshinit.NodeFile))
		_, err = fmt.Fprintf(command.OutOrStdout(), "Wrote a mesh of %d nodes. Start the air and each node, and then send:\n\n"+
			"  awdog air %s &\n  for node in %s/*/%s; do awdog node \"$node\" & done\n  awdog send %s FILE --to %s\n",
			len(nodeDirs), shell.Line(filepath.Join(args[0], meshinit.AirFile)), shell.Line(filepath.Clean(args[0])), meshinit.NodeFile,
			first, shell.Line(mesh.Names[len(mesh.Names)-1]))
		return err
	}
	return command
}

// withAbsoluteTrace keeps a trace's path right when it is read from another directory.
func withAbsoluteTrace(noise string) string {
	if kind, path, _ := strings.Cut(noise, ":"); strings.EqualFold(kind, "trace") && path != "" {
		if absolute, err := filepath.Abs(path); err == nil {
			return "trace:" + absolute
		}
	}
	return noise
}
