package sim_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

// deaf is a mesh in which a, the parent of b, hears one of its frames in ten.
const deaf = "a,b,1 b,a,0.1 b,c,1 c,d,1 a,x,0.3 x,c,0.3"

func TestOnePollutedFrameIsTracedToItsSender(t *testing.T) {
	s := scenario(mesh(deaf), "a", "d", 160_000, "b:once")
	s.Noise = noiseOf("erasure")
	all := runSeeds(t, s, effort(4, 10, 100))
	if *sample || *full {
		for _, node := range []string{"n199", "n261"} {
			s := scenario(leipzig(t), "n056", "n223", 400_000, node+":once")
			s.Noise = noiseOf("erasure")
			all = append(all, runSeeds(t, s, effort(0, 3, 50))...)
		}
	}
	// Where nobody watches, every such frame has to be traced.
	random, elsewhere := rand.New(rand.NewPCG(7, 7)), []sim.Scenario{}
	for len(elsewhere) < effort(1, 4, 60) {
		if s := ambush(t, topology.Random(30, random.Uint64()), random, 250_000, "once"); hasHonestPath(s) {
			s.CheckRate = 0
			elsewhere = append(elsewhere, s)
		}
	}
	all = append(all, runAll(t, elsewhere)...)
	var harmful, missed, proven int
	for _, r := range all {
		spoiled := slices.ContainsFunc(r.Plans, func(p sim.Plan) bool { return p.Cause == "pollution" })
		if !r.Intact {
			t.Errorf("seed %d: %s", r.Seed, r.Reason)
		}
		// A frame that its parent caught would have spoiled a generation too.
		if spoiled || len(r.Convicted) > 0 {
			harmful++
		}
		if spoiled {
			if missed++; named(r.Convicted) == r.Adversaries[0].Node {
				proven++
			} else {
				t.Logf("seed %d: no proof against %v; avoided %v", r.Seed, r.Adversaries, r.Avoided)
			}
		}
	}
	t.Logf("%d runs; the frame was caught or did harm in %d; it got past every watcher in %d, and %d of those ended in a proof", len(all), harmful, missed, proven)
	if missed == 0 || 100*proven < 95*missed {
		t.Error("too few")
	}
}

func TestAGhostIsAvoidedByItsParentAtOnce(t *testing.T) {
	underBothNoises(t, func(t *testing.T, flow func(...string) sim.Scenario, seeds int) {
		for _, node := range []string{"n199", "n261"} {
			s := flow(node + ":ghost")
			s.Flows[0].Sources[0].Size = 40_000
			var frames []int
			for _, r := range runSeeds(t, s, max(seeds, 5)) {
				verdicts := slices.Concat(r.Convicted, r.Avoided)
				if !r.Intact || named(verdicts) != node {
					t.Fatalf("seed %d: intact %v, verdicts %v", r.Seed, r.Intact, verdicts)
				}
				frames = append(frames, verdicts[0].PollutedFrames)
			}
			if t.Logf("%s: median %d polluted frames", node, median(frames)); median(frames) > 3 {
				t.Error("too slow")
			}
		}
	})
}

func TestAGhostThatShowsAColludersFrameIsProvenGuilty(t *testing.T) {
	s := scenario(mesh(deaf), "a", "d", 40_000, "b:ghost", "x:silent")
	s.CheckRate = 0 // so that it comes to a challenge
	wantIntact(t, run(t, s), "b")
}

func TestAGhostOnTheOnlyPathIsNamedWhenTheFlowEnds(t *testing.T) {
	r := run(t, scenario(mesh("a,b,1 b,c,1"), "a", "c", 2000, "b:ghost"))
	if r.Intact || r.WrongBytes > 0 || named(r.Avoided) != "b" || !strings.HasSuffix(r.Reason, "cannot do without b") {
		t.Errorf("intact %v, avoided %v, reason %q", r.Intact, r.Avoided, r.Reason)
	}
}

func TestNodesThatSeldomListenStillFindThePolluter(t *testing.T) {
	checked := func(r *sim.Result) (frames int) {
		for _, watch := range r.Watches {
			frames += watch.Frames
		}
		return frames
	}
	s := scenario(mesh("a,b,1 b,c,1"), "a", "c", effort[int64](700_000, megabyte, megabyte))
	always := checked(run(t, s))
	s.CheckRate = 0.3
	if share := float64(checked(run(t, s))) / float64(always); share < 0.1 || share > 0.55 {
		t.Errorf("a rate of 0.3 checked %.2f of the frames", share)
	}
	s = scenario(mesh(diamond), "a", "d", 70_000, "b:bit")
	s.CheckRate = 0
	r := run(t, s)
	if wantIntact(t, r, "b"); r.Watched > 0 || r.Challenges == 0 {
		t.Errorf("%d pairs watched, %d challenges", r.Watched, r.Challenges)
	}
}

func TestDroppingConvictsNobody(t *testing.T) {
	for _, kind := range []string{"drop=1", "drop=0.5", "useless", "spoof"} {
		r := run(t, scenario(mesh(diamond), "a", "d", 100_000, "b:"+kind))
		if wantIntact(t, r, ""); len(r.Avoided) > 0 || !slices.Contains(r.Forwarders, "c") {
			t.Errorf("%s: avoided %v, forwarders %v", kind, r.Avoided, r.Forwarders)
		}
	}
}

func TestLiarsCannotTakeAwayTheOnlyHonestRelay(t *testing.T) {
	m := mesh("a,h,1 h,d,1 a,x,0.9 a,y,0.9 a,z,0.9 x,h,1 y,h,1 z,h,1 x,d,0.9 y,d,0.9 z,d,0.9")
	r := run(t, scenario(m, "a", "d", 200_000, "x:slander", "y:slander", "z:slander"))
	if wantIntact(t, r, ""); !slices.Equal(r.Plans[len(r.Plans)-1].Paths[0], []string{"a", "h", "d"}) {
		t.Errorf("plans %v", r.Plans)
	}
}

func TestAProofReachesEveryNodeEvenOneThatWasAway(t *testing.T) {
	m := mesh(diamond + " d,e,0.5 e,f,0.2 f,g,0.9 g,h,0.9 d,x,1 x,h,1 h,late,0.5")
	s := scenario(m, "a", "d", 10_000, "b:bit", "x:drop=1")
	s.Linger, s.Changes = true, []sim.Change{{At: 10 * time.Minute, Join: nodes(m, "late")}}
	for _, spec := range []string{"bsc:0.01", "erasure"} {
		s.Noise = noiseOf(spec)
		r := run(t, s)
		if wantIntact(t, r, "b"); r.Convicted[0].KnownTo != len(m.Names)-2 {
			t.Errorf("%s: known to %d of %d honest nodes", spec, r.Convicted[0].KnownTo, len(m.Names)-2)
		}
	}
}

func TestWatchingBeatsTheReceiverAloneWhenAFifthOfTheRelaysPollute(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	var attacked []sim.Scenario
	for len(attacked) < effort(1, 3, 20) {
		m := topology.Random(40, random.Uint64())
		from, to, _ := anyFlow(m, random, 5, 12)
		var gang []string
		for _, node := range random.Perm(len(m.Names)) {
			if name := m.Names[node]; name != from && name != to && len(gang) < (len(m.Names)-2)/5 {
				gang = append(gang, name+":flip=0.1")
			}
		}
		s := scenario(m, from, to, effort[int64](200_000, megabyte, megabyte), gang...)
		onPath, _ := relaysOf(t, s)
		if hasHonestPath(s) && slices.ContainsFunc(onPath, func(name string) bool { return slices.Contains(gang, name+":flip=0.1") }) {
			attacked = append(attacked, s)
		}
	}
	air := airOfEach(t, attacked, trust.Full, trust.Receiver, trust.Marti)
	t.Logf("%d meshes: full takes %.2f x the air of receiver, and %.2f x that of marti", len(attacked), air[0]/air[1], air[0]/air[2])
	if air[0] >= air[1] {
		t.Error("watching saved nothing")
	}
}

func airOfEach(t *testing.T, all []sim.Scenario, defences ...trust.Defence) (air []float64) {
	for _, defence := range defences {
		for i := range all {
			all[i].Defence = defence
		}
		results := runAll(t, all)
		for i, r := range results {
			if !r.Intact {
				t.Errorf("%s, %s: %s", defence, describe(all[i]), r.Reason)
			}
		}
		air = append(air, meanAir(results))
	}
	return air
}

func TestCodingAgainstPlainRoutingOnCleanFlows(t *testing.T) {
	m, size := leipzig(t), effort[int64](70_000, 300_000, megabyte)
	chain := airOfEach(t, []sim.Scenario{scenario(mesh("a,b,0.8 b,c,0.8 c,d,0.8"), "a", "d", size)}, trust.Full, trust.Marti)
	one := airOfEach(t, []sim.Scenario{scenario(m, "n056", "n223", size)}, trust.Full, trust.Marti)
	several := airOfEach(t, []sim.Scenario{scenario(m, "n056", "n223,n136,n119,n199", size)}, trust.Full, trust.Marti)
	t.Logf("full over marti: %.2f on a chain, %.2f on Leipzig with one receiver, %.2f with four", chain[0]/chain[1], one[0]/one[1], several[0]/several[1])
	if chain[0] > 1.1*chain[1] || several[0] > several[1] {
		t.Error("coding costs too much")
	}
}
