package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/sim"
)

// scenarioSketch shows who sends, who receives and who misbehaves.
func scenarioSketch(run *sim.Scenario) *sketch {
	s := newSketch(run.Mesh)
	for _, a := range run.Adversaries {
		s.mark("adversary", always, a.Node)
		s.notes[a.Node] += "An adversary: " + a.Spec.String() + ". "
	}
	for _, flow := range run.AllFlows() {
		for _, source := range flow.Sources {
			s.mark("source", always, source.Node)
		}
		s.mark("receiver", always, flow.Receivers...)
	}
	s.focus = []int{run.AllFlows()[0].Sources[0].Node}
	for _, m := range s.marks {
		s.focus = append(s.focus, m.Node)
	}
	for _, change := range run.Changes {
		s.links = append(s.links, change.Links...)
	}
	return s
}

func (t *Trace) meshMap(result *sim.Result) *meshMap {
	s := scenarioSketch(t.run)
	for kind, verdicts := range [][]sim.Verdict{result.Convicted, result.Avoided} {
		for _, v := range verdicts {
			s.mark([]string{"convicted", "avoided"}[kind], span{v.Seconds, forever}, s.index(v.Node))
		}
	}
	s.drawPlans(result.Plans)
	s.drawOutages(t.run.Changes)
	for node, bytes := range t.air.byNode {
		if bytes > 0 {
			s.notes[node] = strings.TrimSpace(s.notes[node] + "Sent " + size(bytes) + ".")
		}
	}
	return s.finish()
}

// drawPlans shows each plan while it holds. One that a verdict ended stays in the picture, as the route before.
func (s *sketch) drawPlans(plans []sim.Plan) {
	for _, i := range kept(len(plans)) {
		hops, holds := s.hops(plans[i].Paths), span{plans[i].Seconds, forever}
		later := plans[i+1:]
		if next := slices.IndexFunc(later, func(p sim.Plan) bool { return p.Flow == plans[i].Flow }); next >= 0 {
			holds.Until = later[next].Seconds
			if cause := event.Cause(later[next].Cause); cause == event.Conviction || cause == event.Dispute {
				s.lines = append(s.lines, line{span{holds.Until, forever}, "before", hops})
			}
		}
		s.lines = append(s.lines, line{holds, "route", hops})
		for _, hop := range hops {
			s.focus = append(s.focus, hop[:]...)
		}
		for _, name := range plans[i].Beside {
			s.mark("helper", holds, s.index(name))
			s.focus = append(s.focus, s.index(name))
		}
	}
}

func (s *sketch) hops(paths [][]string) [][2]int {
	var hops [][2]int
	for _, path := range paths {
		for i := 1; i < len(path); i++ {
			hops = append(hops, [2]int{s.index(path[i-1]), s.index(path[i])})
		}
	}
	slices.SortFunc(hops, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(hops)
}

// drawOutages marks nodes from a failure, or from the start if they have not failed, until they join.
func (s *sketch) drawOutages(changes []sim.Change) {
	var outages []mark
	since, mentioned := make(map[int]float64), make(map[int]bool)
	for _, change := range slices.SortedStableFunc(slices.Values(changes), func(a, b sim.Change) int { return cmp.Compare(a.At, b.At) }) {
		for _, node := range change.Fail {
			if _, down := since[node]; !down {
				since[node], mentioned[node] = change.At.Seconds(), true
			}
		}
		for _, node := range change.Join {
			if from, down := since[node]; down || !mentioned[node] {
				outages = append(outages, mark{span{from, change.At.Seconds()}, "down", node})
			}
			mentioned[node] = true
			delete(since, node)
		}
	}
	for _, node := range slices.Sorted(maps.Keys(since)) {
		s.mark("down", span{since[node], forever}, node)
	}
	s.marks = append(s.marks, outages[:min(len(outages), maxRows)]...)
}
