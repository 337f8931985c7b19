// Package route is the pathrater: it picks the forwarders of a flow, and the
// trees along which notices travel.
package route

import (
	"cmp"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// weakest is the lowest delivery ratio at which a link is used at all.
const weakest = 0.01

// Link is what a node's frames achieve at one neighbour.
type Link struct {
	To      frame.NodeID
	Data    float64 // the chance that a data frame arrives exactly, or can be repaired
	Control float64 // the same for a control frame, or the header of a data frame

	Air    time.Duration // of a full data frame, at the bit rate that the link bears; 0 if that is not known
	Medium uint8         // if it is: which of the sender's links that is, or [frame.ByUnicast]
}

// Graph holds the links out of each node, sorted by To.
type Graph [][]Link

// From returns the links out of a node.
func (g Graph) From(node frame.NodeID) []Link {
	if int(node) >= len(g) {
		return nil
	}
	return g[node]
}

// Link returns the link from one node to another, with zero chances if there is none.
func (g Graph) Link(from, to frame.NodeID) Link {
	links := g.From(from)
	if i, found := slices.BinarySearchFunc(links, to, func(l Link, to frame.NodeID) int { return cmp.Compare(l.To, to) }); found {
		return links[i]
	}
	return Link{To: to}
}

// Carries reports whether data can cross from one node to another, and be acknowledged.
func (g Graph) Carries(from, to frame.NodeID) bool {
	return g.Link(from, to).Data >= weakest && g.Link(to, from).Control >= weakest
}

// ETX returns the expected transmissions of a packet and its acknowledgement,
// or +Inf. The way back counts as for data, because a parent has to hear its
// child's frames to judge them, unless control frames do ten times better.
func (g Graph) ETX(from, to frame.NodeID) float64 {
	if !g.Carries(from, to) {
		return math.Inf(1)
	}
	back := g.Link(to, from)
	return 1 / (g.Link(from, to).Data * max(back.Data, back.Control/10))
}

// Exchanges returns how many tries a control frame and its answer take between two nodes, or +Inf.
func (g Graph) Exchanges(a, b frame.NodeID) float64 {
	there, back := g.Link(a, b).Control, g.Link(b, a).Control
	if min(there, back) < weakest {
		return math.Inf(1)
	}
	return 1 / (there * back)
}

// Reachable returns the nodes to which data has a path without the avoided ones, nearest first.
func (g Graph) Reachable(from frame.NodeID, avoid func(frame.NodeID) bool) []frame.NodeID {
	reached, seen := []frame.NodeID{from}, map[frame.NodeID]bool{from: true}
	for i := 0; i < len(reached); i++ {
		for _, link := range g.From(reached[i]) {
			if !seen[link.To] && !avoid(link.To) && g.Carries(reached[i], link.To) {
				reached, seen[link.To] = append(reached, link.To), true
			}
		}
	}
	return reached[1:]
}
