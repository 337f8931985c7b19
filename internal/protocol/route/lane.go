package route

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// Lane is the part of a plan that serves one receiver.
type Lane struct {
	Receiver frame.NodeID
	Tree     frame.Tree
	graph    Graph
	spread   bool
	rank     map[frame.NodeID]int // 0 for the receiver, and i+1 for hop i
}

// Lanes returns a plan's lanes, in the order of its receivers.
func (g Graph) Lanes(plan *frame.Plan) []Lane {
	lanes := make([]Lane, len(plan.Lanes))
	for i, tree := range plan.Lanes {
		lane := Lane{plan.Flow.Receivers[i], tree, g, plan.Mode == frame.Spread, make(map[frame.NodeID]int)}
		for k, hop := range tree {
			lane.rank[lane.Receiver], lane.rank[hop.Node] = 0, k+1
		}
		lanes[i] = lane
	}
	return lanes
}

// Has reports whether the node is on the lane. A lane that was given up has none.
func (l Lane) Has(node frame.NodeID) bool {
	_, on := l.rank[node]
	return on
}

// Next returns the node after this one on its best path. After the receiver comes the receiver.
func (l Lane) Next(node frame.NodeID) frame.NodeID {
	if l.rank[node] == 0 {
		return l.Receiver
	}
	return l.Tree.Parent(l.Receiver, l.Tree[l.rank[node]-1])
}

// Passes reports whether the best path from start includes node.
func (l Lane) Passes(start, node frame.NodeID) bool {
	for start != node && start != l.Receiver {
		start = l.Next(start)
	}
	return start == node
}

// Covers reports whether what child holds no longer needs to be sent by parent.
func (l Lane) Covers(child, parent frame.NodeID) bool {
	return l.Has(child) && l.rank[child] < l.rank[parent] && (l.spread || l.Next(parent) == child)
}

// Feeds reports whether child takes parent's frames as inputs.
func (l Lane) Feeds(parent, child frame.NodeID) bool {
	return l.Covers(child, parent) && l.graph.Carries(parent, child)
}

// MayFeed is Feeds for two other nodes, whose links this one may know less well than they do.
// It takes the plan's word for a next hop, and for a node of which it knows no links.
func (l Lane) MayFeed(parent, child frame.NodeID) bool {
	if !l.Covers(child, parent) {
		return false
	}
	unknown := len(l.graph.From(parent)) == 0 || len(l.graph.From(child)) == 0
	return l.Next(parent) == child || unknown || l.graph.Carries(parent, child)
}

// Along returns the route of a notice from origin over the lanes' own links: to
// all of their nodes, or only to those given. A relay that drops notices then
// breaks the flow at a link of its own.
func Along(lanes []Lane, origin frame.NodeID, only ...frame.NodeID) frame.Tree {
	joined := make(map[frame.NodeID][]frame.NodeID)
	for _, lane := range lanes {
		for _, hop := range lane.Tree {
			next := lane.Next(hop.Node)
			joined[next], joined[hop.Node] = append(joined[next], hop.Node), append(joined[hop.Node], next)
		}
	}
	found := paths{nodes: []reached{{node: origin, parent: origin}}, index: map[frame.NodeID]int{origin: 0}}
	chosen := []int{0}
	for i := 0; i < len(found.nodes); i++ {
		near := found.nodes[i].node
		if len(only) == 0 || slices.Contains(only, near) {
			chosen = found.with(chosen, near)
		}
		for _, far := range joined[near] {
			if !found.has(far) {
				found.index[far] = len(found.nodes)
				found.nodes = append(found.nodes, reached{node: far, parent: near})
			}
		}
	}
	return found.tree(chosen)
}

// Adjacent reports whether one of two nodes on the lane is the other's next hop.
func (l Lane) Adjacent(a, b frame.NodeID) bool {
	return a != b && l.Has(a) && l.Has(b) && (l.Next(a) == b || l.Next(b) == a)
}
