// Package engine is one node as a state machine. Frames and the time go in,
// frames and events come out; it has no I/O, clock or global randomness.
//
// Its driver calls [Node.Receive] for each frame heard, [Node.Transmit] when
// [Node.Wake] has come and the medium is free, and then [Node.Events].
package engine

import (
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// Never is the wake time of a node with nothing to do.
const Never = reliable.Never

// Config is all that a node knows before it hears a frame.
type Config struct {
	Identity  frame.Identity
	Roster    frame.Roster
	Graph     route.Graph
	Format    *frame.Format
	Slot      time.Duration // the air time of a data frame
	Defence   Defence
	Alpha     float64  // the chance that line 1 accuses an honest neighbour
	CheckRate float64  // the share of generations in which the node watches
	Seed      [32]byte // of all the node's random choices
	// Checked, if set, is told the log evidence against a relay after each check of one of its frames.
	Checked func(relay frame.NodeID, evidence float64)

	// The rest is for a live node.
	Latency time.Duration // that neighbours may add to an answer, beyond the air time
	Grace   time.Duration // for which a lead waits for a path, when there is none
	Serial  uint64        // above that of every part sent before a restart
	// Seen reports whether the node has had a [Joined] event for a flow, before a restart too.
	Seen          func(frame.Flow) bool
	Neighbourhood Neighbourhood
}

// Node is one station of the mesh. It is not safe for concurrent use.
type Node struct {
	Config
	self     frame.NodeID
	now      time.Duration
	patience time.Duration // how long a neighbour may take to answer
	entropy  *rand.ChaCha8
	random   *rand.Rand

	courier *reliable.Courier
	ledger  *trust.Ledger
	watcher *trust.Watcher
	noise   trust.Noise
	store   store

	flows      []*flow // the one that sent last comes last
	early      []earlyNotice
	inquiry    inquiry
	gossip     gossip
	checks     map[frame.NodeID]int
	pardonedAt map[frame.NodeID]time.Duration
	events     []Event
}

// New returns a node that is in no flow yet.
func New(config Config) (*Node, error) {
	if !(config.CheckRate >= 0 && config.CheckRate <= 1) {
		return nil, fmt.Errorf("check rate %v is not from 0 to 1", config.CheckRate)
	}
	watcher, err := trust.NewWatcher(config.Alpha, config.Format)
	if err != nil {
		return nil, err
	}
	n := &Node{
		Config:     config,
		self:       config.Identity.ID,
		entropy:    rand.NewChaCha8(config.Seed),
		ledger:     trust.NewLedger(ratingHalfLife * config.Slot),
		watcher:    watcher,
		pardonedAt: make(map[frame.NodeID]time.Duration),
		checks:     make(map[frame.NodeID]int),
	}
	n.random = rand.New(n.entropy)
	n.patience = n.Latency + n.slots(float64(min(max(minPatience, 2*len(n.Graph.From(n.self))), maxPatience)))
	n.courier = reliable.New(reliable.Config{Identity: n.Identity, Roster: n.Roster, Format: n.Format, Graph: n.Graph, Patience: n.patience, Serial: n.Serial, Regular: n.isEndpoint})
	return n, nil
}

// Receive handles bytes from the air, damaged or not. It neither keeps nor changes them.
func (n *Node) Receive(now time.Duration, wire []byte) {
	n.now = now
	n.store.reclaim()
	if frame.IsData(wire) {
		n.receiveData(wire)
		return
	}
	control, err := n.Format.DecodeControl(wire)
	if err != nil || n.ledger.Convicted(control.Signer) {
		return
	}
	switch message := control.Message.(type) {
	case *frame.Poll:
		n.receivePoll(control, message)
	case *frame.Status:
		n.receiveStatus(control, message)
	case *frame.Advert:
		if n.Neighbourhood != nil {
			n.Neighbourhood.TakeAdvert(now, control, message)
		}
	case *frame.Rumour:
		n.receiveRumour(control, message)
	case *frame.Receipt:
		n.courier.TakeReceipt(control, message)
	case *frame.Part:
		if notice := n.courier.TakePart(now, control, message); notice != nil {
			n.receiveNotice(control.Signer, notice)
		}
	}
}

func (n *Node) receiveNotice(origin frame.NodeID, notice frame.Notice) {
	switch notice := notice.(type) {
	case *frame.Plan:
		n.receivePlan(origin, notice)
	case *frame.Manifest:
		if f := n.flowAt(origin, notice, notice.Round); f != nil {
			f.receiveManifest(origin, notice)
		}
	case *frame.Report:
		if f := n.flowAt(origin, notice, notice.Round); f != nil {
			f.receiveReport(origin, notice)
		}
	case *frame.Stall:
		if f := n.flowAt(origin, notice, notice.Round); f != nil && f.lead != nil {
			f.lead.receiveStall(origin, notice)
		}
	case *frame.Proof:
		n.receiveProof(origin, notice)
	case *frame.Accusation:
		n.receiveAccusation(origin, notice)
	case *frame.Challenge:
		n.receiveChallenge(origin, notice)
	case *frame.Request:
		n.receiveRequest(origin, notice)
	case *frame.Exhibit:
		n.receiveExhibit(origin, notice)
	}
}

// Transmit returns the next frame to put on the air, or nil. The caller must not change it.
func (n *Node) Transmit(now time.Duration) []byte {
	n.now = now
	n.expireChallenges()
	for _, f := range n.flows {
		f.checkStall()
	}
	if rumour := n.dueRumour(); rumour != nil {
		return n.encode(rumour)
	}
	if wire := n.courier.Transmit(now); wire != nil {
		return wire
	}
	for _, f := range n.flows {
		if status := f.dueStatus(); status != nil {
			return n.encode(status)
		}
	}
	for i, f := range n.flows {
		if wire := f.forward(); wire != nil {
			n.flows = append(slices.Delete(n.flows, i, i+1), f)
			return wire
		}
	}
	return nil
}

// Wake returns the time from which Transmit has work, if nothing is heard before.
func (n *Node) Wake() time.Duration { return min(n.workWake(), n.gossip.wake()) }

// Busy reports whether the node has more to do than to spread old news.
func (n *Node) Busy() bool { return n.workWake() != Never }

func (n *Node) workWake() time.Duration {
	wake := min(n.courier.Wake(), n.inquiry.wake())
	for _, f := range n.flows {
		wake = min(wake, f.wake())
	}
	return wake
}

// Events returns what has happened since the last call.
func (n *Node) Events() []Event {
	events := n.events
	n.events = nil
	return events
}

// Checks yields, in order, each relay that the node has checked against its inputs, and on how many frames.
func (n *Node) Checks() iter.Seq2[frame.NodeID, int] {
	return func(yield func(frame.NodeID, int) bool) {
		for _, relay := range slices.Sorted(maps.Keys(n.checks)) {
			if !yield(relay, n.checks[relay]) {
				return
			}
		}
	}
}

func (n *Node) emit(event Event) { n.events = append(n.events, event) }

func (n *Node) encode(message frame.Message) []byte {
	return n.Format.EncodeControl(frame.NewControl(n.Identity, message))
}

func (n *Node) longestPatience() time.Duration { return n.Latency + n.slots(maxPatience) }

func (n *Node) slots(count float64) time.Duration { return time.Duration(count * float64(n.Slot)) }

// coefficient returns a random element of the coding field, other than zero.
func (n *Node) coefficient() byte { return byte(1 + n.random.IntN(255)) }
