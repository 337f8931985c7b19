package scenario_test

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
)

// beside writes a scenario next to a copy of the test data, and returns its path.
func beside(t testing.TB, text string) string {
	dir := t.TempDir()
	path := filepath.Join(dir, "run.yaml")
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func build(path string) (scenario.Spec, sim.Scenario, error) {
	spec, err := scenario.Load(path)
	if err != nil {
		return spec, sim.Scenario{}, err
	}
	run, err := spec.Build()
	return spec, run, err
}

func TestVersionOneStaysReadable(t *testing.T) {
	in := func(name string) string { return filepath.Join("testdata", name) }
	spec, run, err := build(in("version1.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	want := scenario.Spec{
		File: in("version1.yaml"), Topology: in("mesh.csv"), Seed: 7, Medium: "ideal", Defence: "full", Noise: "bsc:0.005", Alpha: 1e-4, CheckRate: 0.9,
		Frames: frame.Options{Version: frame.Version, Parity: 8, HeaderBER: 0.01, Delta: 1, DeltaSample: 16}, Linger: true,
		Adversaries: []string{"b:flip=0.2", "e:silent"},
		Flows: []scenario.Flow{
			{From: []string{"a", "e"}, To: []string{"d"}, Size: 20_000},
			{
				From: []string{"d"}, To: []string{"a", "c"}, Send: []string{in("mesh.csv")}, Out: []string{in("copy.csv")},
				Size: scenario.DefaultSize, Start: 1500 * time.Millisecond,
			},
		},
		Events: []scenario.Event{
			{At: 100 * time.Millisecond, Join: []string{"f"}, Noise: "trace:" + in("errors.hex")},
			{At: time.Second, Fail: []string{"f"}, Links: []scenario.Link{
				{From: "a", To: "c", Quality: 0.9}, {From: "c", To: "a", Quality: 0.5, BER: new(0.002), OneWay: true},
			}},
		},
	}
	if !reflect.DeepEqual(spec, want) {
		t.Errorf("got  %+v\nwant %+v", spec, want)
	}
	links := []topology.Link{{From: 0, To: 2, Quality: 0.9}, {From: 2, To: 0, Quality: 0.9}, {From: 2, To: 0, Quality: 0.5, BER: 0.002, HasBER: true}}
	if !slices.Equal(run.Changes[1].Links, links) || run.Changes[0].Noise == nil || run.Changes[1].Noise != nil {
		t.Errorf("changes %+v", run.Changes)
	}
}

func TestTheSampleRunsAndWritesItsFile(t *testing.T) {
	dir := filepath.Dir(beside(t, ""))
	spec, run, err := build(filepath.Join(dir, "version1.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	files, err := spec.Open(&run)
	if err != nil {
		t.Fatal(err)
	}
	defer files.Close()
	result, err := sim.Run(t.Context(), run)
	if err != nil || !result.Intact || len(result.Convicted) != 1 || files.Commit(result) != nil {
		t.Fatalf("%+v, %v", result, err)
	}
	sent, _ := os.ReadFile(filepath.Join(dir, "mesh.csv"))
	if got, err := os.ReadFile(filepath.Join(dir, "copy.csv")); err != nil || !slices.Equal(got, sent) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNodesMayBeListedAsInAFlag(t *testing.T) {
	_, run, err := build(beside(t, "topology: mesh.csv\nflows:\n  from: a, e\n  to: d"))
	if err != nil || len(run.Flows[0].Sources) != 2 || run.Flows[0].Sources[1].Node != 4 {
		t.Errorf("%+v, %v", run.Flows, err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	const flow = "flows: {from: a, to: d}\n"
	for text, want := range map[string]string{
		"seed: 1":                                         "lacks the key flows",
		"flows: {from: a}":                                "line 2, column 8: flows lacks the key to",
		"flows: {from: a, to: d, size: 1.5}":              `"1.5" is not a whole number of bytes`,
		"flows: {from: a, to: d, size: 1, send: x}":       "has both size and send",
		"flows: {from: [a, e], to: d, send: x}":           "1 to send, but 2 in from",
		"flows: {from: a, to: d, out: [x, y]}":            "2 in out, but 1 in from",
		"flows: [{from: a, to: d}, {from: a, to: dd}]":    `flow 2: to: no node is called "dd"`,
		flow + "defence: some":                            "line 3, column 10: defence is wrong",
		flow + "noise: bsc:3":                             "line 3, column 8: noise is wrong",
		flow + "noise: trace:mesh.csv":                    "mesh.csv: line 1: not pairs of hexadecimal digits",
		flow + "adversaries: b":                           "write NODE:KIND",
		flow + "adversaries: z:bit":                       `no node is called "z"`,
		flow + "events: {fail: b}":                        "lacks the key at",
		flow + "events: {at: 3, fail: b}":                 "is not a time such as",
		flow + "events: {at: 3s, fail: b, join: [c, b]}":  "b both fails and joins",
		flow + "events: {at: 0, links: {from: a, to: b}}": "lacks the key quality",
		flow + "version: 3":                               "use a newer one",
	} {
		path := beside(t, "topology: mesh.csv\n"+text)
		if _, _, err := build(path); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]scenario.Size{
		"0": 0, "5000": 5000, "1e3": 1000, "64kB": 64_000, "1.5 MB": 1_500_000, "2MiB": 2 << 20, "64GiB": 1 << 36, "7b": 7,
		"": -1, "-1": -1, "1,000": -1, "0.5": -1, "1.2.3": -1, "65GiB": -1, "1e999": -1, "1TB": -1,
	} {
		got := scenario.Size(-1)
		if err := got.Set(text); got != want || (err == nil) != (want >= 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}

// Whatever builds can be run, and hands over no wrong byte under a defence.
func FuzzScenario(f *testing.F) {
	sample, err := os.ReadFile("testdata/version1.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(sample))
	f.Add("flows: [&f {from: roof, to: base, start: 2h}, *f]\nadversaries: [mast:ghost, mill:replay]\nevents: {at: 0, fail: tower}")
	path := beside(f, "")
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		spec, err := scenario.Load(path)
		if err != nil {
			return
		}
		// The fuzzer may name any file, so none is opened.
		spec.Topology, spec.Noise = map[bool]string{true: "testdata/mesh.csv"}[spec.Topology != ""], "bsc:0.01"
		spec.Events = slices.DeleteFunc(spec.Events, func(e scenario.Event) bool { return strings.HasPrefix(e.Noise, "trace:") })
		for i := range spec.Flows {
			spec.Flows[i].Size %= 3000
		}
		run, err := spec.Build()
		if err != nil {
			return
		}
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		result, err := sim.Run(ctx, run)
		if ctx.Err() != nil || err == nil && result.WrongBytes > 0 && result.Defence != "none" {
			t.Errorf("%+v, %v", result, err)
		}
	})
}
