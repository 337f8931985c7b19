// Command bench measures awdog against what it has to beat, as docs/performance.md describes.
// It is a module of its own, so that the peers stay out of awdog's dependencies.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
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
	Skipped map[string]string  `json:"skipped,omitempty"` // why, for each key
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
	flag.BoolVar(&o.scale, "scale", false, "measure how sim and a gateway scale, instead of the costs of one frame")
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
	r := report{reportVersion, o.seed, runtime.Version(), runtime.GOARCH, kernel.Active().String(), map[string]float64{}, map[string]result{}, map[string]string{}}
	for _, c := range chosen {
		key := c.name()
		fmt.Fprintln(os.Stderr, "measuring", key)
		measured, err := c.measure(o.seed, o.each)
		if why, ok := errors.AsType[skipped](err); ok {
			fmt.Fprintf(os.Stderr, "skipped %s: %s\n", key, why)
			r.Skipped[key] = string(why)
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		r.Ratios[key], r.Times[key] = measured.ratio(), measured
	}
	if o.json {
		encoder := json.NewEncoder(os.Stdout)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(r)
	}
	return r.print(chosen)
}

// row is a ratio of the report.
type row interface {
	name() string
	measure(seed uint64, budget time.Duration) (result, error)
}

// skipped is why this machine cannot measure a row.
type skipped string

func (s skipped) Error() string { return string(s) }

func rows(contests []contest) (all []row) {
	for _, c := range contests {
		all = append(all, c)
	}
	return all
}

func choose(o options) ([]row, error) {
	f, err := o.flow.load()
	if err != nil {
		return nil, err
	}
	costs, scale := append(rows(frameContests), tunnelRow{}), append(rows(scaleContests(f)), memoryRows...)
	if o.only == "" && o.scale {
		return scale, nil
	}
	if o.only == "" {
		return costs, nil
	}
	var keys []string
	for _, c := range slices.Concat(costs, scale) {
		if keys = append(keys, c.name()); c.name() == o.only {
			return []row{c}, nil
		}
	}
	return nil, fmt.Errorf("no ratio is called %q; there are %s", o.only, strings.Join(keys, ", "))
}

func (r report) print(chosen []row) error {
	out := bufio.NewWriter(os.Stdout)
	fmt.Fprintf(out, "%s on %s with %s kernels, seed %d\n", r.Go, r.Arch, r.Kernels, r.Seed)
	for _, c := range chosen {
		t, measured := r.Times[c.name()]
		if !measured {
			fmt.Fprintf(out, "\n%s was skipped: %s\n", c.name(), r.Skipped[c.name()])
			continue
		}
		fmt.Fprintf(out, "\n%s = %.4g (%.4g to %.4g in the middle half of %d rounds)", c.name(), t.ratio(), t.Quartiles[0], t.Quartiles[1], t.Rounds)
		if t.Met != nil {
			fmt.Fprintf(out, ", target %s: %s", t.Target, map[bool]string{true: "met", false: "MISSED"}[*t.Met])
		}
		fmt.Fprintln(out)
		for _, s := range []cost{t.Numerator, t.Denominator} {
			if s.Bytes > 0 {
				fmt.Fprintf(out, "%14.0f bytes %19s   %s\n", s.Bytes, "", s.What)
				continue
			}
			allocations := ""
			if !s.Elsewhere {
				allocations = fmt.Sprintf("%.1f allocations", s.Allocations)
			}
			fmt.Fprintf(out, "%14.3f µs %22s   %s\n", s.Nanoseconds/1000, allocations, s.What)
		}
	}
	return out.Flush()
}
