package route

import (
	"container/heap"
	"math"
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// reached is a node's place on the shortest paths from a root.
type reached struct {
	node, parent frame.NodeID
	cost         float64
}

// paths holds shortest paths from a root, which comes first, in order of cost.
type paths struct {
	nodes []reached
	index map[frame.NodeID]int
}

// search runs Dijkstra's algorithm only until it has all the targets, so that a
// short flow costs the same in a mesh of any size.
func (g Graph) search(root frame.NodeID, targets []frame.NodeID, cost func(near, far frame.NodeID) float64) paths {
	found := paths{index: make(map[frame.NodeID]int)}
	missing := slices.Clone(targets)
	queue := &frontier{{node: root, parent: root}}
	for queue.Len() > 0 && len(missing) > 0 {
		near := heap.Pop(queue).(reached)
		if found.has(near.node) {
			continue
		}
		found.index[near.node] = len(found.nodes)
		found.nodes = append(found.nodes, near)
		missing = slices.DeleteFunc(missing, func(target frame.NodeID) bool { return target == near.node })
		for _, link := range g.From(near.node) {
			if found.has(link.To) {
				continue
			}
			if step := cost(near.node, link.To); !math.IsInf(step, 1) {
				heap.Push(queue, reached{link.To, near.node, near.cost + step})
			}
		}
	}
	return found
}

func (p paths) has(node frame.NodeID) bool {
	_, ok := p.index[node]
	return ok
}

// with returns the sorted places in chosen, together with those on the path to node.
func (p paths) with(chosen []int, node frame.NodeID) []int {
	chosen = slices.Clone(chosen)
	for at := p.index[node]; ; at = p.index[p.nodes[at].parent] {
		i, found := slices.BinarySearch(chosen, at)
		if found {
			return chosen
		}
		chosen = slices.Insert(chosen, i, at)
	}
}

// tree returns the tree of the chosen places, of which the root is the first.
func (p paths) tree(chosen []int) frame.Tree {
	var tree frame.Tree
	for _, at := range chosen[1:] {
		tree = tree.Attach(p.nodes[at].node, p.nodes[at].parent)
	}
	return tree
}

// Tree returns a route for a notice to those targets that can be reached without
// the avoided nodes. If it cannot hold them all, the earlier ones go first.
func (g Graph) Tree(origin frame.NodeID, targets []frame.NodeID, avoid func(frame.NodeID) bool) frame.Tree {
	targets = slices.DeleteFunc(slices.Clone(targets), avoid)
	found := g.search(origin, targets, func(near, far frame.NodeID) float64 {
		if avoid(far) {
			return math.Inf(1)
		}
		return g.Exchanges(near, far)
	})
	chosen := []int{0}
	for _, target := range targets {
		if !found.has(target) {
			continue
		}
		if more := found.with(chosen, target); len(more) <= frame.MaxMembers {
			chosen = more
		}
	}
	return found.tree(chosen)
}

// frontier is a heap of nodes, the cheapest first.
type frontier []reached

func (f frontier) Len() int      { return len(f) }
func (f frontier) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f frontier) Less(i, j int) bool {
	return f[i].cost < f[j].cost || f[i].cost == f[j].cost && f[i].node < f[j].node
}
func (f *frontier) Push(x any) { *f = append(*f, x.(reached)) }
func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
