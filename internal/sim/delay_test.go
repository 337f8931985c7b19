package sim_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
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

// onDetour is a flow whose best path has a bad relay, m, with a way around it that is one hop longer.
func onDetour(size int64, kind string) sim.Scenario {
	return onSharedMedium(scenario(mesh("a,m,1 m,x,1 x,d,1 a,e,0.9 e,f,0.9 f,x,0.9"), "a", "d", size, "m:"+kind))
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
	for i, kind := range append(hostileKinds(), "slow=0.3") {
		for found := 0; found < effort(0, 1, 8); {
			if s := onSharedMedium(ambush(t, someMesh(t, random), random, delaySize, kind)); hasHonestPath(s) {
				s = inVersion(1+(i+found)%2, s)
				attacked, clean = append(attacked, s), append(clean, withoutAdversaries(s))
				found++
			}
		}
	}
	for _, kind := range []string{"drop", "slow", "blame", "starve", "mislead"} {
		for version := 1; version <= frame.Version; version++ {
			s := inVersion(version, onDetour(delaySize, kind))
			attacked, clean = append(attacked, s), append(clean, withoutAdversaries(s))
		}
	}
	worst, cleanRuns, delays := 0.0, runAll(t, clean), make(map[string]float64)
	for i, r := range runAll(t, attacked) {
		allowed := allowedSeconds(cleanRuns[i].Seconds)
		worst = max(worst, r.Seconds/allowed)
		kind := attacked[i].Adversaries[0].Spec.String()
		delays[kind] = max(delays[kind], r.Seconds-cleanRuns[i].Seconds)
		if !r.Intact || r.Seconds > allowed || len(honest(r, slices.Concat(r.Convicted, r.Avoided))) > 0 {
			t.Errorf("%s: %.1f s of %.1f allowed, avoided %q, convicted %q; %s%s",
				describe(attacked[i]), r.Seconds, allowed, named(r.Avoided), named(r.Convicted), r.Reason, story(r))
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(delays)) {
		t.Logf("%-13s at worst %.1f s later", kind, delays[kind])
	}
	t.Logf("%d runs; the worst took %.2f of the time allowed", len(attacked), worst)
}

func TestCleanRunsSeldomHaveASuspect(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	var all []sim.Scenario
	for range effort(2, 10, 100) {
		s := withoutAdversaries(ambush(t, someMesh(t, random), random, effort[int64](delaySize, megabyte, megabyte), "silent"))
		if hasHonestPath(s) {
			s = inVersion(1+len(all)/2%2, s)
			all = append(all, s, onSharedMedium(s))
		}
	}
	replanned, suspected := 0, 0
	for i, r := range runAll(t, all) {
		if wantIntact(t, r, ""); len(r.Plans) > 1 {
			replanned++
			t.Logf("%s: %.1f s%s", describe(all[i]), r.Seconds, story(r))
		}
		if len(r.Suspects) > 0 {
			suspected++
		}
	}
	if t.Logf("%d runs: %d planned again, and %d ended with a suspect", len(all), replanned, suspected); 10*suspected > len(all) {
		t.Error("too many")
	}
}

// arrival runs a scenario, and returns when one node had all of its data.
func arrival(t *testing.T, s sim.Scenario, receiver int) (seconds float64, r *sim.Result) {
	s.Observers = []sim.Observer{{Event: func(at time.Duration, node int, e event.Event) error {
		if piece, ok := e.(event.Delivered); ok && piece.Last && node == receiver {
			seconds = at.Seconds()
		}
		return nil
	}}}
	r = run(t, s)
	return seconds, r
}

func inEachVersion(t *testing.T, test func(t *testing.T, version int)) {
	for version := 1; version <= frame.Version; version++ {
		t.Run(fmt.Sprint("version ", version), func(t *testing.T) { test(t, version) })
	}
}

func TestOneBadReceiverCostsTheOthersLittleTime(t *testing.T) { inEachVersion(t, testBadReceiver) }

func testBadReceiver(t *testing.T, version int) {
	random := rand.New(rand.NewPCG(13, 13))
	meshes := []*topology.Mesh{mesh("a,b,1 b,d,1 a,m,1"), mesh("a,b,0.9 b,c,0.9 c,d,0.9 c,m,0.9")}[:effort(1, 2, 2)]
	worst, runs := 0.0, 0
	for i := range len(meshes) + effort(0, 0, 10) {
		s := scenario(meshes[min(i, len(meshes)-1)], "a", "d,m", effort[int64](delaySize, megabyte, megabyte))
		for found := i < len(meshes); !found; found = hasHonestPath(s) {
			m := topology.Random(12+random.IntN(14), random.Uint64())
			from, to, _ := anyFlow(m, random, 2, 8)
			if bad := m.Names[random.IntN(len(m.Names))]; bad != from && bad != to && !math.IsInf(distances(m, nodes(m, bad)[0])[nodes(m, from)[0]], 1) {
				s = scenario(m, from, to+","+bad, delaySize, bad+":quit")
			} else {
				s = scenario(mesh("a,m,1 m,d,1"), "a", "d,m", 0, "m:quit")
			}
		}
		s = inVersion(version, onSharedMedium(s))
		good, bad := s.Flows[0].Receivers[0], s.Flows[0].Receivers[1]
		alone := s
		alone.Mesh, alone.Adversaries = s.Mesh.Without(bad), nil
		alone.Flows = []sim.Flow{{Sources: s.Flows[0].Sources, Receivers: []int{good}}}
		allowed := allowedSeconds(run(t, alone).Seconds)
		for _, kind := range []string{"quit", "busy", "dead"} {
			if s.Adversaries, s.Changes = nil, []sim.Change{{At: 300 * time.Millisecond, Fail: []int{bad}}}; kind != "dead" {
				s.Adversaries, s.Changes = []sim.Adversary{{Node: bad, Spec: must(adversary.Parse(kind))}}, nil
			}
			seconds, r := arrival(t, s, good)
			if worst, runs = max(worst, seconds/allowed), runs+1; !r.Deliveries[0].Intact || seconds > allowed || len(r.Avoided) > 0 {
				t.Errorf("%s, %s: %.1f s of %.1f allowed, avoided %q%s", kind, describe(s), seconds, allowed, named(r.Avoided), story(r))
			}
		}
	}
	t.Logf("%d runs; the worst took %.2f of the time allowed", runs, worst)
}

func TestADropperMakesASuspectAndNoVerdict(t *testing.T) {
	for _, kind := range []string{"drop", "blame", "slow"} {
		// Version 2 has one generation on three hops at a time, so it takes longer to fall behind.
		for _, r := range runAll(t, []sim.Scenario{inVersion(1, onDetour(delaySize, kind)), inVersion(2, onDetour(2*delaySize, kind))}) {
			if wantIntact(t, r, ""); len(r.Avoided) > 0 || len(r.Suspects) != 1 || r.Suspects[0].From != "m" || r.Suspects[0].To != "x" {
				t.Errorf("%s, version %d: avoided %q%s", kind, r.Frames, named(r.Avoided), story(r))
			}
		}
	}
}

// On three hops version 2 has one generation in flight, so each acknowledgement finds nothing else on its way.
func TestASlowRelayIsLeftThoughItsSourceWaitsForEachGeneration(t *testing.T) {
	r := run(t, inVersion(2, onDetour(megabyte, "slow=0.1")))
	if wantIntact(t, r, ""); len(r.Plans) != 2 || len(r.Suspects) != 1 || r.Suspects[0].From != "m" {
		t.Errorf("the flow stayed, or another link is blamed:%s", story(r))
	}
}

func TestNodesFindANodeThatHasMoved(t *testing.T) {
	m := mesh("a,b,1 b,d,1 a,c,1")
	s := onSharedMedium(scenario(m, "a", "d", delaySize))
	c, d := nodes(m, "c")[0], nodes(m, "d")[0]
	s.Changes = []sim.Change{{At: 500 * time.Millisecond, Move: []int{d}, Links: []topology.Link{{From: c, To: d, Quality: 1}, {From: d, To: c, Quality: 1}}}}
	r := run(t, s)
	if wantIntact(t, r, ""); !slices.Equal(r.Plans[len(r.Plans)-1].Paths[0], []string{"a", "c", "d"}) || r.Plans[1].Seconds < 1 {
		t.Errorf("the flow did not follow, or the lead was told:%s", story(r))
	}
}

func TestHiddenSendersCollideOnlyOnTheSharedMedium(t *testing.T) {
	s := scenario(mesh("a,b,1 b,c,1 c,d,1"), "a", "d", delaySize)
	ideal, shared := run(t, s), run(t, onSharedMedium(s))
	if !shared.Intact || ideal.Collisions != 0 || shared.Collisions == 0 || shared.AirBytes <= ideal.AirBytes {
		t.Errorf("%d and %d collisions, %d and %d bytes", ideal.Collisions, shared.Collisions, ideal.AirBytes, shared.AirBytes)
	}
}

// Both answer the plan at the same moment, and their repeats must not collide for ever.
func TestReceiversThatCannotHearEachOtherGetOutOfStep(t *testing.T) {
	inEachVersion(t, func(t *testing.T, version int) {
		s := inVersion(version, onSharedMedium(scenario(mesh("a,c,1 c,d,1 c,e,1"), "a", "d,e", 1000)))
		for _, r := range runSeeds(t, s, 4) {
			if wantIntact(t, r, ""); len(r.Plans) > 1 {
				t.Errorf("seed %d:%s", r.Seed, story(r))
			}
		}
	})
}

func TestPlainRoutingSendsACopyForEachHopLossAndReceiver(t *testing.T) {
	// Ten frames, over the two hops that take 1 + 2 sends and not the one that takes 4; and one hop of 1.
	s := scenario(mesh("a,b,1 b,c,0.5 a,c,0.25"), "a", "c,b", 13_400)
	if got, want := run(t, s).RoutingAirBytes, int64(10*1400*(3+1)); got != want {
		t.Errorf("got %d, want %d", got, want)
	}
}

// A relay that is slow, but not slow enough to be routed around, keeps its place. This finds the worst speed.
func TestARelayOfAnySpeedCostsLittleTime(t *testing.T) { inEachVersion(t, testRelayOfAnySpeed) }

func testRelayOfAnySpeed(t *testing.T, version int) {
	for _, size := range effort([]int64{delaySize}, []int64{delaySize}, []int64{delaySize, 3 * megabyte}) {
		var all []sim.Scenario
		for _, speed := range effort([]string{"0.5"}, []string{"0.3", "0.5"}, strings.Fields("0.1 0.2 0.3 0.35 0.4 0.45 0.5 0.6 0.7 0.8")) {
			all = append(all, inVersion(version, onDetour(size, "slow="+speed)))
		}
		clean := run(t, withoutAdversaries(all[0])).Seconds
		for i, r := range runAll(t, all) {
			t.Logf("%d bytes, %s: %.1f s against %.1f s without it, in %d plans", size, all[i].Adversaries[0].Spec, r.Seconds, clean, len(r.Plans))
			if !r.Intact || r.Seconds > allowedSeconds(clean) {
				t.Errorf("too slow%s", story(r))
			}
		}
	}
}
