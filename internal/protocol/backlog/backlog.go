// Package backlog is the one long queue of a mesh: the datagrams that wait at their source.
//
// Each connection has a line of its own, and the lines take turns, so that a large transfer
// does not hold up a small one. A line that stays long loses a datagram now and then, which is
// how TCP learns to slow down (codel.go). With one connection it is a plain queue.
package backlog

import (
	"slices"
	"time"
)

// keepingCost is what a datagram takes of memory beyond its bytes, so that empty ones count too.
const keepingCost = 32

// maxSpare is the bytes that a line may keep, however short it has become.
const maxSpare = 1 << 17

// Connection names the datagrams that have to stay in order.
type Connection uint16

// Datagram is one that waits. Its data is valid until the queue next changes.
type Datagram struct {
	Connection Connection
	At         time.Duration // when it came
	Data       []byte
}

// Queue holds datagrams. The zero value is an empty one.
type Queue struct {
	// Total, if set, counts the Size of this queue and of others.
	Total *int

	lines []*line // that are not empty; it is the turn of the first
	spare *line   // keeps its memory, so that a steady flow allocates nothing
	size  int
}

// line keeps one connection's datagrams one after another in a buffer.
type line struct {
	connection Connection
	buffer     []byte
	entries    []entry
	first      int // of the entries that still wait
	offset     int // of its data
	codel      codel
}

type entry struct {
	at   time.Duration
	size int
}

func (l *line) head() Datagram {
	e := l.entries[l.first]
	return Datagram{l.connection, e.at, l.buffer[l.offset:][:e.size]}
}

func (l *line) size() int { return len(l.buffer) - l.offset + (len(l.entries)-l.first)*keepingCost }

func (l *line) capacity() int { return cap(l.buffer) + cap(l.entries)*keepingCost/2 }

// Size returns about how much memory the datagrams take.
func (q *Queue) Size() int { return q.size }

// Empty reports whether nothing waits.
func (q *Queue) Empty() bool { return len(q.lines) == 0 }

// Bytes returns the length of all the datagrams, if each has a header of some size.
func (q *Queue) Bytes(header int) (total int) {
	for _, l := range q.lines {
		total += len(l.buffer) - l.offset + (len(l.entries)-l.first)*header
	}
	return total
}

// Has reports whether a datagram of a connection waits.
func (q *Queue) Has(connection Connection) bool { return q.find(connection) != nil }

func (q *Queue) find(connection Connection) *line {
	for _, l := range q.lines {
		if l.connection == connection {
			return l
		}
	}
	return nil
}

func (q *Queue) grow(bytes int) {
	if q.size += bytes; q.Total != nil {
		*q.Total += bytes
	}
}

// Push adds a copy of a datagram.
func (q *Queue) Push(d Datagram) {
	l := q.find(d.Connection)
	if l == nil {
		if l, q.spare = q.spare, nil; l == nil {
			l = new(line)
		}
		*l = line{connection: d.Connection, buffer: l.buffer[:0], entries: l.entries[:0]}
		// One that had nothing waiting is likely to be small and urgent.
		q.lines = slices.Insert(q.lines, 0, l)
	}
	l.buffer, l.entries = append(l.buffer, d.Data...), append(l.entries, entry{d.At, len(d.Data)})
	q.grow(len(d.Data) + keepingCost)
}

// Move hands the datagrams of a connection to another queue.
func (q *Queue) Move(connection Connection, to *Queue) {
	l := q.find(connection)
	if l == nil {
		return
	}
	for len(l.entries) > 0 {
		to.Push(l.head())
		q.dropHead(l)
	}
	q.sweep()
}

// Newest returns the data of the last datagram of a connection, or nil. The caller may change it in place.
func (q *Queue) Newest(connection Connection) []byte {
	l := q.find(connection)
	if l == nil {
		return nil
	}
	return l.buffer[len(l.buffer)-l.entries[len(l.entries)-1].size:]
}

// Next returns the datagram whose turn it is. The queue must not be empty.
func (q *Queue) Next() Datagram { return q.lines[0].head() }

// Pop removes the datagram that Next returns, and ends its connection's turn.
func (q *Queue) Pop() {
	l := q.lines[0]
	copy(q.lines, q.lines[1:])
	q.lines[len(q.lines)-1] = l
	q.dropHead(l)
	q.sweep()
}

// Oldest returns when the datagram came that has waited longest. The queue must not be empty.
func (q *Queue) Oldest() time.Duration {
	oldest := q.lines[0].head().At
	for _, l := range q.lines[1:] {
		oldest = min(oldest, l.head().At)
	}
	return oldest
}

func (q *Queue) dropHead(l *line) {
	size := l.entries[l.first].size
	l.first, l.offset = l.first+1, l.offset+size
	q.grow(-size - keepingCost)
	// Moving the rest only when it is the smaller half costs little for each datagram.
	if l.first > len(l.entries)/2 {
		l.buffer, l.entries = slices.Delete(l.buffer, 0, l.offset), slices.Delete(l.entries, 0, l.first)
		l.first, l.offset = 0, 0
		// A trickle must not keep the memory of a flood, which Size no longer counts.
		if l.capacity() > max(maxSpare, 8*l.size()) {
			l.buffer, l.entries = append([]byte(nil), l.buffer...), append([]entry(nil), l.entries...)
		}
	}
}

// sweep removes the lines that have become empty.
func (q *Queue) sweep() {
	q.lines = slices.DeleteFunc(q.lines, func(l *line) bool {
		empty := len(l.entries) == 0
		if empty {
			q.spare = l
		}
		return empty
	})
}

// Expire drops the datagrams that came before a time, and returns how many.
func (q *Queue) Expire(before time.Duration) (dropped int) {
	for _, l := range q.lines {
		for ; len(l.entries) > 0 && l.head().At < before; dropped++ {
			q.dropHead(l)
		}
	}
	q.sweep()
	return dropped
}

// Shed drops the oldest datagram of the longest line. The queue must not be empty.
func (q *Queue) Shed() {
	q.dropHead(slices.MaxFunc(q.lines, func(a, b *line) int { return a.size() - b.size() }))
	q.sweep()
}
