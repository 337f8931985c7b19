package sim

import (
	"slices"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

// slot is the air time of a data frame, which makes the radios 5.6 Mbit/s.
const slot = 2 * time.Millisecond

// radio is the side of a node that faces the medium.
type radio interface {
	Receive(now time.Duration, wire []byte)
	Transmit(now time.Duration) []byte
	Wake() time.Duration
}

// station is a node in a run. It is made when it is first needed.
type station struct {
	index     int
	radio     radio
	engine    *engine.Node
	adversary *adversary.Node // nil for an honest node

	wake      time.Duration
	queued    bool // in run.queue
	down      bool
	heardIn   int // the last round in which a neighbour sent
	sentIn    int
	forwarded bool
}

func (s *station) busy() bool { return s.engine.Busy() }

type transmission struct {
	sender *station
	wire   []byte
}

// contend runs one round of carrier sensing, and returns what goes on the air.
// Stations take turns, and one holds back while a neighbour sends. Collisions
// from further away are part of a link's quality.
func (r *run) contend() []transmission {
	r.round++
	sending := r.sending[:0]
	for _, s := range r.queue {
		if s.wake > r.now || s.heardIn == r.round || r.disturbs(s) {
			continue
		}
		wire := s.radio.Transmit(r.now)
		r.touched = append(r.touched, s)
		if wire == nil {
			continue
		}
		s.sentIn = r.round
		sending = append(sending, transmission{s, wire})
		for _, link := range r.links.out[s.index] {
			r.station(link.To).heardIn = r.round
		}
	}
	r.queue = slices.DeleteFunc(r.queue, func(s *station) bool { return s.sentIn == r.round })
	for _, t := range sending {
		r.queue = append(r.queue, t.sender)
	}
	r.sending = sending
	return sending
}

func (r *run) disturbs(s *station) bool {
	for _, link := range r.links.out[s.index] {
		if other := r.stations[link.To]; other != nil && other.sentIn == r.round {
			return true
		}
	}
	return false
}

// broadcast lets the round's frames take their time, and hands each to every neighbour through the noise.
func (r *run) broadcast(sending []transmission) {
	longest := 0
	for _, t := range sending {
		longest = max(longest, len(t.wire))
	}
	r.now += slot * time.Duration(longest) / frame.Size
	var room []byte
	reuse := len(r.Observers) == 0 // who may keep what they are shown
	if reuse {
		room = r.damaged[:]
	}
	for _, t := range sending {
		r.account(t)
		r.observeSent(t)
		for _, link := range r.links.out[t.sender.index] {
			hearer := r.station(link.To)
			if heard := r.noise.CrossInto(room, r.random, link, t.wire); heard != nil && !hearer.down {
				r.observeHeard(hearer.index, t.wire, heard)
				hearer.radio.Receive(r.now, heard)
				r.touched = append(r.touched, hearer)
			}
		}
		if reuse {
			t.sender.engine.Reuse(t.wire)
		}
	}
}

// schedule notes when a station next wants the medium.
func (r *run) schedule(s *station) {
	if s.wake = engine.Never; !s.down {
		s.wake = s.radio.Wake()
	}
	if !s.queued && s.wake != engine.Never {
		s.queued, r.queue = true, append(r.queue, s)
	}
}

// nextWake drops the stations with nothing to do from the queue, and returns the earliest wake of the rest.
func (r *run) nextWake() time.Duration {
	next := engine.Never
	r.queue = slices.DeleteFunc(r.queue, func(s *station) bool {
		next, s.queued = min(next, s.wake), s.wake != engine.Never
		return !s.queued
	})
	return next
}
