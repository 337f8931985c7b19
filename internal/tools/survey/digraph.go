package survey

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// digraph holds each node's children and parents, sorted.
type digraph struct {
	out, in [][]int
}

func newDigraph(nodes int) *digraph { return &digraph{make([][]int, nodes), make([][]int, nodes)} }

// usableHops returns the directions in which a route may send data.
func usableHops(ratios route.Graph) *digraph {
	g := newDigraph(len(ratios))
	for from, links := range ratios {
		for _, link := range links {
			if ratios.Carries(frame.NodeID(from), link.To) {
				g.add(from, int(link.To))
			}
		}
	}
	return g
}

func (g *digraph) add(from, to int) {
	if i, found := slices.BinarySearch(g.out[from], to); !found {
		k, _ := slices.BinarySearch(g.in[to], from)
		g.out[from], g.in[to] = slices.Insert(g.out[from], i, to), slices.Insert(g.in[to], k, from)
	}
}

func (g *digraph) has(from, to int) bool {
	_, found := slices.BinarySearch(g.out[from], to)
	return found
}

func (g *digraph) everyNode() []int {
	nodes := make([]int, len(g.out))
	for i := range nodes {
		nodes[i] = i
	}
	return nodes
}

// passesOn reports whether a node could hand what it gets from a neighbour to another.
func (g *digraph) passesOn(node, from int) bool {
	return len(g.out[node]) > 1 || len(g.out[node]) == 1 && g.out[node][0] != from
}

func (g *digraph) isRelay(node int) bool {
	return slices.ContainsFunc(g.in[node], func(parent int) bool { return g.passesOn(node, parent) })
}

// outside is the label of a node that is in no component.
const outside = -1

// components finds by Tarjan's method the groups of nodes that all reach each other, among the
// included ones that the starts reach. It returns each node's label, and each label's size.
// It runs once for each essential relay, which gonum's, built on maps, is too slow for.
func (g *digraph) components(starts []int, included func(node int) bool) (labels, sizes []int) {
	labels = slices.Repeat([]int{outside}, len(g.out))
	depths := make([]int, len(g.out)) // on the stack, from 1; 0 until visited
	var stack []int
	var visit func(node int) int
	visit = func(node int) (lowest int) {
		stack = append(stack, node)
		depths[node], lowest = len(stack), len(stack)
		for _, next := range g.out[node] {
			switch {
			case labels[next] != outside:
			case depths[next] > 0:
				lowest = min(lowest, depths[next])
			case included(next):
				lowest = min(lowest, visit(next))
			}
		}
		if lowest == depths[node] {
			for _, member := range stack[lowest-1:] {
				labels[member] = len(sizes)
			}
			sizes, stack = append(sizes, len(stack)-lowest+1), stack[:lowest-1]
		}
		return lowest
	}
	for _, start := range starts {
		if depths[start] == 0 && included(start) {
			visit(start)
		}
	}
	return labels, sizes
}

// unreached returns a child of the relay that a node cannot reach without the relay.
func (g *digraph) unreached(from, relay int) (child int, found bool) {
	seen := make([]bool, len(g.out))
	seen[from], seen[relay] = true, true
	missing := g.out[relay]
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g.out[queue[0]] {
			if !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
		for len(missing) > 0 && seen[missing[0]] {
			missing = missing[1:]
		}
		if len(missing) == 0 {
			return 0, false
		}
	}
	return missing[0], true
}
