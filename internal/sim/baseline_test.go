package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/sim"
)

// flowToSeveral draws a source, and receivers whose best paths from it have an ETX of 3 to 12.
func flowToSeveral(m *topology.Mesh, random *rand.Rand, receivers int) (from string, to []string) {
	for len(to) < receivers {
		from, _, _ = anyFlow(m, random, 3, 12)
		etx := distances(m, must(m.Find(from)))
		to = nil
		for _, node := range random.Perm(len(m.Names)) {
			if etx[node] >= 3 && etx[node] <= 12 {
				to = append(to, m.Names[node])
			}
		}
	}
	return from, to[:receivers]
}

// This prints the README's figures for air against plain routing.
func TestAirAgainstPlainRoutingOnLeipzig(t *testing.T) {
	needSample(t)
	m := leipzig(t)
	for _, spec := range effort(nil, []string{"erasure"}, []string{"erasure", "bsc:0.01"}) {
		dearer := math.Inf(1)
		for _, receivers := range []int{1, 3} {
			random := rand.New(rand.NewPCG(14, 14))
			var all []sim.Scenario
			for range effort(0, 3, 21) {
				from, to := flowToSeveral(m, random, 3)
				s := scenario(m, from, strings.Join(to[:receivers], ","), megabyte)
				s.Noise = noiseOf(spec)
				all = append(all, s)
			}
			var ratios []float64
			for _, r := range runAll(t, all) {
				wantIntact(t, r, "")
				ratios = append(ratios, float64(r.AirBytes)/float64(r.RoutingAirBytes))
			}
			slices.Sort(ratios)
			middle := ratios[len(ratios)/2]
			t.Logf("%s, %d receivers, %d flows: a median %.2f x the air of plain routing, from %.2f to %.2f",
				spec, receivers, len(all), middle, ratios[0], ratios[len(ratios)-1])
			if middle > 1.5 || middle >= dearer {
				t.Error("too much, or further receivers share nothing")
			}
			dearer = middle
		}
	}
}
