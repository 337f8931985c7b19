// Package medium is one radio channel that all nodes share, as a discrete-event
// model of 802.11's distributed coordination function for broadcast frames. It has
// no I/O and no clock, so the simulator and the emulated air both drive it.
//
// A frame waits in its node's queue. When it is first, the node waits until the
// channel has been idle for DIFS, counts down a random backoff in idle slots, and
// sends it once. A node senses, and is disturbed by, exactly the nodes that have a
// link to it. It gets a frame only if no other overlaps it there and it sends
// nothing itself meanwhile: the stronger of two frames is never captured.
//
// The loss and the bit errors of a link are left to the caller.
package medium

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
	"time"
)

// DefaultQueueBytes is the size of a node's driver queue, unless the Config gives one.
const DefaultQueueBytes = 100_000

// Never is the time of the next event when there is none.
const Never time.Duration = math.MaxInt64

// Config describes a channel. A Bitrate or QueueBytes of 0 means the default.
type Config struct {
	Nodes      int
	Bitrate    float64 // in bit/s, from MinBitrate to MaxBitrate
	QueueBytes int     // for each node
	Seed       uint64
}

// Transmission is a frame that has left the air. A node whose link from the sender
// came or went in mid-frame is in neither list. The lists are in ascending order,
// and are valid only during the callback.
type Transmission struct {
	From       int
	Frame      []byte
	Start, End time.Duration
	Heard      []int // the nodes that got it free of collision
	Collided   []int // the nodes that lost it to another frame, which may be their own
}

// Totals counts what a channel has carried.
type Totals struct {
	Frames     int64 // that have left the air
	Bytes      int64 // in those frames, without preambles and MAC headers
	Collisions int64 // one for each node that lost a frame to another
	QueueDrops int64 // frames that did not fit their queue
}

// Shared is the channel. It is not safe for concurrent use.
type Shared struct {
	timing     timing
	queueBytes int
	radios     []radio
	agenda     agenda
	now        time.Duration // never goes back, and no event in the agenda is earlier
	totals     Totals

	heard, collided []int // reused for each Transmission
}

// New returns an idle channel with no links, at time 0.
func New(config Config) *Shared {
	m := &Shared{
		timing:     newTiming(cmp.Or(config.Bitrate, DefaultBitrate)),
		queueBytes: cmp.Or(config.QueueBytes, DefaultQueueBytes),
		radios:     make([]radio, config.Nodes),
		heard:      make([]int, 0, config.Nodes),
		collided:   make([]int, 0, config.Nodes),
	}
	for id := range m.radios {
		r := &m.radios[id]
		r.id, r.position = id, unscheduled
		r.random.Seed(config.Seed, uint64(id))
	}
	return m
}

// SetLink makes or breaks the link in one direction. It takes effect at the time that
// Advance has reached, also in mid-frame. A link from a node to itself is ignored.
func (m *Shared) SetLink(from, to int, up bool) {
	sender, hearer := &m.radios[from], &m.radios[to]
	at, wasUp := slices.BinarySearchFunc(sender.links, to, func(l link, id int) int { return cmp.Compare(l.hearer.id, id) })
	if from == to || up == wasUp {
		return
	}
	if up {
		sender.links = slices.Insert(sender.links, at, link{hearer: hearer})
		if sender.sending {
			m.carrierOn(hearer, sender)
		}
		return
	}
	sender.links = slices.Delete(sender.links, at, at+1)
	if sender.sending {
		m.carrierOff(hearer)
	}
}

// Send queues a frame, and keeps it until Advance hands it back. It returns false
// for an empty frame, and for one that does not fit the node's queue.
// The frame starts neither before now nor before the time that Advance has reached.
func (m *Shared) Send(now time.Duration, from int, frame []byte) bool {
	r := &m.radios[from]
	// Empty frames would let a queue grow without bound.
	if len(frame) == 0 {
		return false
	}
	if len(frame) > m.queueBytes-r.queue.bytes {
		m.totals.QueueDrops++
		return false
	}
	r.queue.push(entry{frame: frame, since: now})
	if r.queue.bytes == len(frame) {
		r.drawBackoff()
		m.contend(r)
	}
	return true
}

// Queued returns the bytes that a node has waiting or on the air.
func (m *Shared) Queued(node int) int { return m.radios[node].queue.bytes }

// Totals returns the counts so far.
func (m *Shared) Totals() Totals { return m.totals }

// Next returns the time of the next event, or Never if all queues are empty.
// Send and SetLink can change it.
func (m *Shared) Next() time.Duration {
	if len(m.agenda) == 0 {
		return Never
	}
	return m.agenda[0].due
}

// Advance runs the events up to and including now, and calls done at the end of
// each frame. done may call any method but Advance.
func (m *Shared) Advance(now time.Duration, done func(Transmission)) {
	for len(m.agenda) > 0 && m.agenda[0].due <= now {
		r := heap.Pop(&m.agenda).(*radio)
		m.now = r.due
		if r.sending {
			done(m.finish(r))
		} else {
			m.start(r)
		}
	}
	m.now = max(m.now, now)
}
