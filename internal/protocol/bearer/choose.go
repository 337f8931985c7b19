package bearer

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

const (
	// What a loss costs beyond the repeat: a little feedback for a mix, and a timeout for any other frame.
	dataLoss, controlLoss = 100 * time.Microsecond, time.Millisecond
	// unicastCost is for the headers that have to be passed back, and for all else that nobody overhears.
	unicastCost = 1.25
	// watchedShare is how much a watcher must get of what the best bearer of that link brings it.
	watchedShare = 0.5
)

// load is a frame, as far as its cost depends on it.
type load struct {
	bytes int
	loss  time.Duration
}

func (s *Set) fullFrame() load { return load{s.frameSize, dataLoss} }

// Choose returns how to send a frame, and how long that takes, or 0 if that is not known.
// The departures are valid until the next call.
func (s *Set) Choose(now time.Duration, audience route.Audience, class frame.Class, bytes int) ([]Departure, time.Duration) {
	l := load{bytes, controlLoss}
	if class == frame.DataFrame {
		l.loss = dataLoss
	}
	if !s.HasChoice() || len(audience.Hearers) == 0 {
		return s.basics, s.scale(s.BasicAir(), bytes)
	}
	for _, nodes := range [...][]frame.NodeID{audience.Hearers, audience.Watchers} {
		for _, node := range nodes {
			if n := s.neighbours[node]; n != nil {
				n.usedAt = now
			}
		}
	}
	if audience.Unanswered && class == frame.DataFrame {
		s.suspend(audience.Hearers)
	}
	if audience.Unanswered || !s.plan(audience, l) {
		s.earn(troubleShare, s.scale(max(s.BasicAir(), time.Millisecond), bytes))
		return s.basics, s.scale(s.BasicAir(), bytes)
	}
	var air time.Duration
	for _, d := range s.chosen {
		air += s.Air(d, bytes)
		if class == frame.DataFrame {
			n := s.neighbours[d.To]
			n.inUse, n.watchers = d.Bearer, append(n.watchers[:0], audience.Watchers...)
		}
	}
	s.earn(sampleShare, air)
	return s.chosen, air
}

// suspend gives up the bearers by which data went to some neighbours. Samples would take seconds to show that a link has got worse.
func (s *Set) suspend(nodes []frame.NodeID) {
	for _, node := range nodes {
		n := s.neighbours[node]
		if n == nil || n.inUse < 0 {
			continue
		}
		failed := s.bearers[n.inUse]
		for i, b := range s.bearers {
			// A quicker rate on the same link fares no better.
			if i == n.inUse || b.Link == failed.Link && b.Air < failed.Air {
				n.estimates[i].suspended = n.estimates[i].arrived > 0
			}
		}
		n.inUse = -1
	}
}

// Air returns how long a frame takes, or 0 if that is not known.
func (s *Set) Air(d Departure, bytes int) time.Duration {
	n := s.neighbours[d.To]
	if n == nil || d.Bearer >= len(s.bearers) {
		return 0
	}
	return s.scale(s.air(d.Bearer, &n.estimates[d.Bearer]), bytes)
}

// plan fills in chosen: each hearer's own best bearer, or one broadcast for all if that costs less.
// It reports false if no bearer is known to reach some hearer.
func (s *Set) plan(audience route.Audience, l load) bool {
	s.chosen = s.chosen[:0]
	var least float64
	for _, node := range audience.Hearers {
		if s.neighbours[node] == nil {
			return false
		}
		bearer, cost := s.cheapest(s.neighbours[node], l, audience.Watchers)
		if bearer < 0 {
			return false
		}
		if s.bearers[bearer].Unicast || !slices.ContainsFunc(s.chosen, func(d Departure) bool { return d.Bearer == bearer }) {
			s.chosen, least = append(s.chosen, Departure{bearer, node}), least+cost
		}
	}
	if len(audience.Hearers) == 1 {
		return true
	}
	for bearer, b := range s.bearers {
		if b.Unicast || !s.isWatched(bearer, audience.Watchers, (*estimate).assured) {
			continue
		}
		var cost float64
		for _, node := range audience.Hearers {
			e := &s.neighbours[node].estimates[bearer]
			cost = max(cost, s.cost(bearer, s.air(bearer, e), e.share(), l))
		}
		if cost < least {
			s.chosen, least = append(s.chosen[:0], Departure{bearer, audience.Hearers[0]}), cost
		}
	}
	return true
}

// cheapest returns the best bearer to a neighbour and its cost, or -1 and +Inf.
func (s *Set) cheapest(n *neighbour, l load, watchers []frame.NodeID) (best int, least float64) {
	best, least = -1, math.Inf(1)
	for bearer := range s.bearers {
		e := &n.estimates[bearer]
		if cost := s.cost(bearer, s.air(bearer, e), e.share(), l); cost < least && s.isWatched(bearer, watchers, (*estimate).assured) {
			best, least = bearer, cost
		}
	}
	return best, least
}

// cost returns the nanoseconds of air until a frame has arrived, or +Inf.
func (s *Set) cost(bearer int, air time.Duration, share float64, l load) float64 {
	// Below this a bearer is as good as dead, however quick.
	const fewest = 0.1
	if air == 0 || share < fewest {
		return math.Inf(1)
	}
	cost := (float64(s.scale(air, l.bytes)) + float64((1-share)*float64(l.loss))) / share
	if s.bearers[bearer].Unicast {
		return float64(cost * unicastCost)
	}
	return cost
}

// isWatched reports whether a bearer is slow enough for those of the watchers that are on its link.
// No rate helps one that is not, or any after a unicast. They get headers passed back to them.
func (s *Set) isWatched(bearer int, watchers []frame.NodeID, share func(*estimate) float64) bool {
	b := s.bearers[bearer]
	if b.Basic || b.Unicast {
		return true
	}
	for _, node := range watchers {
		n := s.neighbours[node]
		if n == nil {
			continue
		}
		var most float64
		for i, other := range s.bearers {
			if other.Link == b.Link && !other.Unicast {
				most = max(most, n.estimates[i].share())
			}
		}
		// With only one link, the watcher is on it, however little has been measured.
		if share(&n.estimates[bearer]) < watchedShare*most || most == 0 && len(s.basics) == 1 {
			return false
		}
	}
	return true
}
