package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// crowd draws one or two flows, each with up to three sources and receivers, and
// puts up to four adversaries on their first routes. It varies the settings too.
func crowd(t *testing.T, random *rand.Rand, size int64) sim.Scenario {
	m := topology.Random(20+random.IntN(20), random.Uint64())
	from, to, _ := anyFlow(m, random, 3, 10)
	s, etx := scenario(m, from, to, 0), distances(m, must(m.Find(to)))
	near := slices.DeleteFunc(random.Perm(len(m.Names)), func(node int) bool { return etx[node] > 10 })
	s.Flows, s.Seed = nil, random.Uint64N(1000)
	var ends []int
	for range 1 + random.IntN(2) {
		sources, receivers := 1+random.IntN(3), 1+random.IntN(3)
		if random.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] }); len(near) < sources+receivers {
			return crowd(t, random, size)
		}
		own := slices.Clone(near[:sources+receivers])
		s.Flows, ends = append(s.Flows, sim.RandomFlow(own[:sources], own[sources:], 0)), append(ends, own...)
	}
	var relays []string
	for _, plan := range run(t, s).Plans {
		relays = slices.Concat(relays, plan.Beside, slices.Concat(plan.Paths...))
	}
	relays = slices.DeleteFunc(relays, func(name string) bool { return slices.Contains(ends, must(m.Find(name))) })
	for range min(len(relays), 1+random.IntN(4)) {
		kind := hostileKinds()[random.IntN(len(hostileKinds()))]
		s.Adversaries = append(s.Adversaries, sim.Adversary{Node: must(m.Find(relays[random.IntN(len(relays))])), Spec: must(adversary.Parse(kind))})
	}
	for i, flow := range s.Flows {
		s.Flows[i].Start = time.Duration(random.IntN(2)) * time.Second
		for k := range flow.Sources {
			flow.Sources[k].Size = random.Int64N(2 * size / int64(len(flow.Sources)))
		}
	}
	s.Noise = noiseOf([]string{"bsc:0.01", "bsc:0.001", "erasure", "burst:ber=0.01"}[random.IntN(4)])
	s.CheckRate = []float64{1, 1, 0.3, 0}[random.IntN(4)]
	s.Frames = []frame.Options{{}, {}, {}, {Parity: 16}}[random.IntN(4)]
	return s
}

// owed reports whether every source of a flow has an honest path to the receiver.
func owed(s sim.Scenario, flow sim.Flow, receiver int) bool {
	etx := distances(withoutAdversaries(s).Mesh, receiver)
	return !slices.ContainsFunc(flow.Sources, func(source sim.Source) bool { return math.IsInf(etx[source.Node], 1) })
}

func TestPromisesHoldWithSeveralFlowsSourcesAndReceivers(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	var all []sim.Scenario
	for len(all) < effort(2, 10, 150) {
		s := crowd(t, random, effort[int64](30_000, 80_000, 80_000))
		cutOff := slices.ContainsFunc(s.Flows, func(flow sim.Flow) bool {
			return slices.ContainsFunc(flow.Receivers, func(to int) bool { return !owed(s, flow, to) })
		})
		if len(s.Adversaries) > 0 && (!cutOff || random.IntN(8) == 0) {
			all = append(all, inVersion(1+len(all)%2, s))
		}
	}
	deliveries := 0
	for i, r := range runAll(t, all) {
		if r.WrongBytes > 0 || len(honest(r, r.Convicted)) > 0 {
			t.Errorf("run %d: %d wrong bytes, convicted %v", i, r.WrongBytes, r.Convicted)
		}
		for _, d := range r.Deliveries {
			if !owed(all[i], all[i].Flows[d.Flow], must(all[i].Mesh.Find(d.To))) {
				continue
			}
			if deliveries++; !d.Intact {
				t.Errorf("run %d: %+v against %v, after %d plans: %s", i, d, r.Adversaries, len(r.Plans), r.Reason)
			}
		}
	}
	t.Logf("%d runs, with %d deliveries that had an honest path", len(all), deliveries)
}
