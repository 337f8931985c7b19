package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/sim/scenario"
)

// checkOutput refuses, before a long run, the file of a flag if it cannot be
// written or would replace one of the command's other files.
func checkOutput(command *cobra.Command, name string, others ...string) error {
	flag := command.Flags().Lookup(name)
	if !flag.Changed {
		return nil
	}
	path := flag.Value.String()
	if path == "-" {
		return fmt.Errorf("--%s needs a file, since the result goes to standard output", name)
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return fmt.Errorf("--%s: %w", name, err)
	}
	file.Discard()
	if slices.ContainsFunc(others, func(other string) bool { return sameFile(path, other) }) {
		return fmt.Errorf("--%s %q would replace another file that this command reads or writes", name, path)
	}
	return nil
}

// sameFile is false for a device or a pipe, which writing does not replace.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	dirA, errA := os.Stat(filepath.Dir(a))
	dirB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(dirA, dirB) && filepath.Base(a) == filepath.Base(b)
}

// scenarioFiles returns the files that a scenario reads or writes.
func scenarioFiles(spec scenario.Spec) []string {
	files, noises := []string{spec.File, spec.Topology}, []string{spec.Noise}
	for _, flow := range spec.Flows {
		files = slices.Concat(files, flow.Send, flow.Out)
	}
	for _, event := range spec.Events {
		noises = append(noises, event.Noise)
	}
	return append(files, noiseFiles(noises...)...)
}

func noiseFiles(noises ...string) (files []string) {
	for _, noise := range noises {
		if kind, path, _ := strings.Cut(noise, ":"); strings.EqualFold(kind, "trace") {
			files = append(files, path)
		}
	}
	return files
}
