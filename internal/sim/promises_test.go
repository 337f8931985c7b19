package sim_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// hostileKinds are the adversaries as the tests run them.
func hostileKinds() []string {
	atReceivers := func(kind string) bool { return must(adversary.Parse(kind)).Place() == adversary.Receiver }
	return append(slices.DeleteFunc(adversary.Kinds(), atReceivers), "drop=0.5", "onoff=0.01")
}

// inVersion gives a scenario the frames that awdog sim would choose for its noise.
func inVersion(version int, s sim.Scenario) sim.Scenario {
	s.Frames.Version, s.Frames.HeaderBER = version, frame.UnsetBER
	s.Frames = s.Frames.ForNoise(s.Noise.Damages())
	return s
}

// relaysOf returns the relays of a flow's first plan, those on its best path first.
func relaysOf(t *testing.T, s sim.Scenario) (onPath, beside []string) {
	s.Medium = sim.Ideal
	s.Flows = []sim.Flow{sim.RandomFlow([]int{s.Flows[0].Sources[0].Node}, s.Flows[0].Receivers, 0)}
	plan := run(t, s).Plans[0]
	return plan.Paths[0][1 : len(plan.Paths[0])-1], plan.Beside
}

// ambush puts the first adversary on a flow's best path. Each further one goes
// on the route that is left without the others, or next to them on theirs.
func ambush(t *testing.T, m *topology.Mesh, random *rand.Rand, size int64, kinds ...string) sim.Scenario {
	for {
		from, to, _ := anyFlow(m, random, 3, 12)
		var placed, specs []string
		s := scenario(m, from, to, size)
		for _, kind := range kinds {
			view := s
			if random.IntN(2) == 0 && hasHonestPath(s) {
				view = withoutAdversaries(s)
			}
			view.Adversaries = nil
			candidates, beside := relaysOf(t, view)
			if len(placed) > 0 {
				candidates = append(candidates, beside...)
			}
			if candidates = slices.DeleteFunc(candidates, func(name string) bool { return slices.Contains(placed, name) }); len(candidates) > 0 {
				node := candidates[random.IntN(len(candidates))]
				placed, specs = append(placed, node), append(specs, node+":"+kind)
				s = scenario(m, from, to, size, specs...)
			}
		}
		// Most meshes have bottlenecks, so keep only some of the cases that test no delivery.
		if len(placed) == len(kinds) && (hasHonestPath(s) || random.IntN(8) == 0) && membersAreJoined(s) {
			s.Seed = random.Uint64N(1000)
			s.Noise = noiseOf([]string{"bsc:0.01", "erasure", "burst:ber=0.01"}[random.IntN(3)])
			return s
		}
	}
}

// membersAreJoined reports whether a flow has a path without the outsiders, who relay nothing. The simulator refuses any other.
func membersAreJoined(s sim.Scenario) bool {
	s.Adversaries = slices.DeleteFunc(slices.Clone(s.Adversaries), func(a sim.Adversary) bool { return a.Spec.Place() != adversary.Outside })
	return hasHonestPath(s)
}

// The three promises: no wrong byte, no honest node convicted or avoided, and delivery whenever an honest path exists.
func TestPromisesHoldAgainstEveryAdversary(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	kinds := hostileKinds()
	var town *topology.Mesh
	if *sample || *full {
		town = leipzig(t)
	}
	var all []sim.Scenario
	for i := range effort(1, 4, 24) * len(kinds) {
		m := topology.Random(20+random.IntN(40), random.Uint64())
		// The shared medium simulates every node's probes, so it gets the smaller meshes as a rule.
		onShared := (i+i/len(kinds))%2 == 1 && (*sample || *full)
		if onShared {
			m = topology.Random(12+random.IntN(14), random.Uint64())
		}
		if town != nil && (!onShared && random.IntN(2) == 0 || *full && random.IntN(24) == 0) {
			m = town
		}
		gang := []string{kinds[i%len(kinds)]}
		for range effort(i%2, i/len(kinds)%3, i/len(kinds)%3) {
			gang = append(gang, []string{gang[0], kinds[random.IntN(len(kinds))]}[random.IntN(2)])
		}
		s := ambush(t, m, random, effort[int64](100_000, 160_000, 160_000), gang...)
		if onShared {
			s = onSharedMedium(s)
		}
		// Any four rounds give each kind both versions on both media.
		all = append(all, inVersion(1+(i%len(kinds)+i/len(kinds)/2)%2, s))
	}
	var cutOff, convicted, avoided int
	for i, r := range runAll(t, all) {
		honestPath := hasHonestPath(all[i])
		if r.WrongBytes > 0 || len(honest(r, slices.Concat(r.Convicted, r.Avoided))) > 0 || honestPath && !r.Intact {
			t.Errorf("run %d, %s: %d wrong bytes, convicted %q, avoided %q, %s%s", i, describe(all[i]), r.WrongBytes, named(r.Convicted), named(r.Avoided), r.Reason, story(r))
		}
		if convicted, avoided = convicted+len(r.Convicted), avoided+len(r.Avoided); !honestPath {
			cutOff++
		}
	}
	t.Logf("%d runs, of which %d had no honest path; %d convictions, %d relays avoided",
		len(all), cutOff, convicted, avoided)
}
