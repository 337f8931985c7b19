package route

import (
	"math"
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// What one more member costs, in transmissions for each packet: its statuses, and
// the notices that it must be sent, for each try that those take.
const (
	statusCost = 0.02
	noticeCost = 0.02
)

// Penalty is added to the cost of a link: 0 for a trusted one, +Inf for one that must not be used.
type Penalty func(from, to frame.NodeID) float64

// Choice is the forwarders for one receiver.
type Choice struct {
	Tree frame.Tree // rooted at the receiver
	Cost float64    // of the sources' best paths together, with penalties
}

// Choose returns the best path from each source to the receiver. It adds the nodes
// beside them whose overhearing saves more than they cost, except the unwelcome
// ones. It reports false if some source has no path.
func (g Graph) Choose(sources []frame.NodeID, receiver frame.NodeID, penalty Penalty, unwelcome func(frame.NodeID) bool) (Choice, bool) {
	found := g.search(receiver, sources, func(near, far frame.NodeID) float64 { return g.Cost(far, near) + penalty(far, near) })
	var choice Choice
	chosen := []int{0}
	for _, source := range sources {
		if !found.has(source) {
			return Choice{}, false
		}
		chosen = found.with(chosen, source)
		choice.Cost += found.nodes[found.index[source]].cost
	}
	if len(chosen) > frame.MaxMembers {
		return Choice{}, false
	}
	choice.Tree = found.tree(g.widen(found, chosen, sources, unwelcome))
	return choice, true
}

// Joins reports whether data can get from one node to another without the avoided ones.
func (g Graph) Joins(from, to frame.NodeID, avoid func(frame.NodeID) bool) bool {
	_, ok := g.Choose([]frame.NodeID{from}, to, Barring(avoid), func(frame.NodeID) bool { return true })
	return ok
}

// Barring returns the penalty that rules out some nodes, and trusts the rest.
func Barring(avoid func(frame.NodeID) bool) Penalty {
	return func(from, to frame.NodeID) float64 {
		if avoid(from) || avoid(to) {
			return math.Inf(1)
		}
		return 0
	}
}

// Nobody avoids no node.
func Nobody(frame.NodeID) bool { return false }

// widen adds neighbours of the chosen nodes, each with its path, while that saves air.
func (g Graph) widen(found paths, chosen []int, sources []frame.NodeID, unwelcome func(frame.NodeID) bool) []int {
	least := g.transmissions(found, chosen, sources)
	for {
		var best []int
		for _, at := range chosen {
			from := found.nodes[at].node
			for _, link := range g.From(from) {
				to, ok := found.index[link.To]
				if !ok || to > at || slices.Contains(chosen, to) || unwelcome(link.To) {
					continue
				}
				wider := found.with(chosen, link.To)
				brings := func(at int) bool { return !slices.Contains(chosen, at) && unwelcome(found.nodes[at].node) }
				if len(wider) > frame.MaxMembers || slices.ContainsFunc(wider, brings) {
					continue
				}
				if cost := g.transmissions(found, wider, sources); cost < least {
					least, best = cost, wider
				}
			}
		}
		if best == nil {
			return chosen
		}
		chosen = best
	}
}

// transmissions returns the expected cost of each packet when, of the chosen
// nodes that hear one, the nearest to the receiver takes it on.
func (g Graph) transmissions(found paths, chosen []int, sources []frame.NodeID) (total float64) {
	load := make([]float64, len(chosen))
	for i, at := range slices.Backward(chosen[1:]) {
		sender := found.nodes[at]
		if slices.Contains(sources, sender.node) {
			load[i+1] += 1 / float64(len(sources))
		}
		var children []int
		for _, link := range g.From(sender.node) {
			to, ok := found.index[link.To]
			if child, member := slices.BinarySearch(chosen[:i+1], to); ok && member && g.Carries(sender.node, link.To) {
				children = append(children, child)
			}
		}
		slices.Sort(children)
		missed, shares := 1.0, make([]float64, len(children))
		for k, child := range children {
			shares[k] = missed * g.Overheard(sender.node, sender.parent, found.nodes[chosen[child]].node)
			missed -= shares[k]
		}
		sends := load[i+1] / (1 - missed)
		for k, child := range children {
			load[child] += float64(sends * shares[k])
		}
		feedback := float64(noticeCost * math.Min(g.Exchanges(sender.node, sender.parent), 1/weakest))
		total += float64((sends + statusCost + feedback) * g.Link(sender.node, sender.parent).weight())
	}
	return total
}

// Sends returns how often a frame is sent on the best single path between two nodes,
// if each lost one is sent again and acknowledgements are free. It is +Inf if there is no path.
func (g Graph) Sends(from, to frame.NodeID) float64 {
	return g.cheapest(from, to, func(near, far frame.NodeID) float64 {
		if !g.Carries(near, far) {
			return math.Inf(1)
		}
		return 1 / g.Link(near, far).Data
	})
}

// Distance returns the ETX of the best path between two nodes without the avoided ones, or +Inf.
func (g Graph) Distance(from, to frame.NodeID, avoid func(frame.NodeID) bool) float64 {
	barred := Barring(avoid)
	return g.cheapest(from, to, func(near, far frame.NodeID) float64 { return g.ETX(near, far) + barred(near, far) })
}

func (g Graph) cheapest(from, to frame.NodeID, cost func(near, far frame.NodeID) float64) float64 {
	found := g.search(from, []frame.NodeID{to}, cost)
	if !found.has(to) {
		return math.Inf(1)
	}
	return found.nodes[found.index[to]].cost
}
