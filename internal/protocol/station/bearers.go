package station

import (
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// This file is for a driver that can send a frame in more than one way. Any other can ignore it.

// SetBearers tells the station in which ways the node can send now. Under version 1 it uses none.
func (s *Station) SetBearers(bearers []bearer.Bearer) {
	if s.links != nil && s.node.Format.Version2() {
		s.links.Bearers.Replace(bearers)
	}
}

// Departures returns how the frame that Transmit has just returned is to leave, and does so once.
// With none, it is broadcast on each link, at the basic rate.
func (s *Station) Departures() []bearer.Departure {
	departures := s.departures
	s.departures = nil
	return departures
}

// BestBearer returns the one by which data goes to a neighbour, if that is known.
func (s *Station) BestBearer(neighbour frame.NodeID) (bearer int, known bool) {
	if s.links == nil {
		return 0, false
	}
	return s.links.Bearers.Best(neighbour)
}

// Waited tells the station how long ago the frame for the next Receive arrived. A busy host reads
// several samples at once, and without this they would seem to have come as quickly.
func (s *Station) Waited(wait time.Duration) { s.waited = min(max(wait, 0), time.Second) }

// Greeting names a neighbour's hello. Where its first copy on a link came from is where a unicast to that neighbour goes.
type Greeting struct {
	From  frame.NodeID
	Count uint32
}

// Greeting reports whether the frame that Receive has just taken was a neighbour's newest hello.
func (s *Station) Greeting() (Greeting, bool) { return s.greeting, s.greeting.Count > 0 }

// steer chooses the departures of a frame, and returns its air time, or 0 if the pacer's own reckoning holds.
func (s *Station) steer(class frame.Class, bytes int) (air time.Duration) {
	if s.links == nil {
		return 0
	}
	if by := s.links.SampleBy(); class == frame.ProbeFrame && by != nil {
		s.departures = by
		return s.links.Bearers.Air(by[0], bytes)
	}
	s.departures, air = s.links.Bearers.Choose(s.node.Now, s.node.Audience, class, bytes)
	// A neighbour that feigns a slow link must not hold the node up for longer than the channel could.
	return min(air, max(s.node.Slot, route.UnitAir))
}

// quickestAir returns the least time that a node's full frames take, or 0 if it has not said.
func (s *Station) quickestAir(node frame.NodeID) (least time.Duration) {
	for _, link := range s.node.Graph.From(node) {
		if link.Air > 0 && (least == 0 || link.Air < least) {
			least = link.Air
		}
	}
	return least
}
