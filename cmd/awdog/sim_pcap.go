package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
)

func addPcapFlags(command *cobra.Command) {
	command.Flags().String("pcap", "", "`FILE` for every frame as it was sent; the roster goes beside it, as NAME.roster.yaml")
	command.Flags().String("pcap-node", "", "capture only what this `NODE` sent and heard, noise included")
}

// simulateAndCapture is simulateAndRecord, with the capture that the flags of addPcapFlags ask for.
func simulateAndCapture(command *cobra.Command, spec scenario.Spec, run sim.Scenario) (*sim.Result, error) {
	pathFlag, nodeFlag := command.Flags().Lookup("pcap"), command.Flags().Lookup("pcap-node")
	if !pathFlag.Changed {
		if nodeFlag.Changed {
			return nil, errors.New("--pcap-node needs --pcap FILE")
		}
		return simulateAndRecord(command, spec, run)
	}
	path, listener := pathFlag.Value.String(), sim.WholeMedium
	others := append(scenarioFiles(spec), command.Flags().Lookup("events").Value.String(), command.Flags().Lookup("report").Value.String())
	if err := console.CheckOutput(command, "pcap", others...); err != nil {
		return nil, err
	}
	if nodeFlag.Changed {
		var err error
		if listener, err = run.Mesh.Find(nodeFlag.Value.String()); err != nil {
			return nil, fmt.Errorf("--pcap-node: %w", err)
		}
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	files := []*atomicfile.File{file}
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() { // nothing is beside a pipe
		roster, err := stageRoster(&run, strings.TrimSuffix(path, filepath.Ext(path))+".roster.yaml", others)
		if err != nil {
			return nil, err
		}
		defer roster.Discard()
		files = append(files, roster)
	}
	buffered := bufio.NewWriterSize(file, 1<<16) // which keeps the first error for Flush
	writer, err := capture.NewWriter(buffered)
	if err != nil {
		return nil, err
	}
	run.Observers = append(run.Observers, sim.Tap(writer, listener))
	result, err := simulateAndRecord(command, spec, run)
	if err == nil {
		err = buffered.Flush()
	}
	for _, file := range files {
		if err == nil {
			err = file.Commit()
		}
	}
	return result, err
}

func stageRoster(run *sim.Scenario, path string, others []string) (*atomicfile.File, error) {
	if slices.ContainsFunc(others, func(other string) bool { return console.SameFile(path, other) }) {
		return nil, fmt.Errorf("the capture's roster, %q, would replace another file that this command reads or writes", path)
	}
	roster, err := run.Roster()
	if err != nil {
		return nil, err
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	if _, err := file.Write(roster.Marshal()); err != nil {
		file.Discard()
		return nil, err
	}
	return file, nil
}
