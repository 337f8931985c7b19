package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/filewatch"
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/sim/air"
	"example.com/awdog/internal/tools/meshinit"
)

func newAirCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "air AIR.yaml",
		Short: "Be the lossy radio medium between the nodes on this machine",
		Long: `Be the lossy radio medium between the nodes on this machine, until stopped.
Edit the links in the file as it runs, to cut the mesh and heal it.
With a bitrate in the file, the nodes share one channel, and frames wait and collide.`,
		Example: "  awdog air mesh/air.yaml --pcap air.pcap",
		Args:    console.OneFile("file, such as mesh/air.yaml"),
	}
	pcap := command.Flags().String("pcap", "", "write every frame, as it was sent, to this `FILE`")
	at := command.Flags().String("pcap-node", "", "write only what this `NODE` sent and heard, with the damage")
	logs := console.NewLogFlags(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := console.CheckOutput(command, "pcap", args[0]); err != nil {
			return err
		}
		ctx, stop := console.UntilSignalled(command.Context())
		defer stop()
		return runAir(ctx, logs.Logger(command), args[0], *pcap, *at)
	}
	return command
}

func runAir(ctx context.Context, log *slog.Logger, path, pcap, at string) (err error) {
	file := filewatch.Before(path)
	config, err := air.Load(path)
	if err != nil {
		return err
	}
	if at != "" {
		if pcap == "" {
			return errors.New("--pcap-node: it goes with --pcap")
		}
		if at, err = findOnAir(config, path, at); err != nil {
			return fmt.Errorf("--pcap-node: %w", err)
		}
	}
	medium, err := air.Listen(config)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if pcap != "" {
		live, failure := capture.CreateLive(pcap, func(err error) { log.Error("fault", "in", "capture", "error", err) })
		if failure != nil {
			return failure
		}
		defer func() { err = live.Close() }()
		recordAir(medium, live, at)
	}
	go file.Watch(ctx, func() {
		if changed, err := air.Load(path); err != nil {
			log.Error("fault", "in", "links", "error", fmt.Errorf("the old ones stay in use: %w", err))
		} else {
			medium.Change(changed)
			log.Info("changed", "nodes", len(changed.Mesh.Names), "noise", changed.Noise.String())
		}
	})
	log.Info("started", "address", medium.Address(), "nodes", len(config.Mesh.Names), "noise", config.Noise.String())
	medium.Run(ctx)
	totals := medium.Totals()
	log.Info("stopped", "frames", totals.Frames, "air_bytes", totals.Bytes, "collisions", totals.Collisions, "queue_drops", totals.QueueDrops)
	return nil
}

// findOnAir returns a node's name. The air's file has no host names, so they come from the roster that init writes beside it.
func findOnAir(config air.Config, path, name string) (string, error) {
	node, err := config.Mesh.Find(name)
	if err != nil {
		if members, unread := roster.Load(filepath.Join(filepath.Dir(path), meshinit.RosterFile)); unread == nil {
			node, err = config.Mesh.Find(members.RosterNames([]string{name})[0])
		}
	}
	if err != nil {
		return "", err
	}
	return config.Mesh.Names[node], nil
}

// recordAir captures the frames at one node, or with no name all that are sent.
func recordAir(medium *air.Air, live *capture.Live, at string) {
	medium.Sent = func(sender string, wire []byte) {
		if at == "" || sender == at {
			live.Record(wire, false)
		}
	}
	medium.Heard = func(hearer string, wire []byte, damaged bool) {
		if hearer == at {
			live.Record(wire, damaged)
		}
	}
}
