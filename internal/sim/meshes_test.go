package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/sim"
)

// distances is Bellman-Ford over the links that carry data both ways, as a check on the pathrater.
func distances(m *topology.Mesh, to int) []float64 {
	quality := make(map[[2]int]float64)
	for _, l := range m.Links {
		quality[[2]int{l.From, l.To}] = l.Quality
	}
	etx := slices.Repeat([]float64{math.Inf(1)}, len(m.Names))
	etx[to] = 0
	for changed := true; changed; {
		changed = false
		for _, l := range m.Links {
			back := quality[[2]int{l.To, l.From}]
			if through := etx[l.To] + 1/(l.Quality*back); min(l.Quality, back) >= 0.01 && through < etx[l.From] {
				etx[l.From], changed = through, true
			}
		}
	}
	return etx
}

// anyFlow picks two nodes whose best path has an ETX in the given range.
func anyFlow(m *topology.Mesh, random *rand.Rand, least, most float64) (from, to string, etx float64) {
	for {
		a, b := random.IntN(len(m.Names)), random.IntN(len(m.Names))
		if etx = distances(m, b)[a]; etx >= least && etx <= most {
			return m.Names[a], m.Names[b], etx
		}
	}
}

func hasHonestPath(s sim.Scenario) bool {
	m := withoutAdversaries(s).Mesh
	return !math.IsInf(distances(m, s.Flows[0].Receivers[0])[s.Flows[0].Sources[0].Node], 1)
}

func describe(s sim.Scenario) string {
	name := func(node int) string { return s.Mesh.Names[node] }
	text := fmt.Sprintf("%d nodes, --from %s --to %s --size %d --medium %s --noise %s --seed %d", len(s.Mesh.Names),
		name(s.Flows[0].Sources[0].Node), name(s.Flows[0].Receivers[0]), s.Flows[0].Sources[0].Size, s.Medium, s.Noise, s.Seed)
	text += fmt.Sprintf(" --frames %d", max(s.Frames.Version, 1))
	for _, a := range s.Adversaries {
		text += fmt.Sprintf(" --adversary %s:%s", name(a.Node), a.Spec)
	}
	return text
}

func TestAirStaysNearETXOnOtherFlows(t *testing.T) {
	meshes := []*topology.Mesh{
		mesh("a,b,1 b,c,1 c,d,1"), mesh("a,b,0.9 b,c,0.95"), mesh("a,b,0.3 b,c,0.4 c,d,0.5"),
		mesh("a,b,0.3 b,a,1 b,c,0.6 c,b,1 c,d,0.8 d,c,1"), mesh("a,b,1 b,a,0.2 b,c,1 c,b,0.3"),
		topology.Random(30, 1), topology.Random(200, 2),
	}
	if *sample || *full {
		meshes = append(meshes, leipzig(t), leipzig(t), leipzig(t))
	}
	random := rand.New(rand.NewPCG(1, 1))
	var all []sim.Scenario
	var etx []float64
	for range effort(1, 1, 6) {
		for _, m := range meshes {
			from, to, best := anyFlow(m, random, 2, 16)
			s := scenario(m, from, to, effort[int64](6*32*payloadSize(), megabyte, megabyte))
			s.Noise, s.Seed = noiseOf("erasure"), uint64(len(all))
			all, etx = append(all, s), append(etx, best)
		}
	}
	worst := 0.0
	for i, r := range runAll(t, all) {
		wantIntact(t, r, "")
		ratio := float64(r.AirBytes) / float64(r.Bytes) / etx[i]
		if worst = max(worst, ratio); ratio > 1.4 {
			t.Errorf("%s: air is %.3f x size x ETX (%.2f), control %d", describe(all[i]), ratio, etx[i], r.ControlAirBytes)
		}
	}
	t.Logf("%d flows, at worst %.3f x size x ETX", len(all), worst)
}
