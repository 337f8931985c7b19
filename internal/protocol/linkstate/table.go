// Package linkstate lets a node find its neighbours, measure its links, and learn
// those of the whole mesh. It has no I/O or clock.
//
// Each node sends numbered beacons, and floods a signed advert of how many it gets
// of each neighbour's. A link counts only if both ends list it, so a liar can be
// wrong about its own links and no others.
package linkstate

import (
	"cmp"
	"math/rand/v2"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// Tuning.
const (
	minInterval   = 250 * time.Millisecond // between beacons
	intervalSlots = 200                    // the same, so that probes take 0.5% of a slow radio's time
	eagerBeacons  = 64                     // after a start or a new neighbour,
	eagerness     = 10                     // this many times as often
	settleTime    = 8                      // intervals after a node appears, until its links are known
)

// Config is what a table needs of its node.
type Config struct {
	Identity frame.Identity
	Roster   frame.Roster
	Format   *frame.Format
	Slot     time.Duration // the air time of a data frame
	Start    uint32        // higher than at any earlier start of the node
	Seed     [32]byte
	Nodes    int // above the ID of every node, now or later; 0 allows any
}

// Change is news about a node.
type Change struct {
	Node  frame.NodeID
	Kind  ChangeKind
	Start uint32 // with Started and Outdated
}

// ChangeKind is what happened to a node.
type ChangeKind uint8

// The changes.
const (
	Linked   ChangeKind = iota // it has become a neighbour
	Unlinked                   // it is one no longer
	Started                    // it is new here, or has restarted
	Redrawn                    // it has a new advert
	Outdated                   // it is this node, and the others know a later start under its key
)

// Table is one node's view of all links.
type Table struct {
	Config
	// Graph is kept up to date in place, so that others can share it.
	Graph route.Graph
	// Bearers is told what the neighbours say of this node's samples.
	Bearers *bearer.Set

	interval                time.Duration
	random                  *rand.Rand
	settledAt, ownSettledAt time.Duration
	changes                 []Change
	strangers               []frame.NodeID // for Trouble
	misfits                 []frame.NodeID

	beaconer
	greeter
	flood
}

// New returns a table that knows no links yet.
func New(config Config) *Table {
	t := &Table{
		Config:   config,
		Graph:    make(route.Graph, cmp.Or(config.Nodes, frame.MaxNodes)),
		Bearers:  bearer.NewSet(config.Format.Size()),
		interval: max(minInterval, intervalSlots*config.Slot),
		random:   rand.New(rand.NewChaCha8(config.Seed)),
		beaconer: beaconer{meters: make(map[frame.NodeID]*meter)},
		flood:    flood{entries: make(map[frame.NodeID]*entry)},
	}
	t.adaptInterval(0)
	t.eager, t.dataAt = t.eagerCount(), -time.Hour
	t.settledAt = settleTime * t.interval
	t.ownSettledAt = t.settledAt
	return t
}

// Transmit returns the next beacon, probe or advert to send, or nil.
func (t *Table) Transmit(now time.Duration) ([]byte, frame.Class) {
	if t.HasFollower() {
		probe := t.followers[0]
		t.followers = t.followers[1:]
		return probe, frame.ProbeFrame
	}
	if now >= t.beaconAt {
		t.review(now)
		return t.beacon(now)
	}
	if advert := t.nextAdvert(now); advert != nil {
		return advert, frame.ControlFrame
	}
	return nil, frame.NoFrame
}

// Wake returns the time from which Transmit has work.
func (t *Table) Wake() time.Duration {
	if t.HasFollower() {
		return 0
	}
	if len(t.queue) > 0 {
		return min(t.beaconAt, t.advertAt)
	}
	return t.beaconAt
}

// HasFollower reports whether a probe has to leave at once, on the heels of its hello.
func (t *Table) HasFollower() bool { return len(t.followers) > 0 }

// SettledAt returns when the links of the latest node to appear should be known.
func (t *Table) SettledAt() time.Duration { return t.settledAt }

// SettledFor returns when the links of one node should be known, after its latest start.
func (t *Table) SettledFor(node frame.NodeID) time.Duration {
	if node == t.Identity.ID {
		return t.ownSettledAt
	}
	if e := t.entries[node]; e != nil {
		return e.settledAt
	}
	return 0
}

// Changes returns what has happened since the last call.
func (t *Table) Changes() []Change {
	changes := t.changes
	t.changes = nil
	return changes
}

// Forget drops a node that has left the roster, or has a new key.
func (t *Table) Forget(node frame.NodeID) {
	delete(t.meters, node)
	t.Bearers.Forget(node)
	t.withdraw(node)
}

// jitter keeps neighbours from sending in step.
func (t *Table) jitter(wait time.Duration) time.Duration {
	return wait*3/4 + time.Duration(t.random.Int64N(int64(wait/2)))
}
