package search

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

const (
	// patience is how long the transfers have to end, and then how long the nodes have to come to rest.
	// It covers the 48 setbacks after which a lead gives up on a receiver that hides why it is stuck.
	patience = 90 * time.Minute
	// maxIdleTurns is how often in a row a station may ask for a turn and send nothing, while no time passes.
	maxIdleTurns = 1000
)

// run is a trial under way.
type run struct {
	trial
	format  *frame.Format
	nodes   []*node
	enemy   *traitor // nil once it has left
	feeds   []*feed
	now     time.Duration
	begin   time.Duration // from which the trial's times count
	idle    int
	outcome outcome
	telling bool // the outcome gets a transcript
}

// outcome is how a run went.
type outcome struct {
	broken  promise // "" if all were kept
	detail  string
	tally   tally
	slowest time.Duration // of the arrivals that the third promise covers
	lines   []string
}

// feed is one source's part in a transfer.
type feed struct {
	transfer
	id      frame.FlowID
	source  *node
	data    []byte
	out     *station.Outgoing
	written int // pieces
	arrived [maxNodes]arrival
}

// arrival is what one receiver has handed over of a feed.
type arrival struct {
	bytes int
	whole bool
}

// play runs a trial, and checks every promise.
func play(t trial, good verified, telling bool) (result outcome) {
	r := &run{trial: t, format: must(frame.NewFormat(t.frames)), telling: telling}
	defer func() {
		if cause := recover(); cause != nil {
			r.fail(noPanic, "%v\n%s", cause, debug.Stack())
		}
		result = r.outcome
	}()
	r.setUp(good)
	r.until(r.attackIsOver)
	r.checkArrival()
	r.checkPeakMemory()
	r.enemy = nil
	r.until(r.atRest)
	r.checkRest()
	return r.outcome
}

func (r *run) setUp(good verified) {
	r.nodes = r.newNodes(r.format, good)
	r.enemy = newTraitor(r)
	r.begin = r.nodes[0].SettledAt() + time.Second
	for _, t := range r.transfers {
		for _, source := range t.flow.Sources {
			f := &feed{transfer: t, id: t.flow.ID(), source: r.nodes[source], data: make([]byte, t.pieces*t.pieceSize)}
			_, _ = rand.NewChaCha8(r.derive(3, len(r.feeds))).Read(f.data) // It never fails.
			r.feeds = append(r.feeds, f)
		}
	}
}

func (r *run) present(n *node) bool { return r.enemy != nil || n.id != r.traitor }

// until runs the mesh until a condition holds, a promise is broken or the patience is over.
func (r *run) until(over func() bool) {
	for end := r.now + patience; r.outcome.broken == "" && !over(); {
		next, act := r.next()
		if next > end {
			r.now = end
			return
		}
		if r.idle++; next > r.now {
			r.now, r.idle = next, 0
		}
		if r.idle > maxIdleTurns {
			r.fail(noHang, "a node keeps asking for a turn, and sends nothing")
		}
		act()
	}
}

// next returns the earliest thing to do.
func (r *run) next() (at time.Duration, act func()) {
	at = station.Never
	var sender *node
	for _, n := range r.nodes {
		if wake := max(n.wake, n.freeAt); wake < at && r.present(n) {
			at, sender = wake, n
		}
	}
	for _, f := range r.feeds {
		if due := r.begin + f.at + time.Duration(f.written)*f.gap; due <= at && f.ready() && r.present(f.source) {
			return due, func() { r.write(f) }
		}
	}
	if r.enemy != nil && r.enemy.wake() <= at {
		return r.enemy.wake(), r.enemy.act
	}
	return at, func() { r.transmit(sender) }
}

func (f *feed) ready() bool {
	return f.out == nil || f.written < f.pieces && f.out.Backlog() == 0 && f.out.Room() > 0
}

func (f *feed) ended() bool {
	if f.out == nil {
		return false
	}
	_, ended := f.out.Outcome()
	return ended
}

func (r *run) write(f *feed) {
	if f.out == nil {
		r.tell(f.source.id, "sends %d × %d bytes to %v in flow %x", f.pieces, f.pieceSize, f.flow.Receivers, f.id[:2])
		f.out = f.source.Send(r.now, f.flow)
	}
	f.written++
	f.out.Write(r.now, f.data[(f.written-1)*f.pieceSize:][:f.pieceSize], f.written == f.pieces)
	f.out.Flush(r.now)
	r.collect(f.source)
}

func (r *run) transmit(n *node) {
	wire, _ := n.Transmit(r.now)
	if r.collect(n); wire == nil {
		return
	}
	n.freeAt = r.now + station.AirTime(len(wire), rate)
	if n.id == r.traitor {
		r.enemy.pass(wire)
	} else {
		r.broadcast(n, wire, everybody)
	}
}

// audience is a set of nodes, with a bit for each.
type audience uint8

const everybody = ^audience(0)

func (r *run) broadcast(from *node, wire []byte, to audience) {
	r.outcome.tally.Frames++
	for _, h := range from.hearers {
		n := r.nodes[h.id]
		if to>>h.id&1 == 0 || !r.present(n) {
			continue
		}
		if heard := h.cross(wire); heard != nil {
			if n.id == r.traitor {
				r.enemy.overhear(wire)
			}
			n.Receive(r.now, heard)
			r.collect(n)
		}
	}
}

func (r *run) collect(n *node) {
	for events := n.Events(); len(events) > 0; events = n.Events() {
		for _, e := range events {
			if n.id != r.traitor {
				r.checkEvent(n, e)
			}
			if piece, delivered := e.(event.Delivered); delivered {
				n.Confirm(r.now, piece.Flow)
			}
		}
	}
	n.wake = n.Wake()
}

// attackIsOver lets the traitor go on until it has begun all its moves, and the transfers that it must not stop have ended.
func (r *run) attackIsOver() bool {
	return r.enemy.hasPlayed() && !slices.ContainsFunc(r.feeds, func(f *feed) bool { return f.out == nil || r.awaits(f) })
}

// awaits reports whether a feed's lead has yet to end a transfer that the third promise covers.
func (r *run) awaits(f *feed) bool {
	if f.source.id != f.flow.Lead() || f.ended() {
		return false
	}
	return slices.ContainsFunc(f.flow.Receivers, func(receiver frame.NodeID) bool { return r.owes(f.flow, receiver) })
}

func (r *run) atRest() bool {
	return !slices.ContainsFunc(r.nodes, func(n *node) bool { return r.present(n) && (n.Busy() || n.Spreading()) })
}

// tell adds a line to the transcript.
func (r *run) tell(node frame.NodeID, format string, args ...any) {
	if r.telling {
		r.outcome.lines = append(r.outcome.lines, fmt.Sprintf("%8.3fs  %d %s", (r.now-r.begin).Seconds(), node, fmt.Sprintf(format, args...)))
	}
}

// fail notes the first promise that is broken.
func (r *run) fail(broken promise, format string, args ...any) {
	if r.outcome.broken == "" {
		r.outcome.broken, r.outcome.detail = broken, fmt.Sprintf(format, args...)
	}
}
