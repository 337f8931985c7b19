// Package bearer chooses how each frame leaves a node: on which link, at which bit rate, and
// whether by unicast. It has no I/O or clock.
//
// Now and then the node sends a train of samples by one bearer (sample.go), and its neighbours'
// hellos say which of them arrived, and how fast. From those estimates (estimate.go), a frame takes
// the bearer that reaches its audience in the least air time (choose.go).
package bearer

import (
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// Bearer is one way in which a node can send a frame.
type Bearer struct {
	Link    int           // which of the node's, from 0
	Air     time.Duration // that a full frame takes, with the wait for the channel; 0 if only samples can tell
	Unicast bool          // it reaches one neighbour, and nobody overhears it
	// Basic marks the one bearer of each link that reaches furthest. Hellos go by all of these,
	// and so does any frame for which nothing better is known.
	Basic bool
}

// Departure is one sending of a frame.
type Departure struct {
	Bearer int          // its place among the node's
	To     frame.NodeID // the neighbour that it is for; a broadcast may be for others too
}

// Set is a node's bearers, and what it knows of them.
type Set struct {
	bearers   []Bearer
	basics    []Departure
	frameSize int

	neighbours map[frame.NodeID]*neighbour
	chosen     []Departure // room for Choose
	sampler
}

// neighbour is how the bearers do at one node in range.
type neighbour struct {
	estimates []estimate     // for each bearer
	judged    uint32         // the last train that is in them
	usedAt    time.Duration  // when a frame was last for it, or for it to watch
	inUse     int            // the bearer of the last data for it, or -1
	watchers  []frame.NodeID // of that data
}

// NewSet returns a set without bearers, which has nothing to choose.
func NewSet(frameSize int) *Set {
	return &Set{frameSize: frameSize, neighbours: map[frame.NodeID]*neighbour{}}
}

// Replace starts over with other bearers, unless they are the same.
func (s *Set) Replace(bearers []Bearer) {
	if slices.Equal(bearers, s.bearers) {
		return
	}
	s.bearers, s.basics, s.trains = slices.Clone(bearers), nil, nil
	for i, b := range bearers {
		if b.Basic {
			s.basics = append(s.basics, Departure{Bearer: i})
		}
	}
	for node := range s.neighbours {
		s.Meet(node)
	}
}

// HasChoice reports whether there is more than one bearer.
func (s *Set) HasChoice() bool { return len(s.bearers) > 1 }

// Timed reports whether the node can know how long its frames take.
func (s *Set) Timed() bool { return s.HasChoice() || s.BasicAir() > 0 }

// BasicAir returns how long a full frame takes by the slowest basic bearer, of those for which that is fixed.
func (s *Set) BasicAir() (air time.Duration) {
	for _, basic := range s.basics {
		air = max(air, s.bearers[basic.Bearer].Air)
	}
	return air
}

// Meet starts to measure a node that has come into range, or is back.
func (s *Set) Meet(node frame.NodeID) {
	s.neighbours[node] = &neighbour{estimates: make([]estimate, len(s.bearers)), judged: s.sent, inUse: -1}
	// A unicast tells of one neighbour only, so each needs a few trains of its own.
	s.survey = min(max(s.survey, minSurvey, surveyTrains*len(s.bearers))+surveyTrains, maxSurvey)
}

// Knows reports whether a node is being measured.
func (s *Set) Knows(node frame.NodeID) bool { return s.neighbours[node] != nil }

// Forget drops a node that is out of range.
func (s *Set) Forget(node frame.NodeID) { delete(s.neighbours, node) }

func (s *Set) nodes() []frame.NodeID { return slices.Sorted(maps.Keys(s.neighbours)) }

// Best returns the bearer by which data goes to a neighbour that nobody has to overhear, if that is known.
func (s *Set) Best(node frame.NodeID) (bearer int, known bool) {
	n := s.neighbours[node]
	if n == nil {
		return 0, false
	}
	if !s.HasChoice() {
		return 0, len(s.bearers) == 1
	}
	bearer, _ = s.cheapest(n, s.fullFrame(), nil)
	return bearer, bearer >= 0
}

// Share returns how many data frames have lately reached a neighbour by the bearer in use, or 0 if that is not known.
func (s *Set) Share(node frame.NodeID) float64 {
	if n := s.neighbours[node]; n != nil && n.inUse >= 0 {
		return n.estimates[n.inUse].mean()
	}
	return 0
}

// Passage returns what an advert says of the way to a neighbour.
func (s *Set) Passage(node frame.NodeID) frame.Passage {
	best, known := s.Best(node)
	if !known {
		return frame.Passage{}
	}
	b, e := s.bearers[best], &s.neighbours[node].estimates[best]
	passage := frame.Passage{Microseconds: uint16(s.air(best, e).Microseconds()), Share: 255, Link: uint8(b.Link)}
	if e.sent > 0 {
		passage.Share = uint8(255 * e.mean())
	}
	if b.Unicast {
		passage.Link = frame.ByUnicast
	}
	return passage
}
