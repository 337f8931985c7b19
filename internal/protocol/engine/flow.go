package engine

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// flow is a node's part in one transfer.
type flow struct {
	*Node
	id       frame.FlowID
	plan     *frame.Plan // of epoch 0, with no lanes, until the first arrives
	lanes    []route.Lane
	members  []frame.NodeID
	roles    []*role // the lanes that this node is on
	audit    frame.Key
	joinedAt time.Duration
	amnesiac bool // the node may have sent frames of which it has no record
	paused   bool // the plan has a member that this node will not work with

	// restarts has, for each member that restarted, the last plan for whose frames it cannot answer.
	restarts map[frame.NodeID]uint32

	progress    []progress    // of each receiver
	ends        []int64       // each source's last generation, or -1 until that is known
	generations []*generation // in order; confirmed ones stay for a while, for challenges
	movedAt     time.Duration // the last plan or confirmation

	source *source // nil unless the node is one
	sink   *sink
	lead   *lead
}

// progress is what a receiver has reported.
type progress struct {
	confirmed uint32 // generations; never falls
	echoed    bool   // it has the current plan
	done      bool
}

// role is a node's place on one lane.
type role struct {
	route.Lane
	index    int
	children []child
	heard    float64   // the chance that some child gets a frame
	carries  frame.Set // the sources whose packets should pass here
	stallAt  time.Duration
}

// child is a neighbour that takes this node's frames as inputs.
type child struct {
	route.Link
	exchanges float64
}

func newFlow(n *Node, spec frame.Flow) *flow {
	f := &flow{
		Node:     n,
		id:       spec.ID(),
		plan:     &frame.Plan{Flow: spec},
		progress: make([]progress, len(spec.Receivers)),
		ends:     slices.Repeat([]int64{-1}, len(spec.Sources)),
	}
	f.joinedAt, f.movedAt, f.amnesiac = n.now, n.now, n.Seen != nil && n.Seen(spec)
	if lane := slices.Index(spec.Receivers, n.self); lane >= 0 {
		f.sink = &sink{flow: f, lane: lane}
	}
	return f
}

// adopt starts over under a new plan. What the node holds waits to be screened.
func (f *flow) adopt(plan *frame.Plan) {
	f.plan, f.lanes, f.members, f.roles = plan, f.Graph.Lanes(plan), plan.Members(), nil
	f.audit = frame.NewKey(plan.Audit, f.Format.PacketSize())
	f.movedAt = f.now
	for i, lane := range f.lanes {
		f.progress[i].echoed = false
		f.progress[i].confirmed = max(f.progress[i].confirmed, plan.Base)
		if lane.Has(f.self) {
			f.roles = append(f.roles, f.newRole(i))
		}
	}
	for _, g := range f.generations {
		g.suspend()
	}
	f.retire()
	f.paused = false
	f.reviewMembers()
	if f.source != nil {
		f.source.restart()
	}
	if f.sink != nil {
		f.sink.restart()
	}
}

func (f *flow) newRole(index int) *role {
	r := &role{Lane: f.lanes[index], index: index, stallAt: f.now + f.deadline()/2}
	for _, link := range f.Graph.From(f.self) {
		if r.Feeds(f.self, link.To) {
			r.children = append(r.children, child{link, f.Graph.Exchanges(f.self, link.To)})
			r.heard += float64((1 - r.heard) * link.Data)
		}
	}
	for i, source := range f.plan.Flow.Sources {
		if r.Passes(source, f.self) {
			r.carries.Add(i)
		}
	}
	if r.carries == 0 { // beside the best paths, anything may be overheard
		r.carries = 1<<len(f.plan.Flow.Sources) - 1
	}
	return r
}

func (f *flow) deadline() time.Duration { return time.Duration(f.plan.Deadline) * time.Millisecond }

func (f *flow) round(generation uint32) frame.Round {
	return frame.Round{Flow: f.id, Epoch: f.plan.Epoch, Generation: generation}
}

// feeds reports whether child takes parent's frames as inputs on some lane.
func (f *flow) feeds(parent, child frame.NodeID) bool {
	return slices.ContainsFunc(f.lanes, func(lane route.Lane) bool { return lane.Feeds(parent, child) })
}

// base returns the first generation that one of this node's lanes still needs.
func (f *flow) base() uint32 {
	base := f.plan.Base
	for i, r := range f.roles {
		if confirmed := f.progress[r.index].confirmed; i == 0 || confirmed < base {
			base = confirmed
		}
	}
	return base
}

// over reports whether none of this node's lanes needs anything more.
func (f *flow) over() bool {
	return f.plan.Epoch > 0 && !slices.ContainsFunc(f.roles, func(r *role) bool { return !f.progress[r.index].done })
}

// find returns a generation of which the node has kept a record.
func (f *flow) find(index uint32) *generation {
	for _, g := range f.generations {
		if g.index == index {
			return g
		}
	}
	return nil
}

// open is find, and starts the record of a generation that may be in flight.
func (f *flow) open(index uint32) *generation {
	g, base := f.find(index), f.base()
	if g == nil && len(f.roles) > 0 && index >= base && index-base < 2*Window {
		g = newGeneration(f, index)
		at := 0
		for at < len(f.generations) && f.generations[at].index < index {
			at++
		}
		f.generations = slices.Insert(f.generations, at, g)
	}
	return g
}

func (f *flow) retire() {
	base := f.base()
	f.generations = slices.DeleteFunc(f.generations, func(g *generation) bool {
		old := g.index < base && base-g.index > Window
		if old {
			f.store.retired = append(f.store.retired, g)
		}
		return old
	})
}

// announce sends a notice over the plan's own links, and handles it here too.
func (f *flow) announce(lanes []route.Lane, notice frame.Notice) {
	f.courier.Post(notice, route.Along(lanes, f.self))
	f.receiveNotice(f.self, notice)
}

func (f *flow) receiveManifest(origin frame.NodeID, manifest *frame.Manifest) {
	i := slices.Index(f.plan.Flow.Sources, origin)
	if i < 0 || !f.fits(i, manifest) {
		return
	}
	if manifest.Last {
		f.ends[i] = int64(manifest.Generation)
	}
	if g := f.open(manifest.Generation); g != nil && g.manifests[i] == nil {
		g.manifests[i] = manifest
		for _, r := range f.roles {
			if g.index == f.progress[r.index].confirmed { // the source may have been idle
				r.stallAt = f.now + f.deadline()/2
			}
		}
	}
	for _, g := range slices.Clone(f.generations) {
		g.prepare()
	}
}

// fits reports whether a manifest describes what the i-th source can have sent.
func (f *flow) fits(i int, manifest *frame.Manifest) bool {
	_, columns := f.plan.Flow.Columns(i)
	if int64(manifest.Length) > int64(columns*f.Format.PayloadSize()) {
		return false
	}
	packets := f.packets(int(manifest.Length))
	if f.plan.Mode == frame.Plain {
		return len(manifest.Digests) == packets
	}
	return len(manifest.Fingerprints) == 0 || len(manifest.Fingerprints) == packets
}

// packets returns how many it takes to carry length bytes.
func (f *flow) packets(length int) int {
	return (length + f.Format.PayloadSize() - 1) / f.Format.PayloadSize()
}

func (f *flow) receiveReport(origin frame.NodeID, report *frame.Report) {
	lane := slices.Index(f.plan.Flow.Receivers, origin)
	if lane < 0 {
		return
	}
	p := &f.progress[lane]
	advanced := report.Generation > p.confirmed
	*p = progress{confirmed: max(p.confirmed, report.Generation), echoed: true, done: p.done || report.Done || report.Refusal != 0}
	if advanced || report.Busy {
		f.movedAt = f.now
		f.retire()
		for _, r := range f.roles {
			if r.index == lane {
				r.stallAt = f.now + f.deadline()/2
			}
		}
	}
	if f.lead != nil {
		f.lead.receiveReport(lane, report)
	}
	if f.source != nil {
		f.source.release()
	}
}

func (f *flow) wake() time.Duration {
	wake := f.stallWake()
	if f.paused {
		return wake
	}
	for _, g := range f.generations {
		for _, d := range g.duties {
			wake = min(wake, d.wake())
		}
	}
	return wake
}
