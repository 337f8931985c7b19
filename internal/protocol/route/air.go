package route

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

const (
	// UnitAir is the air time of one transmission, in the costs of paths: a full frame at 6 Mbit/s.
	// A link whose air time is not known counts as that.
	UnitAir = 2 * time.Millisecond
	// leastAir keeps a liar's link from being free.
	leastAir = UnitAir / 20
)

// Audience is who a frame is for. With no hearers, it is for all in range.
type Audience struct {
	Hearers  []frame.NodeID // it has to reach each
	Watchers []frame.NodeID // they should overhear it
	// Unanswered means that frames like it have gone without an answer, so it should take no risk.
	Unanswered bool
}

// Reset makes the audience everybody, and keeps its room.
func (a *Audience) Reset() { *a = Audience{Hearers: a.Hearers[:0], Watchers: a.Watchers[:0]} }

// Add makes nodes hearers, each once.
func (a *Audience) Add(nodes ...frame.NodeID) {
	for _, node := range nodes {
		if !slices.Contains(a.Hearers, node) {
			a.Hearers = append(a.Hearers, node)
		}
	}
}

// weight returns what one transmission on the link costs.
func (l Link) weight() float64 {
	if l.Air == 0 {
		return 1
	}
	return float64(max(l.Air, leastAir)) / float64(UnitAir)
}

// Cost returns the air time of a packet's way across a link, in transmissions of [UnitAir], or +Inf.
func (g Graph) Cost(from, to frame.NodeID) float64 {
	return float64(g.ETX(from, to) * g.Link(from, to).weight())
}

// Hidden reports whether no other gets what a node sends to its next hop, though it has a link to it.
// That is so if the frames go by unicast, or by another of the node's links.
func (g Graph) Hidden(from, next, other frame.NodeID) bool {
	hop, side := g.Link(from, next), g.Link(from, other)
	if other == next || hop.Air == 0 {
		return false
	}
	return hop.Medium == frame.ByUnicast || side.Air > 0 && side.Medium != frame.ByUnicast && side.Medium != hop.Medium
}

// Overheard returns the chance that another node gets a data frame which a node sends to its next hop.
func (g Graph) Overheard(from, next, other frame.NodeID) float64 {
	hop, side := g.Link(from, next), g.Link(from, other)
	switch {
	case g.Hidden(from, next, other):
		return 0
	case hop.Air == 0 || side.Air <= hop.Air:
		return side.Data
	}
	// The frame is faster than that link bears. This is a guess: one step between the rates of 802.11 halves it.
	speed := float64(hop.Air) / float64(side.Air)
	return float64(side.Data * speed * speed)
}
