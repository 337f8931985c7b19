package sim_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// ipScenario has lean frames on the shared medium, and no traffic yet.
func ipScenario(m *topology.Mesh, adversaries ...string) sim.Scenario {
	s := onSharedMedium(scenario(m, m.Names[0], m.Names[1], 0, adversaries...))
	s.Flows, s.Noise, s.Frames = nil, noiseOf("erasure"), frame.Options{Version: 2}
	return s
}

func packets(m *topology.Mesh, from, to string, size, count int, every time.Duration) sim.Stream {
	return sim.Stream{From: nodes(m, from)[0], Receivers: nodes(m, to), Size: size, Count: count, Every: every, IP: true}
}

func TestSmallPacketsPassBulkOnes(t *testing.T) {
	m := mesh("a,b,1 b,c,1 c,d,1")
	s := ipScenario(m)
	s.Streams = []sim.Stream{packets(m, "a", "d", 56, 20, 200*time.Millisecond), packets(m, "a", "d", 1400, 800, 5*time.Millisecond)}
	r := run(t, s)
	small, bulk := r.Streams[0], r.Streams[1]
	if wantIntact(t, r, ""); small.Lost > 0 || small.MedianDelay > 0.04 || small.MaxDelay > 0.15 {
		t.Errorf("the small ones: %+v", small)
	}
	// The bulk is more than the path carries.
	if bulk.Lost == 0 || bulk.Delivered < 450 || bulk.MaxDelay > 1.5 {
		t.Errorf("the bulk: %+v", bulk)
	}
}

func TestAPolluterOfPacketsIsConvictedAndNoneIsLost(t *testing.T) {
	m := mesh("a,b,1 b,d,1 a,c,1 c,e,1 e,d,1")
	s := ipScenario(m, "b:flip@4s")
	s.Streams = []sim.Stream{packets(m, "a", "d", 1400, 200, 20*time.Millisecond)}
	// Right after the start, collisions of probes can make the long way look better.
	through := slices.DeleteFunc(runSeeds(t, s, 3), func(r *sim.Result) bool { return !slices.Contains(r.Plans[0].Paths[0], "b") })
	if len(through) < 2 {
		t.Errorf("only %d runs took the short way", len(through))
	}
	for _, r := range through {
		if wantIntact(t, r, "b"); r.Streams[0].Lost > 0 || r.Convicted[0].Seconds < 1 || r.Streams[0].LongestSilence > 1 {
			t.Errorf("%+v, after %+v", r.Streams[0], r.Convicted[0])
		}
	}
}

// lateRelay has a stream of so many seconds on a long way, beside which b appears.
func lateRelay(seconds int, adversaries ...string) sim.Scenario {
	m := mesh("a,b,1 b,d,1 a,c,1 c,e,1 e,f,1 f,d,1")
	s := ipScenario(m, adversaries...)
	s.Streams = []sim.Stream{packets(m, "a", "d", 1400, 2*seconds, time.Second/2)}
	s.Changes = []sim.Change{{At: time.Second, Join: nodes(m, "b")}}
	return s
}

func TestALastingFlowTakesAShortcut(t *testing.T) {
	r := run(t, lateRelay(25))
	if wantIntact(t, r, ""); len(r.Plans) != 2 || r.Plans[1].Cause != "shortcut" || len(r.Plans[1].Paths[0]) != 3 || r.Streams[0].Lost > 0 {
		t.Errorf("%+v:%s", r.Streams[0], story(r))
	}
}

func TestAShortcutThatDropsIsNotTriedAgainWhileItIsBlamed(t *testing.T) {
	r := run(t, lateRelay(60, "b:drop"))
	tries := slices.DeleteFunc(slices.Clone(r.Plans), func(p sim.Plan) bool { return p.Cause != "shortcut" })
	if wantIntact(t, r, ""); len(tries) != 1 || r.Streams[0].Lost > 0 {
		t.Errorf("%+v:%s", r.Streams[0], story(r))
	}
}

// No parent can accuse it, so this takes a hunt.
func TestPacketsGetAroundARelayThatCitesFramesWhichWereNeverSent(t *testing.T) {
	m := mesh("a,b,1 b,d,1 a,c,1 c,e,1 e,f,1 f,d,1")
	s := ipScenario(m, "b:ghost@4s")
	s.Streams = []sim.Stream{packets(m, "a", "d", 1400, 200, 20*time.Millisecond)}
	r := run(t, s)
	if wantIntact(t, r, ""); r.Adversaries[0].PollutedFrames == 0 || r.Streams[0].Lost > 0 || r.Streams[0].LongestSilence > 2 {
		t.Errorf("%+v, after %+v", r.Streams[0], r.Adversaries[0])
	}
}

func TestAGatewayTalksToTwoHundredNodesAtOnce(t *testing.T) {
	needSample(t)
	var rows []string
	for i := range 200 {
		if i < 10 {
			rows = append(rows, fmt.Sprintf("gate,n%d,0.95", i))
		} else {
			rows = append(rows, fmt.Sprintf("n%d,n%d,0.95", i/4-2, i))
		}
	}
	m := mesh(strings.Join(rows, " "))
	s := ipScenario(m)
	s.Bitrate = 54e6
	for i := range 200 {
		node := fmt.Sprint("n", i)
		out, back := packets(m, "gate", node, 1000, 4, 2*time.Second), packets(m, node, "gate", 100, 4, 2*time.Second)
		back.Start = time.Duration(i) * 10 * time.Millisecond
		s.Streams = append(s.Streams, out, back)
	}
	r, lost, worst := run(t, s), 0, 0.0
	for _, stream := range r.Streams {
		lost, worst = lost+stream.Lost, max(worst, stream.MaxDelay)
	}
	t.Logf("%d of 1,600 packets were lost, and the slowest took %.1f s; %d plans", lost, worst, len(r.Plans))
	if wantIntact(t, r, ""); lost > 0 || len(r.Avoided) > 0 {
		t.Errorf("%d lost; avoided %q", lost, named(r.Avoided))
	}
}

// The traffic is video of 2 Mbit/s.
func TestMulticastTakesLessAirThanACopyForEach(t *testing.T) {
	m := mesh("a,b,0.8 b,c,0.8 c,x,0.8 c,y,0.8 c,z,0.8")
	group, copies := ipScenario(m), ipScenario(m)
	group.Bitrate, copies.Bitrate = 54e6, 54e6
	group.Streams = []sim.Stream{packets(m, "a", "x,y,z", 1400, 400, 5600*time.Microsecond)}
	for _, member := range []string{"x", "y", "z"} {
		copies.Streams = append(copies.Streams, packets(m, "a", member, 1400, 400, 5600*time.Microsecond))
	}
	results := runAll(t, []sim.Scenario{group, copies})
	for _, stream := range results[0].Streams {
		if stream.Lost > 0 {
			t.Errorf("%+v", stream)
		}
	}
	coded, plain := float64(results[0].AirBytes), float64(results[0].RoutingAirBytes)
	t.Logf("multicast takes %.2f of the air of three flows, and %.2f of that of plain routing with three copies", coded/float64(results[1].AirBytes), coded/plain)
	if coded > 0.55*float64(results[1].AirBytes) || coded > 0.6*plain {
		t.Errorf("that is too much%s", story(results[0]))
	}
}

func TestASlowMemberSkipsAheadAndHoldsUpNobody(t *testing.T) {
	m := mesh("a,x,1 a,m,1 m,y,1")
	s := ipScenario(m, "m:slow=0.02")
	s.Streams = []sim.Stream{packets(m, "a", "x,y", 1400, 1200, 10*time.Millisecond)}
	r := run(t, s)
	quick, slow := r.Streams[0], r.Streams[1]
	t.Logf("%+v\n%+v%s", quick, slow, story(r))
	if quick.Delivered < 1100 || quick.MedianDelay > 0.2 {
		t.Errorf("the quick member: %+v", quick)
	}
	if slow.Delivered == 0 || slow.Lost < 600 || slow.MaxDelay > 4 {
		t.Errorf("the slow member: %+v", slow)
	}
}
