// Package forward moves the packets of a flow across one node.
//
// A [Forwarder] follows a plan that package flow gives it, and keeps a [Generation] for each
// group of packets in flight. A frame from a parent is screened against the sources' manifests
// (screen.go), and becomes an input. The node mixes its inputs into new frames (mix.go), in
// bursts (sender.go), until the status frames of its children show that they hold all that it
// does (status.go). It keeps the frames for a while longer, since it must answer for them.
package forward

import (
	"iter"
	"slices"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
)

// GenerationSize is the most packets in a generation.
const GenerationSize = rlnc.Columns

// Owner is the rest of a node's part in a flow.
type Owner interface {
	// Originals yields the node's own payloads of a generation, each with its column.
	Originals(generation uint32) iter.Seq2[int, []byte]
	// Gained is told when a generation may have become decodable.
	Gained(g *Generation)
	// Decoded reports whether the node is a receiver that has decoded the generation.
	Decoded(generation uint32) bool
	// Polluted is told of a frame that failed the screening under a plan that hunts.
	Polluted(g *Generation, header *frame.Header)
}

// Forwarder is one node's share in moving a flow's packets.
type Forwarder struct {
	ID      frame.FlowID
	Plan    *frame.Plan // of epoch 0, with no lanes, until the first arrives
	Lanes   []route.Lane
	Members []frame.NodeID
	Roles   []*Role // on the lanes that this node is on

	// Progress has an entry for each receiver.
	Progress []Progress
	// Paused stops all sending, while the plan has a member that this node will not work with.
	Paused bool
	// LostFrames means that the node may have sent frames of which it has no record.
	// A citation of a frame that it does not know then shows nothing.
	LostFrames bool

	node  *local.Node
	store *Store
	owner Owner

	tail         frame.FlowTail
	sourceIndex  int // of this node among the flow's sources, or -1
	screenKey    frame.Key
	roots        frame.Roots
	burstsUntil  time.Duration // a node further on has asked for frames that share signatures
	ends         []int64       // each source's last generation, or -1 until that is known
	generations  []*Generation // in order; confirmed ones stay for a while, for challenges
	retiredBelow uint32        // a generation below this may have had an earlier record
	// restarts has, for each member that restarted, the last plan for whose frames it cannot answer.
	restarts map[frame.NodeID]uint32
}

// Progress is what a receiver has acknowledged.
type Progress struct {
	Confirmed uint32 // generations; never falls
	Resumed   uint32 // what it had confirmed when it took up the current plan
	HasPlan   bool   // it has acknowledged the current plan
	Done      bool
}

// Role is a node's place on one lane.
type Role struct {
	Lane  route.Lane
	Index int // of the lane

	peers    []frame.NodeID // before and after this node, on the lane's best paths
	parents  []frame.NodeID // that count on this node to get their frames
	children []child
	heard    float64   // the chance that some child gets a frame
	carries  frame.Set // the sources whose packets should pass here
}

// child is a neighbour that takes this node's frames as inputs.
type child struct {
	link      route.Link
	exchanges float64 // tries that a poll and its answer take
}

// New returns a forwarder that waits for its first plan.
func New(node *local.Node, store *Store, spec frame.Flow, owner Owner) *Forwarder {
	return &Forwarder{
		ID: spec.ID(), Plan: &frame.Plan{Flow: spec}, Progress: make([]Progress, len(spec.Receivers)),
		node: node, store: store, owner: owner, tail: spec.Context().Tail,
		sourceIndex: -1, ends: slices.Repeat([]int64{-1}, len(spec.Sources)),
	}
}

// BecomeSource makes the forwarder ask its owner for the packets of the flow's index-th source.
func (f *Forwarder) BecomeSource(index int) { f.sourceIndex = index }

// Adopt starts over under a new plan. What the node holds waits to be screened again.
func (f *Forwarder) Adopt(plan *frame.Plan) {
	f.Plan, f.Lanes, f.Members, f.Roles = plan, f.node.Graph.Lanes(plan), plan.Members(), nil
	f.screenKey = frame.NewKey(plan.ScreenKey, f.node.Format.PacketSize())
	for i, lane := range f.Lanes {
		f.Progress[i].HasPlan = false
		f.Progress[i].Confirmed = max(f.Progress[i].Confirmed, plan.Base)
		f.Progress[i].Resumed = f.Progress[i].Confirmed
		if lane.Has(f.node.Self()) {
			f.Roles = append(f.Roles, f.newRole(i))
		}
	}
	for _, g := range f.generations {
		g.suspend()
	}
	f.Retire()
	f.Paused = false
}

func (f *Forwarder) newRole(index int) *Role {
	self, sources := f.node.Self(), f.Plan.Flow.Sources
	r := &Role{Lane: f.Lanes[index], Index: index}
	for _, link := range f.node.Graph.From(self) {
		if f.countsOn(r.Lane, link.To, self) {
			r.parents = append(r.parents, link.To)
		}
		if f.countsOn(r.Lane, self, link.To) {
			link.Data = f.node.Graph.Overheard(self, r.Lane.Next(self), link.To)
			r.children = append(r.children, child{link, f.node.Graph.Exchanges(self, link.To)})
			r.heard += float64((1 - r.heard) * link.Data)
		}
	}
	for _, member := range f.Members {
		if r.Lane.Adjacent(self, member) {
			r.peers = append(r.peers, member)
		}
	}
	for i, source := range sources {
		if r.Lane.Passes(source, self) {
			r.carries.Add(i)
		}
	}
	// Beside the best paths, anything may be overheard.
	if r.carries == 0 {
		r.carries = 1<<len(sources) - 1
	}
	return r
}

// countsOn reports whether a child can get a parent's frames, as those are sent to the next hop.
func (f *Forwarder) countsOn(lane route.Lane, parent, child frame.NodeID) bool {
	return lane.Feeds(parent, child) && !f.node.Graph.Hidden(parent, lane.Next(parent), child)
}

// Round names a generation under the current plan.
func (f *Forwarder) Round(generation uint32) frame.Round {
	return frame.Round{Flow: f.ID, Epoch: f.Plan.Epoch, Generation: generation}
}

// Context returns what it takes to read the flow's frames.
func (f *Forwarder) Context() frame.Context {
	return frame.Context{Round: f.Round(f.Base()), Tail: f.tail}
}

// HasMember reports whether the current plan includes a node.
func (f *Forwarder) HasMember(node frame.NodeID) bool { return slices.Contains(f.Members, node) }

// Feeds reports whether child takes parent's frames as inputs on some lane.
func (f *Forwarder) Feeds(parent, child frame.NodeID) bool {
	return slices.ContainsFunc(f.Lanes, func(lane route.Lane) bool { return lane.Feeds(parent, child) })
}

// Needs reports whether a generation may be in flight on one of this node's lanes. No source runs
// further ahead of a receiver, and a member must not make the node keep more.
func (f *Forwarder) Needs(index uint32) bool {
	return slices.ContainsFunc(f.Roles, func(r *Role) bool { return f.Progress[r.Index].needs(index, f.node.Format.Window()) })
}

func (p Progress) needs(index, window uint32) bool {
	return !p.Done && index >= p.Confirmed && index-p.Confirmed < 2*window
}

// Base returns the first generation that one of this node's lanes still needs.
func (f *Forwarder) Base() uint32 {
	base := f.Plan.Base
	for i, r := range f.Roles {
		if confirmed := f.Progress[r.Index].Confirmed; i == 0 || confirmed < base {
			base = confirmed
		}
	}
	return base
}

// Over reports whether none of this node's lanes needs anything more.
func (f *Forwarder) Over() bool {
	return f.Plan.Epoch > 0 && !slices.ContainsFunc(f.Roles, func(r *Role) bool { return !f.Progress[r.Index].Done })
}

// Find returns a generation of which the node has kept a record, or nil.
func (f *Forwarder) Find(index uint32) *Generation {
	for _, g := range f.generations {
		if g.Index == index {
			return g
		}
	}
	return nil
}

// open is Find, and starts the record of a generation that may be in flight.
func (f *Forwarder) open(index uint32) *Generation {
	if g := f.Find(index); g != nil {
		return g
	}
	if !f.Needs(index) {
		return nil
	}
	g, at := newGeneration(f, index), 0
	// A lane that is behind can need a retired generation again. The new record lacks the frames
	// that the node sent before, and an honest child that cites those must not seem to make them up.
	g.purged = index < f.retiredBelow
	for at < len(f.generations) && f.generations[at].Index < index {
		at++
	}
	f.generations = slices.Insert(f.generations, at, g)
	return g
}

// Retire lets go of the generations that no lane needs, or has confirmed within the last window.
func (f *Forwarder) Retire() {
	window := f.node.Format.Window()
	f.generations = slices.DeleteFunc(f.generations, func(g *Generation) bool {
		recent := func(p Progress) bool {
			return int64(p.Confirmed)-int64(g.Index) <= int64(window) && g.Index < p.Confirmed+2*window
		}
		// A node that a plan has dropped still answers for its frames.
		if len(f.Roles) == 0 && recent(Progress{Confirmed: f.Plan.Base}) {
			return false
		}
		if slices.ContainsFunc(f.Roles, func(r *Role) bool { return recent(f.Progress[r.Index]) }) {
			return false
		}
		f.retiredBelow = max(f.retiredBelow, g.Index+1)
		f.store.retired = append(f.store.retired, g)
		return true
	})
}

// Generations returns those that the node keeps, in order.
func (f *Forwarder) Generations() []*Generation { return slices.Clone(f.generations) }

// HasFrames reports whether the node keeps any frames of the flow.
func (f *Forwarder) HasFrames() bool { return f.generations != nil }

// DropFrames lets go of all the frames of a flow that is over.
func (f *Forwarder) DropFrames() { f.generations, f.LostFrames = nil, true }

// Records returns how many frames the node keeps of the flow.
func (f *Forwarder) Records() (count int) {
	for _, g := range f.generations {
		count += g.records.length + g.originals.length + len(g.unscreened)
	}
	return count
}

// Restarted notes that a member cannot answer for what it has sent so far.
func (f *Forwarder) Restarted(member frame.NodeID) {
	if f.restarts == nil {
		f.restarts = make(map[frame.NodeID]uint32)
	}
	f.restarts[member] = f.Plan.Epoch
}

// SentBeforeRestart reports whether a frame's sender has restarted since.
func (f *Forwarder) SentBeforeRestart(header *frame.Header) bool {
	epoch, restarted := f.restarts[header.Sender]
	return restarted && header.Epoch <= epoch
}

// Wake returns the time from which the forwarder has something to send.
func (f *Forwarder) Wake() time.Duration {
	wake := local.Never
	if f.Paused {
		return wake
	}
	for _, g := range f.generations {
		if g.signed.waiting() {
			wake = min(wake, f.node.Yielding.Until())
		}
		for _, s := range g.senders {
			wake = min(wake, s.wake())
		}
	}
	return wake
}
