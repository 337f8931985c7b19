package main

import (
	"slices"
	"strings"

	"example.com/awdog/internal/sim/scenario"
)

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
