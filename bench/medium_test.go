package main

import (
	"errors"
	"io/fs"
	"testing"

	"example.com/awdog/internal/sim"
)

// BenchmarkLeipzigOnTheSharedMedium is one flow of 1 MB, while every node of the town probes and
// floods its adverts. The time includes their finding each other. The target is 30 s of CPU.
func BenchmarkLeipzigOnTheSharedMedium(b *testing.B) {
	f, err := flowChoice{"../../shared/data/topologies/leipzig.meshviewer.json", "n056", "n223"}.load()
	if errors.Is(err, fs.ErrNotExist) {
		b.Skipf("no shared data: %v", err)
	} else if err != nil {
		b.Fatal(err)
	}
	seed, began := uint64(0), processTime()
	for b.Loop() {
		seed++
		s := f.simulation(seed, megabyte)
		s.Medium = sim.Shared
		s.result, s.err = sim.Run(b.Context(), s.Scenario)
		if err := s.check(); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric((processTime()-began).Seconds()/float64(b.N), "cpu-s/op")
}
