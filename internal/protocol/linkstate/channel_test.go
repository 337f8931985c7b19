package linkstate

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
)

// tableWithNeighbour returns the table of a node that has just heard node 1.
func tableWithNeighbour(t *testing.T) (*Table, *meter) {
	w := newWorldOf(t, lean, 2, nil)
	w.hear(0, nextHello(w.tables[1]))
	return w.tables[0], w.tables[0].meters[1]
}

func TestATrainOfProbesLeavesOnlyWhenItCanShowAShaper(t *testing.T) {
	const quick, slow, queued = time.Millisecond, 10 * time.Millisecond, time.Second
	for name, c := range map[string]struct {
		pair, train, roundTrip       time.Duration
		eager, busy, trained, wanted bool
	}{
		"at the start":          {pair: quick, eager: true, wanted: true},
		"before any probe":      {eager: true},
		"on a slow channel":     {pair: slow, eager: true},
		"while data is queued":  {pair: quick, busy: true, roundTrip: queued, wanted: true},
		"just after another":    {pair: quick, busy: true, roundTrip: queued, trained: true},
		"with no data":          {pair: quick, roundTrip: queued},
		"while data flows well": {pair: quick, busy: true},
		"behind a known shaper": {pair: quick, train: slow, busy: true, wanted: true},
	} {
		table, m := tableWithNeighbour(t)
		table.sent, table.eager, table.dataAt, m.roundTrip = 1000, 0, -time.Hour, c.roundTrip
		if c.pair > 0 {
			m.timing.pairs.add(c.pair)
			m.timing.trains.add(c.train)
			m.timing.trains.add(c.train)
		}
		if c.eager {
			table.eager = 1
		}
		if c.busy {
			table.HeardData(0)
		}
		if c.trained {
			table.trainedAt = table.sent - 1
		}
		if table.wantsTrain(0) != c.wanted {
			t.Errorf("%s: a train is wanted: %v", name, !c.wanted)
		}
	}
}

func TestAHelloNamesNoMoreSamplesThanFit(t *testing.T) {
	table, _ := tableWithNeighbour(t)
	for node := range frame.NodeID(2 * frame.MaxSightings) {
		table.meters[1+node] = new(meter)
		table.meters[1+node].samples.add(0, bearer.TrainLength)
	}
	if named := len(table.sightings(0)); named == 0 || named > frame.MaxSightings {
		t.Errorf("it names %d", named)
	}
}

func TestSamplesThatAFullHelloLeavesOutAreNotLost(t *testing.T) {
	for others, lost := range map[int]bool{1: true, frame.MaxSightings: false} {
		table, m := tableWithNeighbour(t)
		table.Bearers.Replace([]bearer.Bearer{{Air: 2 * time.Millisecond, Basic: true}, {Air: time.Millisecond}})
		_, first, _ := table.Bearers.NextTrain(0)
		sightings := make([]frame.Sighting, others)
		for i := range sightings {
			sightings[i].Of = frame.NodeID(2 + i)
		}
		table.takeSightings(2*sampleDelay, 1, m, sightings)
		table.takeSightings(3*sampleDelay, 1, m, []frame.Sighting{{Newest: first + bearer.TrainLength - 1, Seen: 1<<bearer.TrainLength - 1}})
		if _, known := table.Bearers.Best(1); known == lost {
			t.Errorf("after a hello that names %d others, a bearer is known: %v", others, known)
		}
	}
}

func TestOnlyAChangeOfBearerThatMattersIsWorthAnAdvert(t *testing.T) {
	hearing := func(microseconds uint16, share, link uint8) frame.Hearing {
		return frame.Hearing{Passage: frame.Passage{Microseconds: microseconds, Share: share, Link: link}}
	}
	old, dead, unknown := hearing(1000, 250, 0), hearing(1000, 0, 0), frame.Hearing{}
	for name, c := range map[string]struct {
		a, b frame.Hearing
		want bool
	}{
		"the next rate":         {old, hearing(1200, 245, 0), true},
		"half the rate":         {old, hearing(2000, 250, 0), false},
		"another link":          {old, hearing(1000, 250, 1), false},
		"as quick, and lossier": {old, hearing(500, 125, 0), false},
		"newly known":           {unknown, dead, false},
		"no longer known":       {dead, unknown, false},
	} {
		if alike(c.a, c.b) != c.want {
			t.Errorf("%s: alike is not %v", name, c.want)
		}
	}
}
