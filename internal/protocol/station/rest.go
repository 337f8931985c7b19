package station

import (
	"slices"
	"time"
)

// This file lets the streams of packets rest between packets, since a gateway has two for each node.
// A resting stream and its flow are on none of the lists that the station walks for each frame.

// rest takes a stream off the lists if nothing waits in it, and none of its timers is near.
func (st *Stream) rest() bool {
	s, p, o := st.station, st.packets, st.out
	if p == nil || !st.waiting.Empty() || len(st.config.Receivers) > 1 {
		return false
	}
	if o == nil || o.flow == nil || o.closed || o.Backlog() > 0 {
		return false
	}
	until := st.restEnd()
	if until <= s.node.Now+upkeepTime {
		return false
	}
	p.listed, o.resting = false, true
	s.conduits.resting, s.conduits.restEnd = true, min(s.conduits.wake(), until)
	s.outgoing = slices.DeleteFunc(s.outgoing, func(other *Outgoing) bool { return other == o })
	return true
}

func (st *Stream) restEnd() time.Duration { return min(st.wake(), st.out.wake()) }

func (st *Stream) resting() bool { return st.out != nil && st.out.resting }

// list puts a stream of packets among those that the station looks after.
func (st *Stream) list() {
	s := st.station
	if st.resting() {
		s.outgoing, st.out.resting = append(s.outgoing, st.out), false
	}
	if !st.packets.listed {
		s.streams, st.packets.listed = append(s.streams, st), true
	}
}

// rouseConduits lists the resting streams that have work by some time.
func (s *Station) rouseConduits(by time.Duration) {
	cs := &s.conduits
	cs.resting, cs.restEnd = false, Never
	for st := range cs.streams {
		if !st.resting() {
			continue
		}
		if until := st.restEnd(); until <= by {
			st.list()
		} else {
			cs.resting, cs.restEnd = true, min(cs.restEnd, until)
		}
	}
}

// wake returns when a resting stream may next have work.
func (cs *conduits) wake() time.Duration {
	if !cs.resting {
		return Never
	}
	return cs.restEnd
}

func (cs *conduits) streams(yield func(*Stream) bool) {
	for _, c := range cs.all {
		if !yield(c.small) || !yield(c.bulk) {
			return
		}
	}
}
