package survey

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/graph/flow"
	"gonum.org/v1/gonum/graph/simple"
)

// Essential is a relay that the mesh cannot do without: convicting it parts nodes that could talk.
type Essential struct {
	Node string `json:"node"`
	// CutsOff counts the nodes that lose their two-way path to the largest group that remains.
	CutsOff int `json:"cuts_off"`
	// From and To are two neighbours between which it is the only way.
	From string `json:"from"`
	To   string `json:"to"`
}

// cut is what the loss of an essential relay does.
type cut struct {
	relay, from, to  int
	largest, cutsOff int // nodes in the largest group that remains, and in the others
	// sides holds, for each group that remains, its size and the relay's two-way neighbours in it.
	sides []side
}

type side struct {
	size       int
	neighbours []int
}

func (m *surveyor) essential(cuts map[int]cut) []Essential {
	list := []Essential{}
	for _, c := range cuts {
		list = append(list, Essential{m.Names[c.relay], c.cutsOff, m.Names[c.from], m.Names[c.to]})
	}
	slices.SortFunc(list, func(a, b Essential) int { return cmp.Or(b.CutsOff-a.CutsOff, cmp.Compare(a.Node, b.Node)) })
	return list
}

// cuts returns the relays that have no way around them.
func (g *digraph) cuts() map[int]cut {
	groups, _ := g.components(g.everyNode(), func(int) bool { return true })
	cuts := make(map[int]cut)
	for relay, suspect := range g.suspects(groups) {
		if !suspect || !g.isRelay(relay) {
			continue
		}
		if c, essential := g.cut(relay, groups); essential {
			cuts[relay] = c
		}
	}
	return cuts
}

// suspects marks the only nodes that can be essential, in nearly linear time: those with a hop
// between two groups, and those that lie on every path from, or to, their group's first node
// (Italiano, Laura and Santaroni's test for strong articulation points).
func (g *digraph) suspects(groups []int) []bool {
	suspects := make([]bool, len(g.out))
	root := simple.Node(len(g.out)) // above the first node of every group
	for _, hops := range [][][]int{g.out, g.in} {
		within, rooted := simple.NewDirectedGraph(), make(map[int]bool)
		within.AddNode(root)
		for node, neighbours := range hops {
			if !rooted[groups[node]] {
				rooted[groups[node]] = true
				within.SetEdge(simple.Edge{F: root, T: simple.Node(node)})
			}
			for _, next := range neighbours {
				if groups[next] == groups[node] {
					within.SetEdge(simple.Edge{F: simple.Node(node), T: simple.Node(next)})
				} else {
					suspects[node] = true
				}
			}
		}
		tree := flow.Dominators(root, within)
		for node := range hops {
			suspects[node] = suspects[node] || len(tree.DominatedBy(int64(node))) > 0
		}
	}
	return suspects
}

// cut takes a relay out, given the groups of nodes that all reach each other with it.
func (g *digraph) cut(relay int, groups []int) (c cut, essential bool) {
	parts, sizes := g.components(g.out[relay], func(node int) bool { return node != relay && groups[node] == groups[relay] })
	c.relay = relay
	tried := make(map[[2]int]bool) // parents that reach each other reach the same nodes
	for _, parent := range g.in[relay] {
		if place := [2]int{groups[parent], parts[parent]}; !tried[place] && !essential {
			tried[place], c.from = true, parent
			c.to, essential = g.unreached(parent, relay)
		}
	}
	if !essential || len(sizes) == 0 {
		return c, essential
	}
	c.sides = make([]side, len(sizes))
	for part, size := range sizes {
		c.sides[part].size = size
		c.cutsOff += size
	}
	c.largest = slices.Max(sizes)
	c.cutsOff -= c.largest
	for _, child := range g.out[relay] {
		if g.has(child, relay) {
			c.sides[parts[child]].neighbours = append(c.sides[parts[child]].neighbours, child)
		}
	}
	c.sides = slices.DeleteFunc(c.sides, func(s side) bool { return len(s.neighbours) == 0 })
	slices.SortStableFunc(c.sides, func(a, b side) int { return b.size - a.size })
	return c, true
}
