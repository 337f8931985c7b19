package backlog

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// model is a queue at its plainest: a list of datagrams for each connection, in the order of their turns.
type model [][]Datagram

func sizeOf(line []Datagram) (size int) {
	for _, d := range line {
		size += len(d.Data) + keepingCost
	}
	return size
}

func (m model) index(connection Connection) int {
	return slices.IndexFunc(m, func(line []Datagram) bool { return line[0].Connection == connection })
}

func (m model) push(d Datagram) model {
	if i := m.index(d.Connection); i >= 0 {
		m[i] = append(m[i], d)
		return m
	}
	return append(model{{d}}, m...)
}

func (m model) swept() model {
	return slices.DeleteFunc(m, func(line []Datagram) bool { return len(line) == 0 })
}

func (m model) check(t *testing.T, q *Queue) {
	t.Helper()
	all := slices.Concat(m...)
	if q.Empty() != (len(all) == 0) || q.Size() != sizeOf(all) || q.Bytes(keepingCost) != sizeOf(all) {
		t.Fatalf("the size is %d, and should be %d", q.Size(), sizeOf(all))
	}
	if q.Empty() {
		return
	}
	if got, want := q.Next(), all[0]; got.Connection != want.Connection || got.At != want.At || !bytes.Equal(got.Data, want.Data) {
		t.Fatalf("the next is %v, and should be %v", got, want)
	}
	if want := slices.MinFunc(all, func(a, b Datagram) int { return int(a.At - b.At) }).At; q.Oldest() != want {
		t.Fatalf("the oldest came at %v, and not %v", want, q.Oldest())
	}
	for _, line := range m {
		if last := line[len(line)-1]; !q.Has(last.Connection) || !bytes.Equal(q.Newest(last.Connection), last.Data) {
			t.Fatalf("the newest should be %v", last)
		}
	}
}

func TestAQueueAgreesWithAPlainModel(t *testing.T) {
	for seed := range uint64(30) {
		random, total := rand.New(rand.NewPCG(seed, 0)), 0
		q, other := &Queue{Total: &total}, &Queue{Total: &total}
		var m, moved model
		for now := range time.Duration(400) {
			connection := Connection(random.Uint64N(1 + seed%6))
			switch move := random.IntN(20); {
			case move < 12 || len(m) == 0:
				d := Datagram{connection, now, bytes.Repeat([]byte{byte(now)}, random.IntN(20))}
				q.Push(d)
				m = m.push(d)
			case move < 16:
				q.Pop()
				m = append(m[1:], m[0][1:])
			case move < 18:
				q.Shed()
				most := sizeOf(slices.MaxFunc(m, func(a, b []Datagram) int { return sizeOf(a) - sizeOf(b) }))
				i := slices.IndexFunc(m, func(line []Datagram) bool { return sizeOf(line) == most })
				m[i] = m[i][1:]
			case move < 19:
				before, had := now-time.Duration(random.IntN(60)), len(slices.Concat(m...))
				for i := range m {
					m[i] = slices.DeleteFunc(m[i], func(d Datagram) bool { return d.At < before })
				}
				if got, want := q.Expire(before), had-len(slices.Concat(m...)); got != want {
					t.Fatalf("seed %d: %d expired, and not %d", seed, got, want)
				}
			default:
				q.Move(connection, other)
				if i := m.index(connection); i >= 0 {
					for _, d := range m[i] {
						moved = moved.push(d)
					}
					m[i] = nil
				}
				moved.check(t, other)
			}
			m = m.swept()
			if m.check(t, q); total != q.Size()+other.Size() {
				t.Fatalf("seed %d: the total is %d, of %d and %d", seed, total, q.Size(), other.Size())
			}
		}
	}
}

func TestATrickleDoesNotKeepTheMemoryOfAFlood(t *testing.T) {
	var q Queue
	for range 1000 {
		q.Push(Datagram{Data: make([]byte, 1000)})
	}
	q.Push(Datagram{At: 1, Data: []byte("last")})
	if q.Expire(1); cap(q.lines[0].buffer) > maxSpare || string(q.Next().Data) != "last" {
		t.Errorf("%q takes %d bytes", q.Next().Data, cap(q.lines[0].buffer))
	}
}

func TestOnlyALineThatStaysLongIsThinnedAndEverSooner(t *testing.T) {
	const target, interval = 5 * time.Millisecond, 100 * time.Millisecond
	var q Queue
	for range 10 {
		q.Push(Datagram{})
	}
	var drops []time.Duration
	for now := time.Duration(0); now < 400*time.Millisecond; now += time.Millisecond {
		if q.Thin(now, target, interval) > 0 {
			drops = append(drops, now/time.Millisecond)
		}
	}
	// RFC 8289 has an interval before the first drop, and interval/√n after the nth.
	if want := []time.Duration{106, 206, 277, 335, 385}; !slices.Equal(drops, want) {
		t.Errorf("it dropped at %d ms", drops)
	}
}
