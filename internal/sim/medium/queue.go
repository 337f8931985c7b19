package medium

import "time"

// queue holds a node's frames in order. The first stays in it while it is on the air.
type queue struct {
	entries []entry
	first   int // the entries before it have left
	bytes   int
}

type entry struct {
	frame []byte
	since time.Duration
}

func (q *queue) empty() bool { return q.first == len(q.entries) }

func (q *queue) head() entry { return q.entries[q.first] }

func (q *queue) push(e entry) {
	q.entries = append(q.entries, e)
	q.bytes += len(e.frame)
}

func (q *queue) pop() []byte {
	frame := q.head().frame
	q.entries[q.first] = entry{}
	q.first++
	q.bytes -= len(frame)
	// Moving the rest to the front lets a queue that never empties reuse its memory.
	if 2*q.first >= len(q.entries) {
		left := copy(q.entries, q.entries[q.first:])
		clear(q.entries[left:])
		q.entries, q.first = q.entries[:left], 0
	}
	return frame
}
