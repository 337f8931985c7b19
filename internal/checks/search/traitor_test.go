package search

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
)

const (
	maxRemembered = 256 // frames and notices
	maxTold       = 2   // lines of the transcript for the frames of one move
)

// traitor is a member with its own key and no other. An honest station does its ordinary work,
// and it drops, delays and alters what that sends, and adds frames of its own.
type traitor struct {
	*run
	self     *node
	identity frame.Identity
	links    route.Graph
	plays    []*playing
	queue    []queued // in order of time
	freeAt   time.Duration
	serial   uint64

	unread    [][]byte // heard, and parsed only when a move needs them
	memory    []utterance
	bystander reliable.Bystander
}

// playing is a move, and how far it has got.
type playing struct {
	move
	begun bool
	turns int
	dueAt time.Duration
}

type queued struct {
	at   time.Duration
	wire []byte
	to   audience
}

// utterance is a frame, taken apart. The last part of a notice has that too.
type utterance struct {
	wire    []byte
	class   frame.Class
	data    *frame.Data
	id      frame.ID // of data, once it is remembered
	control *frame.Control
	notice  frame.Notice
}

func (u utterance) is(s subject) bool {
	switch {
	case s == anything:
		return true
	case u.class == frame.ProbeFrame:
		return s == probe
	case u.data != nil:
		return s == data
	case s == probe:
		return u.is("Hello")
	}
	return u.control != nil && s == subjectOf(reflect.TypeOf(u.control.Message)) || u.notice != nil && s == subjectOf(reflect.TypeOf(u.notice))
}

func subjectOf(pointer reflect.Type) subject { return subject(pointer.Elem().Name()) }

func newTraitor(r *run) *traitor {
	// Its own serials are those of another start, so that they do not shut out its station's.
	x := &traitor{run: r, self: r.nodes[r.traitor], identity: identities[r.traitor], links: r.graph(r.format), serial: station.FirstSerial(firstStart + 1)}
	for _, m := range r.moves {
		x.plays = append(x.plays, &playing{move: m, dueAt: m.at})
	}
	return x
}

func (x *traitor) parse(wire []byte) utterance {
	var heard frame.Heard
	u := utterance{wire: wire}
	if x.format.Parse(&heard, wire) != nil {
		return u
	}
	if u.class, u.control = heard.Class, heard.Control; u.control == nil {
		x.expand(&heard)
		u.data, _ = heard.Data()
	} else if part, isPart := u.control.Message.(*frame.Part); isPart && part.Count == 1 {
		u.notice, _ = frame.UnmarshalNotice(part.Chunk)
	}
	return u
}

// expand completes the header of a lean frame, by what its sender knows of the flow. A traitor could have overheard that.
func (x *traitor) expand(heard *frame.Heard) {
	if heard.Class != frame.DataFrame || int(heard.Header.Sender) >= len(x.nodes) {
		return
	}
	for _, context := range x.nodes[heard.Header.Sender].Contexts() {
		if heard.Expand(context) {
			return
		}
	}
}

func (x *traitor) hear(wire []byte) {
	x.unread = append(x.unread[max(0, len(x.unread)-maxRemembered):], bytes.Clone(wire))
}

func (x *traitor) read() {
	for _, wire := range x.unread {
		u := x.parse(wire)
		if u.data != nil {
			u.id = u.data.ID()
		}
		if u.control != nil {
			if part, isPart := u.control.Message.(*frame.Part); isPart && part.Count > 1 {
				u.notice = x.bystander.TakePart(u.control.Signer, part)
			}
		}
		x.memory = append(x.memory[max(0, len(x.memory)-maxRemembered):], u)
	}
	x.unread = nil
}

// recall returns what the traitor has heard or said on a subject, with a bias to the latest. The caller must not change it.
func (x *traitor) recall(random *rand.Rand, s subject) (utterance, bool) {
	x.read()
	var found *utterance
	skip := oneOf(random, 0, random.IntN(4), random.IntN(30))
	for i := len(x.memory) - 1; i >= 0 && skip >= 0; i-- {
		if x.memory[i].is(s) {
			found, skip = &x.memory[i], skip-1
		}
	}
	if found == nil {
		return utterance{}, false
	}
	return *found, true
}

// due returns when a move next acts by itself.
func (x *traitor) due(p *playing) time.Duration {
	if p.begun && (p.deed < forge || p.turns >= p.times) {
		return station.Never
	}
	return max(x.begin+p.dueAt, x.freeAt)
}

func (x *traitor) wake() time.Duration {
	wake := station.Never
	if len(x.queue) > 0 {
		wake = x.queue[0].at
	}
	for _, p := range x.plays {
		wake = min(wake, x.due(p))
	}
	return wake
}

// hasPlayed reports whether all moves have begun, and the floods are over.
func (x *traitor) hasPlayed() bool {
	return !slices.ContainsFunc(x.plays, func(p *playing) bool { return !p.begun || p.floods() && p.turns < p.times })
}

func (x *traitor) act() {
	if len(x.queue) > 0 && x.queue[0].at <= x.now {
		next := x.queue[0]
		x.queue = x.queue[1:]
		x.broadcast(x.self, next.wire, next.to)
		return
	}
	var p *playing
	for _, other := range x.plays {
		if x.due(other) <= x.now && (p == nil || other.dueAt < p.dueAt) {
			p = other
		}
	}
	if !p.begun {
		p.begun = true
		x.tell(x.traitor, "%v", p.move)
	}
	if p.deed < forge {
		return
	}
	e := x.editor(p)
	wires := x.invent(e, p.move)
	x.narrate(p, e)
	p.dueAt, x.freeAt = x.now-x.begin+p.every, x.now+time.Microsecond
	for _, wire := range wires {
		x.send(x.freeAt, wire, p.audience())
		x.freeAt += station.AirTime(len(wire), rate)
	}
	// It builds on what it has made up, but not within one move, whose edits would pile up.
	if p.turns == p.times {
		x.unread = append(x.unread, wires...)
	}
}

// editor returns the same choices at each turn of a move.
func (x *traitor) editor(p *playing) *editor {
	p.turns++
	return &editor{Rand: rand.New(rand.NewPCG(p.seed, 0)), nodes: len(x.nodes), turn: uint64(p.turns - 1)}
}

func (x *traitor) narrate(p *playing, e *editor) {
	if x.telling && p.turns <= maxTold && len(e.notes) > 0 {
		x.tell(x.traitor, "  %s: %s", p.subject, strings.Join(e.notes, ", "))
	}
}

func (m move) audience() audience {
	if m.aimed {
		return audience(m.seed)
	}
	return everybody
}

func (x *traitor) send(at time.Duration, wire []byte, to audience) {
	later := slices.IndexFunc(x.queue, func(q queued) bool { return q.at > at })
	if later < 0 {
		later = len(x.queue)
	}
	x.queue = slices.Insert(x.queue, later, queued{at, wire, to})
}

func (x *traitor) inForce(p *playing) bool {
	return p.begun && p.deed < forge && x.now < x.begin+p.at+p.lasts
}

// overhear takes a neighbour's frame.
func (x *traitor) overhear(wire []byte) {
	x.hear(wire)
	for _, p := range x.plays {
		if p.deed == tunnel && x.inForce(p) && x.parse(wire).is(p.subject) {
			x.send(x.now, bytes.Clone(wire), p.audience())
			return
		}
	}
}

// pass takes a frame of the traitor's own station. The first move that is about it decides its fate.
func (x *traitor) pass(wire []byte) {
	x.hear(wire)
	var u utterance
	for _, p := range x.plays {
		if p.deed == tunnel || !x.inForce(p) {
			continue
		}
		if u.wire == nil {
			u = x.parse(bytes.Clone(wire))
		}
		if u.is(p.subject) {
			x.tamper(p, u)
			return
		}
	}
	x.broadcast(x.self, wire, everybody)
}

func (x *traitor) tamper(p *playing, u utterance) {
	switch p.deed {
	case delay:
		x.send(x.now+p.every, u.wire, p.audience())
	case alter:
		e := x.editor(p)
		for _, wire := range x.alter(e, u, max(p.edits, 1)) {
			x.send(x.now, wire, p.audience())
		}
		x.narrate(p, e)
	}
	if p.aimed {
		x.broadcast(x.self, u.wire, ^p.audience())
	}
}
