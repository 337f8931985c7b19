// Command bench measures awdog against what it has to beat, as docs/performance.md describes.
// It is a module of its own, so that the peers stay out of awdog's dependencies.
package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/coding/kernel"
)

const reportVersion = 1

// report is the JSON output.
type report struct {
	Version int                `json:"version"`
	Seed    uint64             `json:"seed"`
	Go      string             `json:"go"`
	Arch    string             `json:"arch"`
	Kernels string             `json:"kernels"`
	Ratios  map[string]float64 `json:"ratios"`
	Times   map[string]result  `json:"times"`
}

type options struct {
	json, scale bool
	only        string
	flow        flowChoice
	profile     string
	seed        uint64
	each        time.Duration
}

func main() {
	var o options
	flag.BoolVar(&o.json, "json", false, "print JSON")
	flag.BoolVar(&o.scale, "scale", false, "measure how sim scales, instead of the costs of one frame")
	flag.StringVar(&o.flow.topology, "topology", "", "`file` with the mesh for --scale, instead of a random one")
	flag.StringVar(&o.flow.from, "from", "", "the source `node` in that mesh")
	flag.StringVar(&o.flow.to, "to", "", "the receiving `node` in that mesh")
	flag.StringVar(&o.only, "only", "", "measure only the ratio with this `key`")
	flag.StringVar(&o.profile, "cpuprofile", "", "write a profile for go tool pprof to `file`")
	flag.Uint64Var(&o.seed, "seed", 1, "of all data, coefficients and noise")
	flag.DurationVar(&o.each, "each", 2500*time.Millisecond, "time to spend on each ratio; it gets three rounds at least")
	flag.Parse()
	if err := run(o, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(o options, arguments []string) error {
	if len(arguments) > 0 {
		return fmt.Errorf("unexpected argument %q; see --help", arguments[0])
	}
	chosen, err := choose(o)
	if err != nil {
		return err
	}
	if o.profile != "" {
		file, err := os.Create(o.profile)
		if err != nil {
			return err
		}
		defer func() { succeed(file.Close()) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	r := report{reportVersion, o.seed, runtime.Version(), runtime.GOARCH, kernel.Active().String(), map[string]float64{}, map[string]result{}}
	for _, c := range chosen {
		fmt.Fprintln(os.Stderr, "measuring", c.key)
		measured, err := c.measure(o.seed, o.each)
		if err != nil {
			return fmt.Errorf("%s: %w", c.key, err)
		}
		r.Ratios[c.key], r.Times[c.key] = measured.ratio(), measured
	}
	if o.json {
		encoder := json.NewEncoder(os.Stdout)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(r)
	}
	return r.print(chosen)
}

func choose(o options) ([]contest, error) {
	f, err := o.flow.load()
	if err != nil {
		return nil, err
	}
	if o.only == "" && o.scale {
		return scaleContests(f), nil
	}
	if o.only == "" {
		return frameContests, nil
	}
	var keys []string
	for _, c := range slices.Concat(frameContests, scaleContests(f)) {
		if keys = append(keys, c.key); c.key == o.only {
			return []contest{c}, nil
		}
	}
	return nil, fmt.Errorf("no ratio is called %q; there are %s", o.only, strings.Join(keys, ", "))
}

func (r report) print(contests []contest) error {
	out := bufio.NewWriter(os.Stdout)
	fmt.Fprintf(out, "%s on %s with %s kernels, seed %d\n", r.Go, r.Arch, r.Kernels, r.Seed)
	for _, c := range contests {
		t := r.Times[c.key]
		fmt.Fprintf(out, "\n%s = %.4g (%.4g to %.4g in the middle half of %d rounds)", c.key, t.ratio(), t.Quartiles[0], t.Quartiles[1], t.Rounds)
		if t.Met != nil {
			fmt.Fprintf(out, ", target %s: %s", t.Target, map[bool]string{true: "met", false: "MISSED"}[*t.Met])
		}
		fmt.Fprintln(out)
		for _, s := range []cost{t.Numerator, t.Denominator} {
			fmt.Fprintf(out, "%14.3f µs %10.1f allocations   %s\n", s.Nanoseconds/1000, s.Allocations, s.What)
		}
	}
	return out.Flush()
}
