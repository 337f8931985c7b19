package main

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

const fewestRounds = 3

// contest is a ratio of two times.
type contest struct {
	key    string
	target target
	// prepare draws new data. Its own time does not count.
	prepare func(random *rand.Rand) *round
}

// round is one turn for each side.
type round struct {
	numerator, denominator side
	// check tells whether both gave the right answers.
	check func() error
}

// side is a job that is done count times. A long one should often call pause with the share
// of its work that is done, so that both sides meet the same weather on a busy machine.
type side struct {
	what  string
	count int
	run   func(pause func(done float64))
}

// target is a bound on a ratio. The zero value is none.
type target struct {
	relation string
	bound    float64
}

func atMost(bound float64) target  { return target{"<=", bound} }
func atLeast(bound float64) target { return target{">=", bound} }

// cost is what one job takes.
type cost struct {
	What        string  `json:"what"`
	Nanoseconds float64 `json:"ns"`
	Allocations float64 `json:"allocations"`
	Bytes       float64 `json:"bytes,omitempty"` // in a ratio of memory, which has no times
	// Elsewhere means that other processes did the job, whose allocations are not counted.
	Elsewhere bool `json:"other_processes,omitempty"`
}

func (c *cost) divide(jobs int) {
	c.Nanoseconds, c.Allocations = c.Nanoseconds/float64(jobs), c.Allocations/float64(jobs)
}

// result is the round with the median ratio.
type result struct {
	Numerator   cost       `json:"numerator"`
	Denominator cost       `json:"denominator"`
	Rounds      int        `json:"rounds"`
	Quartiles   [2]float64 `json:"quartiles"`
	Target      string     `json:"target,omitempty"`
	Met         *bool      `json:"met,omitempty"`
}

func (r result) ratio() float64 {
	if r.Denominator.Bytes > 0 {
		return r.Numerator.Bytes / r.Denominator.Bytes
	}
	return r.Numerator.Nanoseconds / r.Denominator.Nanoseconds
}

func (c contest) name() string { return c.key }

func (c contest) measure(seed uint64, budget time.Duration) (result, error) {
	// On one thread, the process's time is the job's and its garbage's, whatever else the machine does.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var results []result
	for start := time.Now(); len(results) < fewestRounds || time.Since(start) < budget; {
		r := c.prepare(rand.New(rand.NewPCG(seed, uint64(len(results)))))
		var measured result
		if len(results)%2 == 0 { // whichever goes second finds the data in the cache
			measured.Numerator, measured.Denominator = race(r.numerator, r.denominator)
		} else {
			measured.Denominator, measured.Numerator = race(r.denominator, r.numerator)
		}
		if err := r.check(); err != nil {
			return result{}, fmt.Errorf("round %d: %w", len(results), err)
		}
		measured.Numerator.divide(r.numerator.count)
		measured.Denominator.divide(r.denominator.count)
		results = append(results, measured)
	}
	median := c.target.judge(results)
	if median.Numerator.Nanoseconds == 0 || median.Denominator.Nanoseconds == 0 {
		return result{}, skipped("a round is too short for the process's clock, which is coarse during a profile")
	}
	return median, nil
}

// judge returns the round with the median ratio.
func (t target) judge(results []result) result {
	slices.SortFunc(results, func(a, b result) int { return cmp.Compare(a.ratio(), b.ratio()) })
	median := results[len(results)/2]
	median.Rounds, median.Quartiles = len(results), [2]float64{results[len(results)/4].ratio(), results[3*len(results)/4].ratio()}
	if t != (target{}) {
		median.Target = fmt.Sprintf("%s %v", t.relation, t.bound)
		median.Met = new(t == atMost(t.bound) && median.ratio() <= t.bound || t == atLeast(t.bound) && median.ratio() >= t.bound)
	}
	return median
}

// race runs two sides in turns, always the one that is behind.
func race(first, second side) (cost, cost) {
	runtime.GC() // so that no side pays for the preparation's garbage
	a, b := newRunner(first), newRunner(second)
	for min(a.done, b.done) < finished {
		if a.done <= b.done {
			a.takeTurn()
		} else {
			b.takeTurn()
		}
	}
	return a.cost, b.cost
}

const finished = math.MaxFloat64

// runner is a side under way.
type runner struct {
	cost
	done   float64
	resume func() (float64, bool)
}

func newRunner(s side) *runner {
	resume, _ := iter.Pull(func(yield func(float64) bool) { // it always runs to its end
		pause := func(done float64) { yield(done) }
		pause(0)
		s.run(pause)
	})
	resume()
	return &runner{cost: cost{What: s.what}, resume: resume}
}

func (r *runner) takeTurn() {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := processTime()
	done, more := r.resume()
	r.Nanoseconds += float64(processTime() - start)
	runtime.ReadMemStats(&after)
	r.Allocations += float64(after.Mallocs - before.Mallocs)
	if r.done = done; !more {
		r.done = finished
	}
}

func processTime() time.Duration {
	var now unix.Timespec
	succeed(unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now))
	return time.Duration(now.Nano())
}
