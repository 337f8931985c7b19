package sim_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// This prints the table of attacks in docs/threats.md.
func TestNoSingleAdversaryCostsMuchAir(t *testing.T) {
	needSample(t)
	m := leipzig(t)
	attacks := func(kind string) (all []sim.Scenario) {
		for _, node := range effort(nil, []string{"n199"}, []string{"n199", "n261"}) {
			for _, spec := range effort(nil, []string{"erasure"}, []string{"bsc:0.01", "erasure"}) {
				s := scenario(m, "n056", "n223", megabyte, node+":"+kind)
				s.Noise = noiseOf(spec)
				all = append(all, inVersion(frame.Version, s))
			}
		}
		return all
	}
	var clean [][]*sim.Result
	for _, s := range attacks("silent") {
		clean = append(clean, runSeeds(t, withoutAdversaries(s), 2))
	}
	for _, kind := range hostileKinds() {
		var air, delay float64
		var convicted, avoided, polluted int
		all := attacks(kind)
		for i, r := range runAll(t, all) {
			ratio := float64(r.AirBytes-r.AdversaryAirBytes) / meanAir(clean[i])
			if !r.Intact || ratio > 1.5 {
				t.Errorf("%s: intact %v, air %.2f", describe(all[i]), r.Intact, ratio)
			}
			air, delay = max(air, ratio), max(delay, r.Seconds-clean[i][0].Seconds)
			convicted, avoided = convicted+len(r.Convicted), avoided+len(r.Avoided)
			for _, verdict := range slices.Concat(r.Convicted, r.Avoided) {
				polluted = max(polluted, verdict.PollutedFrames)
			}
		}
		t.Logf("%-10s %d runs, %d convicted, %d avoided; at worst after %d polluted frames, %.2f x the air, %.0f s later",
			kind, len(all), convicted, avoided, polluted, air, delay)
	}
}

func TestNoSingleAdversaryCostsMuchAirOnOtherFlows(t *testing.T) {
	needSample(t)
	random, kinds, town := rand.New(rand.NewPCG(6, 6)), hostileKinds(), leipzig(t)
	var all []sim.Scenario
	for len(all) < 2*effort(0, 3, 6*len(kinds)) {
		m := []*topology.Mesh{town, topology.Random(20+random.IntN(40), random.Uint64())}[random.IntN(2)]
		if s := ambush(t, m, random, megabyte, kinds[len(all)/2*7%len(kinds)]); hasHonestPath(s) {
			all = append(all, s, withoutAdversaries(s))
		}
	}
	results, worst := runAll(t, all), 0.0
	for i := 0; i < len(all); i += 2 {
		ratio := float64(results[i].AirBytes-results[i].AdversaryAirBytes) / float64(results[i+1].AirBytes)
		if worst = max(worst, ratio); !results[i].Intact || ratio > 1.5 {
			t.Errorf("run %d, %s: intact %v, air %.2f, plans %v", i/2, describe(all[i]), results[i].Intact, ratio, results[i].Plans)
		}
	}
	t.Logf("%d flows: at worst %.2f x the air of a clean run without the adversary", len(all)/2, worst)
}
