package sim

import (
	"container/heap"
	"encoding/binary"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/sim/medium"
)

// shared puts the nodes on one radio channel. Each hands its frames to a driver's
// queue when it likes, as a live node does, and is told nothing.
type shared struct {
	run     *run
	channel *medium.Shared
	alarms  alarms
	classes [][]frame.Class // of the frames in each node's queue
	linked  [][]int         // the hearers of each node, as the channel has them
	spare   [][]byte
}

func newShared(r *run) *shared {
	seed := derive(r.Seed, "backoff", 0)
	m := &shared{
		run: r, classes: make([][]frame.Class, len(r.nodes)), linked: make([][]int, len(r.nodes)),
		channel: medium.New(medium.Config{Nodes: len(r.nodes), Bitrate: r.Bitrate, Seed: binary.BigEndian.Uint64(seed[:])}),
	}
	m.relink()
	return m
}

func (m *shared) relink() {
	for from, out := range m.run.links.out {
		var hearers []int
		for _, link := range out {
			hearers = append(hearers, link.To)
			m.channel.SetLink(from, link.To, true)
		}
		for _, to := range m.linked[from] {
			m.channel.SetLink(from, to, slices.Contains(hearers, to))
		}
		m.linked[from] = hearers
	}
}

func (m *shared) schedule(n *node) {
	if n.wake < n.alarmAt {
		n.alarmAt = n.wake
		heap.Push(&m.alarms, alarm{n.wake, n})
	}
}

func (m *shared) next() time.Duration {
	if len(m.alarms) == 0 {
		return m.channel.Next()
	}
	return min(m.alarms[0].at, m.channel.Next())
}

// ended does not wait for the nodes to come to rest, since they never stop probing.
func (m *shared) ended() bool {
	if slices.ContainsFunc(m.run.transfers, (*transfer).running) || slices.ContainsFunc(m.run.streams, m.run.streamRuns) {
		return false
	}
	spreading := func(n *node) bool { return !n.down && n.adversary == nil && n.station.Spreading() }
	return !m.run.Linger || !slices.ContainsFunc(m.run.nodes, spreading)
}

func (m *shared) step() {
	now := m.run.now
	m.channel.Advance(now, m.deliver)
	for len(m.alarms) > 0 && m.alarms[0].at <= now {
		a := heap.Pop(&m.alarms).(alarm)
		// An earlier alarm has replaced this one.
		if a.at != a.node.alarmAt {
			continue
		}
		a.node.alarmAt = station.Never
		if a.node.wake <= now {
			m.transmit(a.node)
		}
		m.run.touch(a.node)
	}
}

func (m *shared) transmit(n *node) {
	wire, class := n.radio.Transmit(m.run.now)
	if class == frame.NoFrame {
		return
	}
	var room []byte
	if last := len(m.spare) - 1; last >= 0 {
		room, m.spare = m.spare[last], m.spare[:last]
	}
	if m.channel.Send(m.run.now, n.index, append(room[:0], wire...)) {
		m.classes[n.index] = append(m.classes[n.index], class)
	}
}

func (m *shared) deliver(t medium.Transmission) {
	r, class := m.run, m.classes[t.From][0]
	m.classes[t.From] = slices.Delete(m.classes[t.From], 0, 1)
	r.noteSent(transmission{r.nodes[t.From], t.Frame, class})
	if r.begun {
		r.result.Collisions += int64(len(t.Collided))
	}
	for _, link := range r.links.out[t.From] {
		if _, heard := slices.BinarySearch(t.Heard, link.To); heard {
			r.cross(link, t.Frame)
		}
	}
	m.spare = append(m.spare, t.Frame)
}

// alarm is a time at which a node wants to transmit.
type alarm struct {
	at   time.Duration
	node *node
}

// alarms is a heap, the earliest first.
type alarms []alarm

func (a alarms) Len() int      { return len(a) }
func (a alarms) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a alarms) Less(i, j int) bool {
	return a[i].at < a[j].at || a[i].at == a[j].at && a[i].node.index < a[j].node.index
}
func (a *alarms) Push(x any) { *a = append(*a, x.(alarm)) }
func (a *alarms) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
