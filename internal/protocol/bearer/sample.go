package bearer

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// TrainLength is how many samples leave in a row by one bearer. Those of train n have the numbers from n times this.
const TrainLength = 4

const (
	// Samples take one part in so many of the air of the node's other frames,
	sampleShare = 32
	// and more of that which found no answer, or no bearer.
	troubleShare = 4
	maxCredit    = 16 * longestAir

	// A new neighbour is worth this many trains for each bearer, whatever they cost.
	surveyTrains         = 2
	minSurvey, maxSurvey = 12, 64
	// restTime is the time between the trains of an idle node.
	restTime = 2 * time.Minute
	// recently is for how long after a frame the neighbours that it was for get all the samples.
	recently = 2 * time.Second

	keptTrains = 32 / TrainLength // as many as a sighting covers
)

// sampler decides when the next train leaves, and by which bearer.
type sampler struct {
	sent   uint32  // trains
	trains []train // the latest, the oldest first
	survey int     // trains left that need no credit
	credit time.Duration
	nextAt time.Duration // so that all nodes in range can survey at once
	lastAt time.Duration
}

type train struct {
	Departure
	number uint32
	at     time.Duration
}

func (s *Set) earn(share, air time.Duration) { s.credit = min(s.credit+air/share, maxCredit) }

// NextTrain returns how a train is to leave now, and the number of its first sample, if one is due.
func (s *Set) NextTrain(now time.Duration) (by Departure, first uint32, due bool) {
	if !s.HasChoice() || len(s.neighbours) == 0 || now < s.nextAt {
		return by, 0, false
	}
	if s.survey == 0 && s.credit <= 0 && now-s.lastAt < restTime {
		return by, 0, false
	}
	by = s.pick(now)
	air := TrainLength * cmp.Or(s.Air(by, s.frameSize), route.UnitAir)
	if s.survey > 0 {
		s.survey--
	} else {
		s.credit = max(s.credit, 0) - air
	}
	const quiet = 3 // times the air of the trains of all in range
	s.sent, s.lastAt, s.nextAt = s.sent+1, now, now+quiet*air*time.Duration(len(s.neighbours)+1)
	s.trains = append(s.trains[max(0, len(s.trains)-keptTrains+1):], train{by, s.sent, now})
	for node, n := range s.neighbours {
		if s.reaches(by, node) {
			n.estimates[by.Bearer].tried, n.estimates[by.Bearer].triedAt = true, now
		}
	}
	return by, s.sent * TrainLength, true
}

func (s *Set) reaches(d Departure, node frame.NodeID) bool {
	return !s.bearers[d.Bearer].Unicast || d.To == node
}

// pick takes turns between the bearers that are in use, or best, and those that might be better.
// Of each, it takes the one that has waited longest, and else the quickest.
func (s *Set) pick(now time.Duration) Departure {
	nodes := s.nodes()
	used := slices.DeleteFunc(slices.Clone(nodes), func(node frame.NodeID) bool { return now-s.neighbours[node].usedAt > recently })
	if s.survey == 0 && len(used) > 0 {
		nodes = used
	}
	var best, rivals, all []Departure
	for _, node := range nodes {
		n := s.neighbours[node]
		if n.inUse >= 0 && now-n.usedAt <= recently {
			best = append(best, Departure{n.inUse, node})
		} else if bearer, _ := s.cheapest(n, s.fullFrame(), nil); bearer >= 0 {
			best = append(best, Departure{bearer, node})
		}
		for bearer := range s.bearers {
			if all = append(all, Departure{bearer, node}); s.mightBeBest(now, n, bearer) {
				rivals = append(rivals, Departure{bearer, node})
			}
		}
	}
	// A radio's basic rate is the dearest to sample, and there is none below it to turn to.
	best = slices.DeleteFunc(best, func(d Departure) bool {
		return s.bearers[d.Bearer].Basic && s.bearers[d.Bearer].Air > 0 && len(rivals) > 0
	})
	untried := func(d Departure) bool { return !s.neighbours[d.To].estimates[d.Bearer].tried }
	candidates := all
	switch {
	case len(rivals) > 0 && (s.sent%2 == 0 || len(best) == 0 || slices.ContainsFunc(rivals, untried)):
		candidates = rivals
	case len(best) > 0:
		candidates = best
	}
	return slices.MinFunc(candidates, func(a, b Departure) int {
		triedAt := func(d Departure) time.Duration { return s.neighbours[d.To].estimates[d.Bearer].triedAt }
		return cmp.Or(cmp.Compare(triedAt(a), triedAt(b)), cmp.Compare(s.bearers[a.Bearer].Air, s.bearers[b.Bearer].Air))
	})
}

// mightBeBest reports whether a bearer could beat the best one, for data or for a short frame.
func (s *Set) mightBeBest(now time.Duration, n *neighbour, bearer int) bool {
	const shortFrame = 150
	e := &n.estimates[bearer]
	air := s.air(bearer, e)
	// A busy moment can make a bearer seem slow, and it would never get the chance to show otherwise.
	if s.bearers[bearer].Air == 0 {
		air = shortestAir
	}
	hope := func(e *estimate) float64 { return e.hope(now) }
	beats := func(l load, watchers []frame.NodeID) bool {
		best, least := s.cheapest(n, l, watchers)
		return bearer != best && s.cost(bearer, air, hope(e), l) < least && s.isWatched(bearer, watchers, hope)
	}
	return beats(s.fullFrame(), n.watchers) || beats(load{shortFrame, controlLoss}, nil)
}

// Report is what a neighbour's hello says of this node's samples.
type Report struct {
	frame.Sighting // zero if it names none
	// Trains that left in this span would be in the sighting if they had arrived.
	From, Until time.Duration
}

// TakeReport adds to a neighbour's estimates each train whose fate is now known.
func (s *Set) TakeReport(node frame.NodeID, report Report) {
	n := s.neighbours[node]
	if n == nil {
		return
	}
	for _, t := range s.trains {
		if t.number <= n.judged || !s.reaches(t.Departure, node) {
			continue
		}
		last := t.number*TrainLength + TrainLength - 1
		if report.Newest < last && t.at > report.Until {
			return
		}
		n.judged = t.number
		// Nothing is known of a train that is too old for the sighting.
		if report.Newest == 0 && t.at < report.From || int64(report.Newest)-int64(last) > 32-TrainLength {
			continue
		}
		var seen uint32
		if report.Newest >= last {
			seen = report.Seen >> (report.Newest - last)
		} else {
			seen = report.Seen << (last - report.Newest)
		}
		e := &n.estimates[t.Bearer]
		e.add(t.at, TrainLength, float64(bits.OnesCount32(seen%(1<<TrainLength))))
		if report.Newest/TrainLength == t.number && report.Microseconds > 0 {
			e.addGap(time.Duration(report.Microseconds) * time.Microsecond)
		}
	}
}

// TakeBurst notes how many of some data frames a neighbour has said that it got. A burst
// counts for two trains, and no more, since it may have gone by several bearers.
func (s *Set) TakeBurst(now time.Duration, node frame.NodeID, sent, arrived int) {
	const weight = 2 * TrainLength
	if n := s.neighbours[node]; n != nil && n.inUse >= 0 && sent >= weight {
		n.estimates[n.inUse].add(now, weight, weight*float64(min(arrived, sent))/float64(sent))
	}
}
