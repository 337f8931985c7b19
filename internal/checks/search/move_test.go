package search

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// deed is a way to misbehave.
type deed uint8

const (
	// These three change what the traitor's own station sends, for a while.
	drop deed = iota
	delay
	alter
	// tunnel repeats at once what the traitor hears, for a while. With probes, that makes up links.
	tunnel
	// These add frames.
	forge
	replay
)

// subject is the sort of frame or notice that a move is about: the name of its type, or one of these.
type subject string

const (
	anything subject = "anything"
	data     subject = "Data"
	probe    subject = "probe" // or a hello
)

// subjects lists more often those that a flow cannot do without.
var subjects = []subject{
	anything, data, data, data, probe, "Poll", "Status", "Status", "Receipt", "Rumour", "Advert", "Hello", "Part",
	"Plan", "Plan", "Manifest", "Manifest", "Ack", "Ack", "Stall", "Echo", "Proof", "Accusation", "Challenge", "Exhibit", "Request",
	"KeyOffer", "KeyGrant",
}

const (
	forever = 2 * patience
	// A flood is more than any queue or table takes from one node.
	shortFlood, longFlood = 300, 3000
)

// move is one thing that the traitor does. Its details come from its own seed, so that it
// stays much the same when the shrinker takes other moves away.
type move struct {
	deed    deed
	subject subject
	seed    uint64
	at      time.Duration
	edits   int  // fields that it changes
	aimed   bool // only some neighbours hear it

	lasts time.Duration // for the deeds before forge
	times int           // for forge and replay,
	every time.Duration // and the time between them, or that of a delay
}

func newMove(random *rand.Rand, after time.Duration) move {
	m := move{
		deed:    oneOf(random, drop, drop, delay, alter, alter, forge, forge, forge, forge, forge, replay, tunnel),
		subject: oneOf(random, subjects...),
		seed:    random.Uint64(),
		at:      after + within(random, time.Millisecond, 100*time.Millisecond, 300*time.Millisecond, 3*time.Second),
		edits:   random.IntN(4),
		aimed:   oneIn(random, 4),
		lasts:   oneOf(random, forever, forever, within(random, 3*time.Second)),
		times:   1,
		every:   within(random, 50*time.Millisecond, 2*time.Second),
	}
	switch pollutes := oneIn(random, 8); {
	// Pollution gets past the watchers only if it comes early, and some of them miss it.
	case pollutes:
		m.deed, m.subject, m.at, m.edits, m.aimed = alter, data, after, 1, true
	case m.deed < forge:
	case oneIn(random, 1500):
		m.times, m.every = longFlood, 0
	case oneIn(random, 100):
		m.times, m.every = shortFlood, 0
	// Each plan makes its members answer, and these come ahead of a transfer.
	case oneIn(random, 400):
		m.deed, m.subject, m.at, m.times, m.every = forge, "Plan", after-time.Second/2, 2*shortFlood, 0
	case oneIn(random, 8):
		m.times, m.every = longFlood, 200*time.Millisecond+within(random, time.Second)
	case oneIn(random, 4):
		m.times, m.every = 2+random.IntN(20), within(random, 50*time.Millisecond)
	}
	return m
}

// floods reports whether the move sends as fast as a radio can.
func (m move) floods() bool { return m.deed >= forge && m.every == 0 }

func (m move) String() string {
	text := fmt.Sprintf("%s %s", [...]string{"drops", "delays", "alters", "tunnels", "forges", "replays"}[m.deed], m.subject)
	switch {
	case m.deed < forge && m.lasts == forever:
		text += " from now on"
	case m.deed < forge:
		text += fmt.Sprintf(" for %v", m.lasts)
	case m.times > 1:
		text += fmt.Sprintf(" up to %d times, %v apart", m.times, m.every)
	}
	if m.deed == delay {
		text += fmt.Sprintf(", by %v", m.every)
	}
	if m.aimed {
		text += ", for some neighbours"
	}
	return text
}
