package sim_test

import (
	"cmp"
	"flag"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

var (
	full         = flag.Bool("full", false, "run every seed behind the figures in the docs")
	frameVersion = flag.Int("frames", frame.Version, "the version of the frames, where a test names none")
	sample       = flag.Bool("sample", false, "run the sample of those seeds that CI does")
)

// effort picks a number for a plain go test, for CI, and for the figures in the docs.
func effort[T any](quick, inCI, inFull T) T {
	switch {
	case *full:
		return inFull
	case *sample:
		return inCI
	}
	return quick
}

func needSample(t *testing.T) {
	t.Helper()
	if !*sample && !*full {
		t.Skip("takes a while; run with -sample or -full")
	}
}

const megabyte = 1_000_000

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func shared(t testing.TB, name string) string {
	t.Helper()
	path := "../../../shared/data/" + name
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no shared data: %v", err)
	}
	return path
}

func leipzig(t testing.TB) *topology.Mesh {
	return must(topology.Load(shared(t, "topologies/leipzig.meshviewer.json")))
}

func paperMesh() *topology.Mesh { return must(topology.Load("testdata/paper.csv")) }

// mesh reads rows of from,to,quality[,ber], divided by spaces.
func mesh(rows string) *topology.Mesh {
	text := "from,to,quality,ber\n"
	for row := range strings.FieldsSeq(rows) {
		text += row + strings.Repeat(",", 3-strings.Count(row, ",")) + "\n"
	}
	return must(topology.Parse(strings.NewReader(text)))
}

func nodes(m *topology.Mesh, names string) (found []int) {
	for name := range strings.SplitSeq(names, ",") {
		found = append(found, must(m.Find(name)))
	}
	return found
}

// scenario is one flow, with adversaries written as on the command line.
func scenario(m *topology.Mesh, from, to string, size int64, adversaries ...string) sim.Scenario {
	s := sim.Scenario{Mesh: m, Noise: noiseOf(noise.Default), Alpha: 1e-6, CheckRate: 1, Seed: 1}
	s.Flows = []sim.Flow{sim.RandomFlow(nodes(m, from), nodes(m, to), size)}
	for _, text := range adversaries {
		node, kind, _ := strings.Cut(text, ":")
		s.Adversaries = append(s.Adversaries, sim.Adversary{Node: must(m.Find(node)), Spec: must(adversary.Parse(kind))})
	}
	return s
}

func noiseOf(spec string) *noise.Noise { return must(noise.Parse(spec)) }

// withoutAdversaries is the clean run on the mesh that lacks the adversaries.
func withoutAdversaries(s sim.Scenario) sim.Scenario {
	for _, a := range s.Adversaries {
		s.Mesh = s.Mesh.Without(a.Node)
	}
	s.Adversaries = nil
	return s
}

func run(t testing.TB, s sim.Scenario) *sim.Result { return runAll(t, []sim.Scenario{s})[0] }

func runSeeds(t testing.TB, s sim.Scenario, seeds int) []*sim.Result {
	all := slices.Repeat([]sim.Scenario{s}, seeds)
	for i := range all {
		all[i].Seed = uint64(i + 1)
	}
	return runAll(t, all)
}

// withFrames chooses the frames as the sim command does.
func withFrames(s sim.Scenario) sim.Scenario {
	if s.Frames.Version != 0 {
		return s
	}
	s.Frames.Version, s.Frames.HeaderBER = *frameVersion, cmp.Or(s.Frames.HeaderBER, frame.UnsetBER)
	s.Frames = s.Frames.ForNoise(s.Noise.Damages())
	return s
}

func runAll(t testing.TB, all []sim.Scenario) []*sim.Result {
	t.Helper()
	results, errs := make([]*sim.Result, len(all)), make([]error, len(all))
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i, s := range all {
		cores <- struct{}{}
		running.Go(func() {
			results[i], errs[i] = sim.Run(t.Context(), withFrames(s))
			<-cores
		})
	}
	running.Wait()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
	return results
}

func named(verdicts []sim.Verdict) string {
	var names []string
	for _, v := range verdicts {
		names = append(names, v.Node)
	}
	slices.Sort(names)
	return strings.Join(names, ",")
}

// singledOut names the nodes that are convicted or avoided, or else those that left a challenge unanswered.
func singledOut(r *sim.Result) string {
	if verdicts := slices.Concat(r.Convicted, r.Avoided); len(verdicts) > 0 {
		return named(verdicts)
	}
	var names []string
	for _, s := range r.Suspects {
		if strings.Contains(s.Detail, "did not show") {
			names = append(names, s.From)
		}
	}
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ",")
}

// honest returns the verdicts on nodes that are no adversaries.
func honest(r *sim.Result, verdicts []sim.Verdict) []sim.Verdict {
	return slices.DeleteFunc(slices.Clone(verdicts), func(v sim.Verdict) bool {
		return slices.ContainsFunc(r.Adversaries, func(c sim.Culprit) bool { return c.Node == v.Node })
	})
}

// wantIntact checks a run that has to deliver, with exactly these nodes convicted.
func wantIntact(t *testing.T, r *sim.Result, convicted string) {
	t.Helper()
	if !r.Intact || named(r.Convicted) != convicted {
		t.Fatalf("seed %d: intact %v (%s), convicted %q; want intact and %q", r.Seed, r.Intact, r.Reason, named(r.Convicted), convicted)
	}
}

// medianPolluted checks that every run convicted the node on that evidence, and returns after how many frames.
func medianPolluted(t *testing.T, results []*sim.Result, node, evidence string) int {
	t.Helper()
	var frames []int
	for _, r := range results {
		wantIntact(t, r, node)
		if r.Convicted[0].Evidence != evidence {
			t.Errorf("seed %d: convicted on %s, want %s", r.Seed, r.Convicted[0].Evidence, evidence)
		}
		frames = append(frames, r.Convicted[0].PollutedFrames)
	}
	return median(frames)
}

// median rounds up, so that it never flatters.
func median(values []int) int { return slices.Sorted(slices.Values(values))[len(values)/2] }

func meanAir(results []*sim.Result) (mean float64) {
	for _, r := range results {
		mean += float64(r.AirBytes) / float64(len(results))
	}
	return mean
}

func payloadSize() int64 { return int64(must(frame.NewFormat(frame.Options{})).PayloadSize()) }
