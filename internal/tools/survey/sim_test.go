package survey

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/sim"
)

// attack sends data past adversaries, each written NODE:KIND.
func attack(t *testing.T, mesh *topology.Mesh, model, from, to string, size int64, seed uint64, adversaries ...string) (*sim.Result, error) {
	s := sim.Scenario{Mesh: mesh, Noise: must(noise.Parse(model)), Alpha: 1e-6, CheckRate: 1, Seed: seed}
	s.Flows = []sim.Flow{sim.RandomFlow([]int{must(mesh.Find(from))}, []int{must(mesh.Find(to))}, size)}
	for _, text := range adversaries {
		node, kind, _ := strings.Cut(text, ":")
		s.Adversaries = append(s.Adversaries, sim.Adversary{Node: must(mesh.Find(node)), Spec: must(adversary.Parse(kind))})
	}
	return sim.Run(t.Context(), s)
}

func watcherNamed(t *testing.T, relay Relay, name string) Watcher {
	t.Helper()
	i := slices.IndexFunc(relay.Watchers, func(w Watcher) bool { return w.Node == name })
	if i < 0 {
		t.Fatalf("%s is not listed as a watcher of %s", name, relay.Node)
	}
	return relay.Watchers[i]
}

func TestFramesToAConvictionWithOneWatcher(t *testing.T) {
	seeds, cases := 60, []struct {
		noise string
		clean float64
	}{{"erasure", 0.5}, {"erasure", 0.2}, {"bsc:0.02", 0.1}, {"bsc:0.01", 0.1}, {"erasure", 0.9}, {"erasure", 0.1}}
	if *full {
		seeds = 1000
	} else {
		cases = cases[:3]
	}
	for _, c := range cases {
		mesh := parse(fmt.Sprintf("a,r,1 r,a,%v r,b,1", c.clean))
		predicted := watcherNamed(t, relayNamed(t, surveyOf(mesh, c.noise), "r"), "a").Frames
		var frames []float64
		for seed := range uint64(seeds) {
			result := must(attack(t, mesh, c.noise, "a", "b", 30_000, seed, "r:flip"))
			if len(result.Convicted) != 1 {
				t.Fatalf("%v, seed %d: convicted %v", c, seed, result.Convicted)
			}
			frames = append(frames, float64(result.Convicted[0].PollutedFrames))
		}
		mean, deviation := stat.MeanStdDev(frames, nil)
		standardError := deviation / math.Sqrt(float64(seeds))
		t.Logf("%s, %v clean: predicted %.2f, measured %.2f ± %.2f", c.noise, c.clean, predicted, mean, 1.96*standardError)
		if math.Abs(mean-predicted) > 3*standardError+0.1*predicted {
			t.Errorf("%v: predicted %.2f frames, measured %.2f", c, predicted, mean)
		}
	}
}

// In a whole mesh other forwarders watch too, and a relay may have several parents.
func TestFramesToAConvictionInAMesh(t *testing.T) {
	meshes := 4
	if *full {
		meshes = 40
	}
	var predicted, measured, runs float64
	for seed := range uint64(meshes) {
		mesh := topology.Random(30, seed)
		s := surveyOf(mesh, "erasure")
		for _, to := range mesh.Names[1:6] {
			path := must(attack(t, mesh, "erasure", mesh.Names[0], to, 0, seed)).Plans[0].Paths[0]
			if len(path) < 3 {
				continue
			}
			relay := relayNamed(t, s, path[1])
			result := must(attack(t, mesh, "erasure", path[0], to, 20_000, seed, relay.Node+":flip"))
			if result.Adversaries[0].PollutedFrames == 0 { // the nodes beside it carried everything
				continue
			}
			if len(result.Convicted) != 1 {
				t.Fatalf("mesh %d, %v: convicted %v", seed, path, result.Convicted)
			}
			predicted, measured, runs = predicted+watcherNamed(t, relay, path[0]).Frames, measured+float64(result.Convicted[0].PollutedFrames), runs+1
		}
	}
	t.Logf("%v runs: predicted %.2f, measured %.2f", runs, predicted/runs, measured/runs)
	if runs < 10 || math.Abs(measured/predicted-1) > 0.3 {
		t.Errorf("%v runs: predicted %.2f frames, measured %.2f", runs, predicted/runs, measured/runs)
	}
}

func TestWayAroundAgainstSim(t *testing.T) {
	meshes := 12
	if *full {
		meshes = 200
	}
	var blocked, passed int
	for seed := range uint64(meshes) {
		mesh := smallMesh(seed, 0.2)
		s := surveyOf(mesh, cleanHeaders)
		for _, e := range s.Essential {
			result := must(attack(t, mesh, cleanHeaders, e.From, e.To, 3000, seed, e.Node+":flip"))
			if blocked++; result.Intact {
				t.Errorf("mesh %d: %v, and yet the data arrived", seed, e)
			}
		}
		for _, relay := range s.Relays {
			from, hops := relay.Watchers[0].Node, matrixOf(mesh)[index(relay.Node)]
			hops[index(from)] = false
			if !relay.WayAround {
				continue
			}
			to := mesh.Names[slices.Index(hops, true)]
			result := must(attack(t, mesh, cleanHeaders, from, to, 3000, seed, relay.Node+":flip"))
			if passed++; !result.Intact {
				t.Errorf("mesh %d: there should be a way around %s from %s to %s, but %s", seed, relay.Node, from, to, result.Reason)
			}
		}
	}
	if t.Logf("%d relays without a way around, and %d with one", blocked, passed); min(blocked, passed) < 10 {
		t.Error("too few relays of one kind were drawn")
	}
}

func TestNoRouteTakesAnUnroutedBlindSpot(t *testing.T) {
	mesh := parse("a,r,0.9 r,a,0 r,b,1")
	if spots := surveyOf(mesh, "erasure").BlindSpots; !slices.Equal(spots, []BlindSpot{{Relay: "r", From: "a"}}) {
		t.Errorf("blind spots %+v", spots)
	}
	if _, err := attack(t, mesh, "erasure", "a", "b", 3000, 1); err == nil || !strings.Contains(err.Error(), "no path") {
		t.Errorf("sim answers %v", err)
	}
	// Cards that deliver damaged frames cure it.
	if spots := surveyOf(mesh, noise.Default).BlindSpots; len(spots) > 0 || !must(attack(t, mesh, noise.Default, "a", "b", 3000, 1)).Intact {
		t.Errorf("blind spots %+v, or the data did not arrive", spots)
	}
}

func TestColludingParentHidesARelayFromItsWatchers(t *testing.T) {
	mesh := parse("a,p,1 p,a,0 p,r,1 r,p,0 r,b,1 b,r,0")
	sets := surveyOf(mesh, cleanHeaders).ColludingSets
	if !slices.ContainsFunc(sets, func(c ColludingSet) bool { return c.Relay == "r" && slices.Equal(c.With, []string{"p"}) }) {
		t.Fatalf("sets %v", sets)
	}
	alone := must(attack(t, mesh, cleanHeaders, "a", "b", 30_000, 1, "r:flip"))
	helped := must(attack(t, mesh, cleanHeaders, "a", "b", 30_000, 1, "r:flip", "p:silent"))
	if len(alone.Convicted) != 1 || alone.Convicted[0].By != "p" || alone.Convicted[0].PollutedFrames != 1 {
		t.Errorf("alone: %+v", alone.Convicted)
	}
	// Only the receiver's check is left, once a whole generation has been polluted.
	if slices.ContainsFunc(helped.Convicted, func(v sim.Verdict) bool { return v.PollutedFrames < 30_000/defaultFormat.PayloadSize() }) || helped.WrongBytes > 0 {
		t.Errorf("helped: %+v, and %d wrong bytes", helped.Convicted, helped.WrongBytes)
	}
}
