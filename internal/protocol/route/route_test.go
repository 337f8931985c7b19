package route_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

func randomGraph(random *rand.Rand, nodes int) route.Graph {
	g := make(route.Graph, nodes)
	for a := range frame.NodeID(nodes) {
		for b := range a {
			if random.IntN(3) == 0 {
				there, back := random.Float64(), random.Float64()
				g[a], g[b] = append(g[a], route.Link{To: b, Data: there, Control: there}), append(g[b], route.Link{To: a, Data: back, Control: back})
			}
		}
	}
	return g
}

// cheapest tries every path that avoids the visited nodes.
func cheapest(g route.Graph, from, to frame.NodeID, visited []frame.NodeID) float64 {
	if from == to {
		return 0
	}
	best := math.Inf(1)
	for _, link := range g[from] {
		if back := g.Link(link.To, from).Data; !slices.Contains(visited, link.To) && min(link.Data, back) >= 0.01 {
			best = min(best, 1/(link.Data*back)+cheapest(g, link.To, to, append(visited, from)))
		}
	}
	return best
}

func TestTheChoiceHoldsTheCheapestPathAroundABarredNode(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const source, receiver, barred = 0, 1, 2
	isBarred := func(node frame.NodeID) bool { return node == barred }
	widened := 0
	for range 300 {
		g := randomGraph(random, 9)
		want := cheapest(g, source, receiver, []frame.NodeID{barred})
		choice, ok := g.Choose([]frame.NodeID{source}, receiver, route.Barring(isBarred), route.Nobody)
		if ok == math.IsInf(want, 1) || choice.Tree.Has(barred) {
			t.Fatalf("found %v, with %v, where the best costs %v", ok, choice.Tree, want)
		}
		if !ok {
			continue
		}
		plan := &frame.Plan{Flow: frame.Flow{Receivers: []frame.NodeID{receiver}}, Lanes: []frame.Tree{choice.Tree}}
		lanes, cost, hops := g.Lanes(plan), 0.0, 0
		for node := frame.NodeID(source); node != receiver; node = lanes[0].Next(node) {
			next := lanes[0].Next(node)
			if cost, hops = cost+g.ETX(node, next), hops+1; !lanes[0].Feeds(node, next) || lanes[0].Feeds(next, node) {
				t.Fatalf("data does not flow from %d to %d only", node, next)
			}
		}
		if math.Abs(cost-want) > 1e-9*want || len(route.Along(lanes, source)) != len(choice.Tree) || len(route.Along(lanes, source, receiver)) != hops {
			t.Fatalf("cost %v, want %v; or a notice misses members of %v", cost, want, choice.Tree)
		}
		if len(choice.Tree) > hops {
			widened++
		}
		if tree := g.Tree(source, []frame.NodeID{barred, receiver}, isBarred); !tree.Has(receiver) || tree.Has(barred) {
			t.Fatalf("a notice goes by %v", tree)
		}
	}
	if widened == 0 {
		t.Error("no plan had a helper")
	}
}
