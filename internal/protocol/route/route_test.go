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

// chain returns a graph of nodes in a row, with links of one quality.
func chain(nodes int, quality float64) route.Graph {
	g := make(route.Graph, nodes)
	for node := range frame.NodeID(nodes - 1) {
		g[node] = append(g[node], route.Link{To: node + 1, Data: quality, Control: quality})
		g[node+1] = append(g[node+1], route.Link{To: node, Data: quality, Control: quality})
	}
	return g
}

func TestSomePathsAreNoPaths(t *testing.T) {
	long, weak := chain(frame.MaxMembers+1, 1), chain(2, 0.005)
	if !long.Joins(0, frame.MaxMembers-1, route.Nobody) || long.Joins(0, frame.MaxMembers, route.Nobody) {
		t.Error("the longest path is not that of a full plan")
	}
	if long.Joins(0, 1, func(node frame.NodeID) bool { return node == 1 }) {
		t.Error("a path ends at a barred node")
	}
	if !math.IsInf(weak.Sends(0, 1), 1) || !math.IsInf(weak.Exchanges(0, 1), 1) || len(weak.Tree(0, []frame.NodeID{1}, route.Nobody)) > 0 {
		t.Error("a link that loses nearly everything is used")
	}
}

func TestNoHelperIsUnwelcomeOrBringsOneThatIs(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	const source, receiver, unwelcome = 0, 1, 2
	for range 1000 {
		g := randomGraph(random, 9)
		choose := func(shuns func(frame.NodeID) bool) frame.Tree {
			choice, _ := g.Choose([]frame.NodeID{source}, receiver, route.Barring(route.Nobody), shuns)
			return choice.Tree
		}
		path, wide := choose(func(frame.NodeID) bool { return true }), choose(func(node frame.NodeID) bool { return node == unwelcome })
		if wide.Has(unwelcome) && !path.Has(unwelcome) {
			t.Fatalf("the path %v became %v", path, wide)
		}
	}
}

func TestAFullPlanTakesNoHelper(t *testing.T) {
	for nodes, helps := range map[frame.NodeID]bool{10: true, frame.MaxMembers: false} {
		// Node 0 is the source. The helper hears it better than node 1 does, and is nearer to node 2.
		g, helper := append(chain(int(nodes), 1), nil), nodes
		g[0][0].Data = 0.5
		g[0], g[2] = append(g[0], route.Link{To: helper, Data: 0.4, Control: 1}), append(g[2], route.Link{To: helper, Data: 1, Control: 1})
		g[helper] = []route.Link{{To: 0, Data: 1, Control: 1}, {To: 2, Data: 1, Control: 1}}
		if choice, ok := g.Choose([]frame.NodeID{0}, nodes-1, route.Barring(route.Nobody), route.Nobody); !ok || choice.Tree.Has(helper) != helps {
			t.Errorf("a path of %d nodes became %d", nodes, len(choice.Tree)+1)
		}
	}
}

func TestAfterTheReceiverComesTheReceiver(t *testing.T) {
	plan := &frame.Plan{Flow: frame.Flow{Receivers: []frame.NodeID{1}}, Lanes: []frame.Tree{{{Node: 0}}}}
	if next := chain(2, 1).Lanes(plan)[0].Next(1); next != 1 {
		t.Errorf("got %d", next)
	}
}

func TestWhoIsNextToWhomOnALane(t *testing.T) {
	// The lane is 3, 2, 1, 0. Node 3 reaches node 1 too, and node 4 is not on it.
	g := make(route.Graph, 5)
	for _, ends := range [][2]frame.NodeID{{0, 1}, {1, 2}, {1, 3}, {2, 3}, {0, 4}} {
		g[ends[0]] = append(g[ends[0]], route.Link{To: ends[1], Data: 1, Control: 1})
		g[ends[1]] = append(g[ends[1]], route.Link{To: ends[0], Data: 1, Control: 1})
	}
	plan := &frame.Plan{Flow: frame.Flow{Receivers: []frame.NodeID{0}}, Lanes: []frame.Tree{{{Node: 1}, {Node: 2, Parent: 1}, {Node: 3, Parent: 2}}}}
	spread := g.Lanes(plan)[0]
	plan.Mode = frame.Single
	if !spread.Feeds(3, 1) || spread.Feeds(3, 0) || g.Lanes(plan)[0].Feeds(3, 1) {
		t.Error("a node feeds one that it does not reach, or more than the next hop of a single lane")
	}
	for a := range frame.NodeID(5) {
		for b := range frame.NodeID(5) {
			if want := max(a, b) < 4 && max(a, b)-min(a, b) == 1; spread.Adjacent(a, b) != want {
				t.Errorf("%d and %d are adjacent: %v", a, b, !want)
			}
		}
	}
}
