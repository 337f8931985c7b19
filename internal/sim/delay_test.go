package sim_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/sim"
)

// The bound on what one member can cost: 300 kB at 6 Mbit/s take at most twice as long
// as in a mesh without that member, and 5 s more.
const delaySize = 300_000

func allowedSeconds(clean float64) float64 { return 2*clean + 5 }

func onSharedMedium(s sim.Scenario) sim.Scenario {
	s.Medium = sim.Shared
	return s
}

func story(r *sim.Result) string {
	var text strings.Builder
	for _, p := range r.Plans {
		fmt.Fprintf(&text, "\n  %5.1f s %s, %s: %v %v", p.Seconds, p.Cause, p.Mode, p.Paths, p.Beside)
	}
	return fmt.Sprintf("%s\n  suspects %v", &text, r.Suspects)
}

// someMesh returns a small mesh, or now and then Leipzig if the effort allows.
func someMesh(t *testing.T, random *rand.Rand) *topology.Mesh {
	if *full && random.IntN(8) == 0 {
		return leipzig(t)
	}
	return topology.Random(12+random.IntN(14), random.Uint64())
}

func TestOneBadRelayCostsLittleTime(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 11))
	var attacked, clean []sim.Scenario
	for _, kind := range append(hostileKinds(), "slow=0.3") {
		for found := 0; found < effort(0, 1, 8); {
			if s := onSharedMedium(ambush(t, someMesh(t, random), random, delaySize, kind)); hasHonestPath(s) {
				attacked, clean = append(attacked, s), append(clean, withoutAdversaries(s))
				found++
			}
		}
	}
	for _, kind := range []string{"drop", "slow", "blame", "starve", "mislead"} {
		s := onSharedMedium(scenario(mesh("a,m,1 m,x,1 x,d,1 a,e,0.9 e,f,0.9 f,x,0.9"), "a", "d", delaySize, "m:"+kind))
		attacked, clean = append(attacked, s), append(clean, withoutAdversaries(s))
	}
	worst, cleanRuns := 0.0, runAll(t, clean)
	for i, r := range runAll(t, attacked) {
		allowed := allowedSeconds(cleanRuns[i].Seconds)
		worst = max(worst, r.Seconds/allowed)
		if !r.Intact || r.Seconds > allowed || len(honest(r, slices.Concat(r.Convicted, r.Avoided))) > 0 {
			t.Errorf("%s: %.1f s of %.1f allowed, avoided %q, convicted %q; %s%s",
				describe(attacked[i]), r.Seconds, allowed, named(r.Avoided), named(r.Convicted), r.Reason, story(r))
		}
	}
	t.Logf("%d runs; the worst took %.2f of the time allowed", len(attacked), worst)
}

func TestCleanRunsSeldomHaveASuspect(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	var all []sim.Scenario
	for range effort(2, 10, 100) {
		s := withoutAdversaries(ambush(t, someMesh(t, random), random, effort[int64](delaySize, megabyte, megabyte), "silent"))
		if hasHonestPath(s) {
			all = append(all, s, onSharedMedium(s))
		}
	}
	replanned, suspected := 0, 0
	for i, r := range runAll(t, all) {
		if wantIntact(t, r, ""); len(r.Plans) > 1 {
			replanned++
			t.Logf("%s, %s: %.1f s%s", r.Medium, describe(all[i]), r.Seconds, story(r))
		}
		if len(r.Suspects) > 0 {
			suspected++
		}
	}
	if t.Logf("%d runs: %d planned again, and %d ended with a suspect", len(all), replanned, suspected); 10*suspected > len(all) {
		t.Error("too many")
	}
}
