// Package search looks for runs in which one member of a small mesh breaks a promise.
//
// A seed gives a trial: a mesh, some transfers, and the moves of a traitor (trial, move). Real
// stations play it (mesh, run), while the traitor drops, delays, alters, forges and replays
// (traitor, forge, edit). Then every promise is checked (promises, weigh), and a failure is
// cut down to a short transcript (shrink).
package search

import (
	"flag"
	"fmt"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

var (
	runs      = flag.Int("runs", 200, "how many seeds to try")
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	deadline  = flag.Duration("deadline", 3*time.Minute, "the simulated time in which data has to arrive")
)

// formats has the frame options that the seeds take in turn: version 1, and version 2 without and with a code.
var formats = []frame.Options{{Version: 1}, {Version: 2}, {Version: 2, HeaderBER: 0.01}}

func trialOf(seed uint64) trial { return newTrial(seed, formats[seed%uint64(len(formats))]) }

const (
	maxExplained = 3 // failures
	// stuckAfter only names the seed of an endless loop, which would otherwise say nothing.
	stuckAfter = 10 * time.Minute
)

// search plays the trials of some seeds, and returns their outcomes in order.
func search(first uint64, count, workers int) []outcome {
	outcomes := make([]outcome, count)
	var taken atomic.Int64
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			good := verified{}
			for i := taken.Add(1) - 1; i < int64(count); i = taken.Add(1) - 1 {
				seed := first + uint64(i)
				alarm := time.AfterFunc(stuckAfter, func() { panic(fmt.Sprintf("seed %d does not end", seed)) })
				outcomes[i] = play(trialOf(seed), good, false)
				alarm.Stop()
			}
		})
	}
	group.Wait()
	return outcomes
}

func TestNoMemberBreaksAPromise(t *testing.T) {
	// The runs keep little, so the collector would otherwise run all the time.
	defer debug.SetGCPercent(debug.SetGCPercent(800))
	var sum tally
	var failed []uint64
	var slowest time.Duration
	for i, result := range search(*firstSeed, *runs, runtime.GOMAXPROCS(0)) {
		slowest = max(slowest, result.slowest)
		if sum.add(result.tally); result.broken == "" {
			continue
		}
		seed := *firstSeed + uint64(i)
		if failed = append(failed, seed); len(failed) <= maxExplained {
			t.Error(explain(trialOf(seed), result.broken))
		} else {
			t.Errorf("seed %d: %.100s", seed, result.detail)
		}
	}
	t.Logf("%d runs, %d failed; the slowest data took %v; %+v", *runs, len(failed), slowest.Round(time.Millisecond), sum)
	if *runs >= 200 && slices.Contains([]int{sum.Arrivals, sum.Convictions, sum.Avoidances, sum.Stalls, sum.Disputes}, 0) {
		t.Error("the runs no longer reach one of the defences")
	}
}

func TestOutcomesAreTheSameOnAnyNumberOfCores(t *testing.T) {
	if one, many := search(1, 12, 1), search(1, 12, 4); !reflect.DeepEqual(one, many) {
		t.Errorf("one worker found\n%+v\nand four found\n%+v", one, many)
	}
}

// The weaker defences do not keep the promises, which shows that the search can fail.
func TestTheSearchFindsAndShrinksWhatWeakerDefencesAllow(t *testing.T) {
	for defence, broken := range map[trust.Defence]promise{trust.None: rightBytes, trust.Paper: noBlame} {
		found, good := false, verified{}
		for seed := uint64(1); seed <= 500 && !found; seed++ {
			weak := trialOf(seed)
			weak.defence = defence
			if found = play(weak, good, false).broken == broken; !found {
				continue
			}
			transcript := explain(weak, broken)
			if t.Log(transcript); strings.Count(transcript, "\n") > 15 {
				t.Errorf("the transcript under %v is not short", defence)
			}
		}
		if !found {
			t.Errorf("under %v, no run broke the promise that %s", defence, broken)
		}
	}
}
