package medium

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"
)

const meshNodes = 8

type span struct{ start, end time.Duration }

func (s span) within(o span) span { return span{max(s.start, o.start), min(s.end, o.end)} }

func (s span) empty() bool { return s.start >= s.end }

func onAir(t Transmission) span { return span{t.Start, t.End} }

// history is all that happened on a channel, as seen from outside.
type history struct {
	up     [meshNodes][meshNodes][]span // when each link was
	queued [meshNodes][]entry
	sent   []Transmission
}

// randomHistory sends random frames over one-way links that come and go. It calls Advance
// for each event if stepwise, and otherwise only before it changes something.
func randomHistory(traffic, seed uint64, stepwise bool) *history {
	h, random := new(history), rand.New(rand.NewPCG(traffic, 0))
	m := New(Config{Nodes: meshNodes, QueueBytes: 3000, Seed: seed})
	now := time.Duration(0)
	for step := range 1000 {
		// The odd nanosecond keeps a change of a link from falling on the very instant of an event.
		now += time.Duration(random.IntN(400))*us + 1
		for stepwise && m.Next() <= now {
			m.Advance(m.Next(), record(&h.sent))
		}
		m.Advance(now, record(&h.sent))
		from, to := random.IntN(meshNodes), random.IntN(meshNodes)
		if step > 100 && random.IntN(2) == 0 {
			if frame := make([]byte, 1+random.IntN(1400)); m.Send(now, from, frame) {
				h.queued[from] = append(h.queued[from], entry{frame, now})
			}
			continue
		}
		up, spans := random.IntN(5) < 2, h.up[from][to]
		m.SetLink(from, to, up)
		if wasUp := len(spans) > 0 && spans[len(spans)-1].end == Never; wasUp && !up {
			spans[len(spans)-1].end = now
		} else if up && !wasUp && from != to {
			h.up[from][to] = append(spans, span{now, Never})
		}
	}
	m.Advance(now+time.Minute, record(&h.sent))
	return h
}

// carriers returns the times at which frames reached a node, other than the one with this index.
func (h *history) carriers(node, except int) (spans []span) {
	for i, other := range h.sent {
		for _, up := range h.up[other.From][node] {
			if reached := up.within(onAir(other)); i != except && !reached.empty() {
				spans = append(spans, reached)
			}
		}
	}
	return spans
}

func overlaps(spans []span, s span) bool {
	return slices.ContainsFunc(spans, func(o span) bool { return !o.within(s).empty() })
}

func TestReceptionsAgreeWithABruteForceSearchForOverlaps(t *testing.T) {
	var seen struct{ heard, collided, deaf, cut int }
	for seed := range uint64(10) {
		h := randomHistory(seed, seed, false)
		var own [meshNodes][]span
		for _, sent := range h.sent {
			own[sent.From] = append(own[sent.From], onAir(sent))
		}
		for i, sent := range h.sent {
			var heard, collided []int
			for node, up := range h.up[sent.From] {
				switch frame := onAir(sent); {
				case !overlaps(up, frame):
				case !slices.ContainsFunc(up, func(s span) bool { return s.within(frame) == frame }):
					seen.cut++
				case overlaps(h.carriers(node, i), frame):
					collided = append(collided, node)
					seen.collided++
				case overlaps(own[node], frame):
					collided = append(collided, node)
					seen.deaf++
				default:
					heard = append(heard, node)
					seen.heard++
				}
			}
			if !slices.Equal(sent.Heard, heard) || !slices.Equal(sent.Collided, collided) {
				t.Fatalf("seed %d, frame %d: heard by %v and lost by %v, want %v and %v", seed, i, sent.Heard, sent.Collided, heard, collided)
			}
		}
	}
	if min(seen.heard, seen.collided, seen.deaf, seen.cut) < 50 {
		t.Errorf("too few of some case: %+v", seen)
	}
}

func TestEachFrameGoesOnceInOrderAndAfterASilence(t *testing.T) {
	for seed := range uint64(10) {
		h := randomHistory(seed, seed, false)
		var free [meshNodes]time.Duration
		for i, sent := range h.sent {
			next := h.queued[sent.From][0]
			h.queued[sent.From] = h.queued[sent.From][1:]
			if &next.frame[0] != &sent.Frame[0] || sent.Start < max(next.since, free[sent.From])+34*us {
				t.Fatalf("seed %d: frame %d is out of turn", seed, i)
			}
			free[sent.From] = sent.End
			// A carrier in the last slot comes too late to be sensed.
			if overlaps(h.carriers(sent.From, i), span{sent.Start - 34*us, sent.Start - 9*us}) {
				t.Fatalf("seed %d: frame %d started on a busy channel", seed, i)
			}
		}
		for node, left := range h.queued {
			if len(left) > 0 {
				t.Errorf("seed %d: node %d never sent %d frames", seed, node, len(left))
			}
		}
	}
}

func TestARunDependsOnItsSeedAndNotOnItsSteps(t *testing.T) {
	first := randomHistory(1, 1, false).sent
	if !reflect.DeepEqual(first, randomHistory(1, 1, true).sent) {
		t.Error("two runs with one seed differ")
	}
	if reflect.DeepEqual(first, randomHistory(1, 2, false).sent) {
		t.Error("the seed makes no difference")
	}
}
