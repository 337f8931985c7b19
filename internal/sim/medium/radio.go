package medium

import (
	"container/heap"
	"math/rand/v2"
	"time"
)

// radio is one node's side of the channel. It is in the agenda while it sends or
// counts down. With a frame queued and no place in the agenda, its backoff is frozen.
type radio struct {
	id     int
	links  []link // to its hearers, in ascending order
	queue  queue
	random rand.PCG // its own, so that its draws do not depend on the order of calls for other nodes

	sending  bool
	backoff  int           // the slots left when the countdown last began
	due      time.Duration // of its event in the agenda
	position int           // in the agenda, or unscheduled

	carriers  int    // how many of the nodes with a link to it are sending
	receiving *radio // whose frame nothing has overlapped here so far, if anyone's
}

type link struct {
	hearer *radio
	whole  bool // it has been up since the sender's current frame began
}

func (r *radio) drawBackoff() { r.backoff = int(r.random.Uint64() % window) }

// contend begins or resumes the countdown, if there is a frame and the channel is idle.
func (m *Shared) contend(r *radio) {
	if r.queue.empty() || r.carriers > 0 || r.position != unscheduled {
		return
	}
	r.due = max(m.now, r.queue.head().since) + m.timing.difs + time.Duration(r.backoff)*m.timing.slot
	heap.Push(&m.agenda, r)
}

// freeze stops a countdown, because the channel has become busy.
func (m *Shared) freeze(r *radio) {
	if r.sending || r.position == unscheduled {
		return
	}
	// Sensing a carrier takes a slot, so a radio that is due sooner sends too.
	// This is how nodes collide although they hear each other.
	slotsAway := (r.due - m.now) / m.timing.slot
	if slotsAway == 0 {
		return
	}
	// The slot in which the other frame began counts as well, as it does in 802.11 with QoS (EDCA).
	r.backoff = int(min(time.Duration(r.backoff), slotsAway-1))
	heap.Remove(&m.agenda, r.position)
}

func (m *Shared) carrierOn(hearer, sender *radio) {
	if hearer.carriers == 0 && !hearer.sending {
		hearer.receiving = sender
	} else {
		hearer.receiving = nil
	}
	hearer.carriers++
	m.freeze(hearer)
}

func (m *Shared) carrierOff(hearer *radio) {
	hearer.carriers--
	m.contend(hearer)
}

// start puts a radio's first frame on the air.
func (m *Shared) start(r *radio) {
	r.sending = true
	r.receiving = nil // a radio is half duplex
	r.due = m.now + m.AirTime(len(r.queue.head().frame))
	heap.Push(&m.agenda, r)
	for i := range r.links {
		r.links[i].whole = true
		m.carrierOn(r.links[i].hearer, r)
	}
}

// finish takes a radio's frame off the air, and finds out who got it.
func (m *Shared) finish(r *radio) Transmission {
	frame := r.queue.pop()
	r.sending = false
	m.heard, m.collided = m.heard[:0], m.collided[:0]
	for _, l := range r.links {
		m.carrierOff(l.hearer)
		if !l.whole {
			continue
		}
		if l.hearer.receiving == r {
			m.heard = append(m.heard, l.hearer.id)
		} else {
			m.collided = append(m.collided, l.hearer.id)
		}
	}
	if !r.queue.empty() {
		r.drawBackoff()
		m.contend(r)
	}
	m.totals.Frames++
	m.totals.Bytes += int64(len(frame))
	m.totals.Collisions += int64(len(m.collided))
	return Transmission{From: r.id, Frame: frame, Start: m.now - m.AirTime(len(frame)), End: m.now, Heard: m.heard, Collided: m.collided}
}
