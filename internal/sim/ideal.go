package sim

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

// idealRate makes a full frame take 2 ms.
const idealRate = 5_600_000

// ideal is a medium without collisions. Nodes take turns, and one holds back while a
// neighbour sends. Collisions from further away are part of a link's quality.
type ideal struct {
	run     *run
	round   int
	queue   []*node // those that will want the medium, in the order of their turns
	turns   []turn  // by node
	sending []transmission
}

// turn is a node's standing in the rounds.
type turn struct {
	queued  bool
	heardIn int // the last round in which a neighbour sent
	sentIn  int
}

func newIdeal(r *run) *ideal { return &ideal{run: r, turns: make([]turn, len(r.nodes))} }

func (m *ideal) schedule(n *node) {
	if t := &m.turns[n.index]; !t.queued && n.wake != station.Never {
		t.queued, m.queue = true, append(m.queue, n)
	}
}

func (m *ideal) next() time.Duration {
	next := station.Never
	m.queue = slices.DeleteFunc(m.queue, func(n *node) bool {
		next, m.turns[n.index].queued = min(next, n.wake), n.wake != station.Never
		return n.wake == station.Never
	})
	return next
}

// ended waits for the nodes to come to rest, which they do since they send no probes.
func (m *ideal) ended() bool {
	next := m.next()
	if next == station.Never {
		return true
	}
	return next > m.run.now && !m.run.Linger && !slices.ContainsFunc(m.queue, func(n *node) bool { return n.station.Busy() })
}

func (m *ideal) relink() {}

// step runs one round: its frames take their time, and each goes to every neighbour of its sender.
func (m *ideal) step() {
	m.contend()
	longest := 0
	for _, t := range m.sending {
		longest = max(longest, len(t.wire))
	}
	m.run.now += station.AirTime(longest, idealRate)
	for _, t := range m.sending {
		m.run.noteSent(t)
		for _, link := range m.run.links.out[t.sender.index] {
			m.run.cross(link, t.wire)
		}
	}
}

// contend finds what goes on the air in the next round.
func (m *ideal) contend() {
	m.round++
	m.sending = m.sending[:0]
	for _, n := range m.queue {
		if n.wake > m.run.now || m.turns[n.index].heardIn == m.round || m.disturbs(n) {
			continue
		}
		wire, class := n.radio.Transmit(m.run.now)
		m.run.touch(n)
		if class == frame.NoFrame {
			continue
		}
		m.turns[n.index].sentIn = m.round
		m.sending = append(m.sending, transmission{n, wire, class})
		for _, link := range m.run.links.out[n.index] {
			m.turns[link.To].heardIn = m.round
		}
	}
	m.queue = slices.DeleteFunc(m.queue, func(n *node) bool { return m.turns[n.index].sentIn == m.round })
	for _, t := range m.sending {
		m.queue = append(m.queue, t.sender)
	}
}

func (m *ideal) disturbs(n *node) bool {
	for _, link := range m.run.links.out[n.index] {
		if m.turns[link.To].sentIn == m.round {
			return true
		}
	}
	return false
}
