package flow

import (
	"errors"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/reliable"
)

// maxEarly is how many notices a node keeps that came ahead of their plan.
const maxEarly = 64

// maxStatuses is how many statuses in a row go ahead of data. A hostile lead can poll without end.
const maxStatuses = 8

// Table holds a node's flows.
type Table struct {
	// Grace is how long a lead waits for a path when there is none.
	Grace time.Duration
	// Recall, if set, returns the highest order of a lead's flows that the node joined before it restarted, or 0.
	Recall func(lead frame.NodeID) uint64
	// TakesPackets is whether the node accepts flows of IP packets.
	TakesPackets bool
	// Hunt is told of each frame that a source's fingerprints show to be polluted.
	Hunt func(g *forward.Generation, header *frame.Header)
	// Ended, if set, is told when a flow that this node leads has ended.
	Ended func()

	node      *local.Node
	store     forward.Store
	flows     []*Flow // the oldest comes first
	byTag     map[frame.Tag][]*Flow
	byLead    map[frame.NodeID][]*Flow
	turns     turns
	loaded    int // flows that this node leads, and that have data under way
	early     []earlyNotice
	histories map[frame.NodeID]*history
	statuses  int // sent since data last had its turn
}

// earlyNotice overtook the plan that it belongs to.
type earlyNotice struct {
	origin frame.NodeID
	notice frame.Notice
}

// NewTable returns a table with no flows.
func NewTable(node *local.Node) *Table {
	return &Table{
		node: node, byTag: map[frame.Tag][]*Flow{}, byLead: map[frame.NodeID][]*Flow{},
		turns: turns{lastFor: map[frame.NodeID]uint64{}}, histories: map[frame.NodeID]*history{},
	}
}

// All returns the flows. The table owns the slice.
func (t *Table) All() []*Flow { return t.flows }

// Find returns a flow, or nil. It rouses the flow, since the caller may give it work.
func (t *Table) Find(id frame.FlowID) *Flow {
	for _, f := range t.byTag[id.Tag()] {
		if f.Forwarder.ID == id {
			f.rouse()
			return f
		}
	}
	return nil
}

// Accept returns a data frame as an arrival, unless no flow has a use for it.
// A lean frame names its flow so briefly that several may have to try it.
func (t *Table) Accept(heard *frame.Heard) (forward.Arrival, bool) {
	for _, f := range t.byTag[heard.Tag()] {
		if arrival, accepted := f.Forwarder.Accept(heard); accepted {
			f.rouse()
			return arrival, true
		}
	}
	return forward.Arrival{}, false
}

// Open makes this node a source of a flow. Every source opens it, and the lead then plans it.
func (t *Table) Open(spec frame.Flow) (*Flow, error) {
	index := slices.Index(spec.Sources, t.node.Self())
	if !spec.Valid() || index < 0 {
		return nil, errors.New("not a flow from this node")
	}
	f := t.Find(spec.ID())
	if f == nil {
		f = t.add(spec)
	}
	if f == nil || f.source != nil || !f.Spec().Equal(&spec) {
		return nil, errors.New("the flow is open already, or there are too many")
	}
	f.source = newSource(f, index)
	f.Forwarder.BecomeSource(index)
	if index == 0 {
		f.lead = newLead(f)
		f.lead.replan(event.Start)
	}
	for lane := range f.offers {
		f.source.grantKey(lane)
	}
	return f, nil
}

func (t *Table) add(spec frame.Flow) *Flow {
	if t.node.Format.Lean() {
		t.dropNamesake(&spec)
	}
	if !t.makeRoom(spec) {
		return nil
	}
	f := newFlow(t, spec)
	tag := f.Forwarder.ID.Tag()
	t.flows, t.byTag[tag] = append(t.flows, f), append(t.byTag[tag], f)
	t.byLead[spec.Lead()] = append(t.byLead[spec.Lead()], f)
	t.turns.join(f)
	t.node.Emit(event.Joined{Flow: spec})
	return f
}

// TakeNotice handles a plan, and the notices that follow from it.
func (t *Table) TakeNotice(origin frame.NodeID, notice frame.Notice) {
	switch notice := notice.(type) {
	case *frame.Plan:
		t.takePlan(origin, notice)
	case *frame.Manifest:
		if f := t.underPlan(origin, notice, notice.Round); f != nil {
			f.takeManifest(origin, notice)
		}
	case *frame.Ack:
		if f := t.underPlan(origin, notice, notice.Round); f != nil {
			f.takeAck(origin, notice)
		}
	case *frame.Stall:
		if f := t.underPlan(origin, notice, notice.Round); f != nil {
			f.takeStall(origin, notice)
		} else if f := t.Find(notice.Flow); f != nil && f.lead != nil {
			f.lead.takeLateAnswer(origin, notice)
		}
	case *frame.KeyOffer:
		if f := t.underPlan(origin, notice, notice.Round); f != nil {
			f.takeKeyOffer(origin, notice)
		}
	case *frame.KeyGrant:
		if f := t.underPlan(origin, notice, notice.Round); f != nil {
			f.takeKeyGrant(origin, notice)
		}
	case *frame.Echo:
		if f := t.Find(notice.Flow); f != nil {
			f.takeEcho(origin, notice)
		}
	}
}

// underPlan returns the flow whose current plan a notice belongs to. It keeps a
// notice of a later plan until that comes.
func (t *Table) underPlan(origin frame.NodeID, notice frame.Notice, round frame.Round) *Flow {
	f := t.Find(round.Flow)
	if f == nil || round.Epoch > f.Forwarder.Plan.Epoch {
		t.early = reliable.Shed(append(t.early, earlyNotice{origin, notice}), maxEarly, func(e earlyNotice) frame.NodeID { return e.origin })
		return nil
	}
	// Epoch 0 is the wait for the first plan, which has no lanes.
	if round.Epoch == 0 || round.Epoch < f.Forwarder.Plan.Epoch {
		return nil
	}
	return f
}

func (t *Table) takePlan(origin frame.NodeID, plan *frame.Plan) {
	// Only the lead chooses a flow's members.
	if origin != plan.Flow.Lead() {
		return
	}
	f := t.Find(plan.Flow.ID())
	if f == nil && slices.Contains(plan.Members(), t.node.Self()) {
		f = t.add(plan.Flow)
	}
	if f == nil {
		return
	}
	// All that a flow keeps is sized by its sources and receivers, so another with the same ID must not touch it.
	if !f.Spec().Equal(&plan.Flow) {
		return
	}
	// A replayed plan must not undo a later one.
	if plan.Epoch <= f.Forwarder.Plan.Epoch {
		return
	}
	f.adopt(plan)
	early := t.early
	t.early = nil
	for _, e := range early {
		t.TakeNotice(e.origin, e.notice)
	}
}

// Reclaim frees the memory of retired generations. It must not be called in the midst of a frame.
func (t *Table) Reclaim() { t.store.Reclaim() }

// Tend does the work of the flows whose time has come, other than sending.
func (t *Table) Tend() {
	t.turns.ring(t.node.Now)
	for _, f := range t.turns.inOrder() {
		f.tend()
	}
	t.turns.rest(t.node.Now)
}

// Transmit returns the next status, or else the next frame of the flow whose turn it is, or nil.
func (t *Table) Transmit() ([]byte, frame.Class) {
	if t.statuses >= maxStatuses {
		if wire, class := t.nextData(); wire != nil {
			return wire, class
		}
	}
	for _, f := range t.turns.inOrder() {
		if status := f.Forwarder.DueStatus(); status != nil {
			t.statuses++
			t.turns.end(f)
			return t.node.Encode(status), frame.ControlFrame
		}
	}
	return t.nextData()
}

func (t *Table) nextData() ([]byte, frame.Class) {
	t.statuses = 0
	for _, f := range t.turns.inOrder() {
		if wire, class := f.Forwarder.Transmit(); wire != nil {
			t.turns.end(f)
			return wire, class
		}
	}
	return nil, frame.NoFrame
}

// Wake returns the time from which Tend or Transmit has work.
func (t *Table) Wake() time.Duration {
	wake := t.turns.nextAlarm()
	for _, f := range t.turns.inOrder() {
		wake = min(wake, f.wake(), f.Forwarder.Wake())
	}
	return wake
}
