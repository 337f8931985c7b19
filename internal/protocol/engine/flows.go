package engine

import (
	"errors"
	"math/bits"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
)

// earlyNotice overtook the plan that it belongs to.
type earlyNotice struct {
	origin frame.NodeID
	notice frame.Notice
}

// Open makes this node a source of a flow. Every source opens it, and the lead
// then plans it. Data goes in through [Node.Offer].
func (n *Node) Open(now time.Duration, spec frame.Flow) error {
	n.now = now
	index := slices.Index(spec.Sources, n.self)
	if !spec.Valid() || index < 0 {
		return errors.New("not a flow from this node")
	}
	f := n.flow(spec.ID())
	if f == nil {
		f = n.addFlow(spec)
	}
	if f == nil || f.source != nil {
		return errors.New("the flow is open already, or there are too many")
	}
	f.source = &source{flow: f, index: index}
	if index == 0 {
		f.lead = &lead{flow: f, progressAt: now}
		if n.Defence == Marti {
			f.lead.mode = frame.Bare
		}
		f.lead.replan(Start)
	}
	return nil
}

// Room returns how many bytes the next [Node.Offer] to a flow can have, or 0 if it has to wait.
func (n *Node) Room(id frame.FlowID) int {
	if f := n.flow(id); f != nil && f.source != nil {
		return f.source.room()
	}
	return 0
}

// Offer hands over this source's share of the next generation. The node keeps data.
func (n *Node) Offer(now time.Duration, id frame.FlowID, data []byte, last bool) error {
	n.now = now
	if room := n.Room(id); room == 0 || len(data) > room {
		return errors.New("no room in the flow")
	}
	n.flow(id).source.offer(data, last)
	return nil
}

// Cancel ends a flow that this node leads.
func (n *Node) Cancel(now time.Duration, id frame.FlowID) {
	n.now = now
	if f := n.flow(id); f != nil && f.lead != nil {
		f.lead.givenUp = 1<<len(f.plan.Flow.Receivers) - 1
		f.lead.replan(Start)
	}
}

// Hurry gives up the receivers to which there is no path, without the grace, if
// that lets the others go on. A stream cannot wait as a file can.
func (n *Node) Hurry(now time.Duration, id frame.FlowID) {
	n.now = now
	f := n.flow(id)
	if f == nil || f.lead == nil || f.lead.finished {
		return
	}
	wanted := len(f.plan.Flow.Receivers) - bits.OnesCount64(uint64(f.lead.givenUp))
	if lanes := f.lead.cutOff(); len(lanes) > 0 && len(lanes) < wanted {
		for _, lane := range lanes {
			f.lead.giveUp(lane, NoPath)
		}
		f.lead.replan(NoPath)
	}
}

// Confirm tells a receiver that the oldest [Delivered] of a flow is dealt with.
// The source is told only then, so a slow reader slows the flow.
func (n *Node) Confirm(now time.Duration, id frame.FlowID) {
	n.now = now
	if f := n.flow(id); f != nil && f.sink != nil {
		f.sink.confirm()
	}
}

// Refuse ends a flow at its receiver, and tells the lead why.
func (n *Node) Refuse(now time.Duration, id frame.FlowID, refusal frame.Refusal) {
	n.now = now
	if f := n.flow(id); f != nil && f.sink != nil {
		f.sink.refusal = refusal
		f.sink.report()
	}
}

func (n *Node) flow(id frame.FlowID) *flow {
	for _, f := range n.flows {
		if f.id == id {
			return f
		}
	}
	return nil
}

// isEndpoint reports whether a node is a source or a receiver of one of this node's flows.
func (n *Node) isEndpoint(node frame.NodeID) bool {
	return slices.ContainsFunc(n.flows, func(f *flow) bool { return f.plan.Flow.HasEnd(node) })
}

// flowAt returns the flow whose current plan a notice belongs to. It keeps a
// notice of a later plan until that comes.
func (n *Node) flowAt(origin frame.NodeID, notice frame.Notice, round frame.Round) *flow {
	f := n.flow(round.Flow)
	switch {
	case f == nil || round.Epoch > f.plan.Epoch:
		n.early = reliable.Shed(append(n.early, earlyNotice{origin, notice}), maxEarly, func(e earlyNotice) frame.NodeID { return e.origin })
	case round.Epoch == f.plan.Epoch && round.Epoch > 0:
		return f
	}
	return nil
}

func (n *Node) addFlow(spec frame.Flow) *flow {
	if !n.makeRoom(spec.Lead()) {
		return nil
	}
	f := newFlow(n, spec)
	n.flows = append(n.flows, f)
	n.emit(Joined{spec})
	return f
}

// makeRoom drops a flow if a lead can have no further one. It takes another lead's
// only if that has ended or has more than its share, so that no lead shuts out another.
func (n *Node) makeRoom(lead frame.NodeID) bool {
	counts := make(map[frame.NodeID]int)
	for _, f := range n.flows {
		counts[f.plan.Flow.Lead()]++
	}
	if counts[lead] < maxFlowsPerLead && len(n.flows) < maxFlows {
		return true
	}
	var stalest *flow
	for _, f := range n.flows {
		other := f.plan.Flow.Lead()
		yields := other == lead || counts[lead] < maxFlowsPerLead && (f.over() || counts[other] > counts[lead]+1)
		if yields && (f.source == nil || f.over()) && (stalest == nil || f.staler(stalest)) {
			stalest = f
		}
	}
	if stalest != nil {
		n.dropFlow(stalest)
	}
	return stalest != nil
}

func (f *flow) staler(other *flow) bool {
	if f.over() != other.over() {
		return f.over()
	}
	return f.movedAt < other.movedAt
}

func (n *Node) dropFlow(dropped *flow) {
	n.flows = slices.DeleteFunc(n.flows, func(f *flow) bool { return f == dropped })
	if dropped.sink != nil {
		dropped.sink.lose()
	}
}

func (n *Node) receivePlan(origin frame.NodeID, plan *frame.Plan) {
	if origin != plan.Flow.Lead() {
		return
	}
	f := n.flow(plan.Flow.ID())
	if f == nil && slices.Contains(plan.Members(), n.self) {
		f = n.addFlow(plan.Flow)
	}
	if f == nil || plan.Epoch <= f.plan.Epoch {
		return
	}
	f.adopt(plan)
	early := n.early
	n.early = nil
	for _, e := range early {
		n.receiveNotice(e.origin, e.notice)
	}
}
