package search

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// trial is all that decides one run. It is plain data, so that a failure can be shrunk.
type trial struct {
	seed      uint64
	frames    frame.Options
	defence   trust.Defence
	nodes     int
	links     []link
	measured  bool // the nodes find their links by probes, which costs more than the rest of a run
	traitor   frame.NodeID
	transfers []transfer
	moves     []move
}

// link joins two nodes both ways. Of the frames that a lossy one spoils, half arrive damaged.
type link struct {
	a, b  frame.NodeID
	lossy bool
}

// transfer is data that each source writes in pieces, of which each becomes a generation.
type transfer struct {
	flow      frame.Flow
	at, gap   time.Duration // of the first piece, and between pieces
	pieces    int
	pieceSize int
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func oneIn(random *rand.Rand, times int) bool { return random.IntN(times) == 0 }

// within returns a time below one of the limits.
func within(random *rand.Rand, limits ...time.Duration) time.Duration {
	return time.Duration(random.Int64N(oneOf(random, limits...).Milliseconds())) * time.Millisecond
}

func newTrial(seed uint64, frames frame.Options) trial {
	random := rand.New(rand.NewPCG(seed, 0))
	t := trial{seed: seed, defence: trust.Full, frames: frames, nodes: 4 + random.IntN(3), measured: oneIn(random, 24)}
	t.traitor = frame.NodeID(random.IntN(t.nodes))
	t.drawLinks(random)
	for i := range 1 + random.IntN(2) {
		t.drawTransfer(random, time.Duration(i)*within(random, time.Second/4, 5*time.Second), false)
	}
	if oneIn(random, 3) {
		t.drawTransfer(random, 0, true)
	}
	for range 1 + random.IntN(8) {
		t.moves = append(t.moves, newMove(random, oneOf(random, t.transfers...).at))
	}
	// To mislead the measurement of links, a move has to begin before the transfers do.
	if t.measured && oneIn(random, 2) {
		early := move{deed: oneOf(random, tunnel, tunnel, delay, alter), subject: probe, seed: random.Uint64(), at: -8 * time.Second, lasts: forever}
		early.every, early.aimed = within(random, 2*time.Second), oneIn(random, 4)
		t.moves = append(t.moves, early)
	}
	return t
}

// drawLinks makes a ring with chords, or now and then a chain. The traitor's links are
// the better ones, so that flows are drawn to it.
func (t *trial) drawLinks(random *rand.Rand) {
	last, ring := frame.NodeID(t.nodes-1), !oneIn(random, 6)
	for a := range last {
		for b := a + 1; b <= last; b++ {
			if b == a+1 || ring && b-a == last || oneIn(random, 6) {
				honest := a != t.traitor && b != t.traitor
				t.links = append(t.links, link{a, b, honest && oneIn(random, 2) || oneIn(random, 8)})
			}
		}
	}
}

// drawTransfer adds a transfer that the traitor leads, or else one that passes it if it can.
func (t *trial) drawTransfer(random *rand.Rand, at time.Duration, hostile bool) {
	var others []frame.NodeID
	for _, offset := range random.Perm(t.nodes - 1) {
		others = append(others, frame.NodeID((int(t.traitor)+1+offset)%t.nodes))
	}
	if !oneIn(random, 4) {
		beside := func(node frame.NodeID) bool { return t.joins(node, t.traitor) }
		near := slices.DeleteFunc(slices.Clone(others), func(node frame.NodeID) bool { return !beside(node) })
		others = slices.Concat(near, slices.DeleteFunc(others, beside))
	}
	flow := frame.Flow{
		Nonce:   frame.NewNonce(firstStart, uint32(len(t.transfers)+1), [8]byte{}),
		Sources: []frame.NodeID{others[0]}, Receivers: []frame.NodeID{others[1]},
	}
	switch third := oneOf(random, t.traitor, t.traitor, others[2]); {
	case hostile:
		flow.Sources[0] = t.traitor
	case oneIn(random, 3):
		flow.Receivers = slices.Insert(flow.Receivers, random.IntN(2), third)
	case oneIn(random, 8):
		flow.Sources = append(flow.Sources, third)
	}
	next := transfer{flow: flow, at: at, gap: within(random, time.Millisecond, time.Second/4), pieces: 1 + random.IntN(3), pieceSize: 1 + random.IntN(4000)}
	// This is more than a window, so that generations retire.
	if oneIn(random, 16) {
		next.pieces, next.pieceSize = frame.MaxWindow+4, oneOf(random, 100, 100, 1500)
	}
	t.transfers = append(t.transfers, next)
}

func (t *trial) joins(a, b frame.NodeID) bool {
	return slices.ContainsFunc(t.links, func(l link) bool { return l.a == min(a, b) && l.b == max(a, b) })
}

// owes reports whether the third promise covers a receiver: it and the sources are honest, and honest nodes join them.
func (t *trial) owes(flow frame.Flow, receiver frame.NodeID) bool {
	if receiver == t.traitor {
		return false
	}
	reached := []frame.NodeID{receiver}
	for i := 0; i < len(reached); i++ {
		for node := range frame.NodeID(t.nodes) {
			if node != t.traitor && t.joins(reached[i], node) && !slices.Contains(reached, node) {
				reached = append(reached, node)
			}
		}
	}
	return !slices.ContainsFunc(flow.Sources, func(source frame.NodeID) bool { return !slices.Contains(reached, source) })
}

func (t *trial) String() string {
	var links []string
	for _, l := range t.links {
		links = append(links, fmt.Sprintf("%d%s%d", l.a, map[bool]string{false: "-", true: "~"}[l.lossy], l.b))
	}
	known := map[bool]string{false: "given", true: "measured"}[t.measured]
	return fmt.Sprintf("frames of version %d with header_ber %v; links %s (%s; ~ is lossy); node %d is the traitor",
		t.frames.Version, t.frames.HeaderBER, strings.Join(links, " "), known, t.traitor)
}
