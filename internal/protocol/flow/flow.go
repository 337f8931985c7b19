// Package flow plans transfers and delivers their data.
//
// A node's [Table] has a [Flow] for each transfer that it takes part in. Every member follows
// the plan with a forwarder. A source also cuts its data into generations (source.go), and
// a receiver decodes and acknowledges them (sink.go). The first source is the lead. It chooses
// the members (planning.go), and chooses again after each setback (lead.go). It holds each lane
// to a forecast (deadline.go, lag.go), finds the link at which one broke (trace.go, blame.go),
// and gives up on a receiver only when no path is left to try (giveup.go).
package flow

import (
	"iter"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
)

// Flow is a node's part in one transfer.
type Flow struct {
	Forwarder *forward.Forwarder

	node  *local.Node
	table *Table
	place place
	// loads means that the table counts the flow among those with data under way.
	loads bool

	joinedAt time.Duration
	movedAt  time.Duration   // of the last plan or confirmation
	stallAt  []time.Duration // for each lane, when to tell the lead that it stands still

	offers []*frame.KeyOffer // each receiver's latest, or nil

	// Each is nil unless the node has that part.
	source *source
	sink   *sink
	lead   *lead
}

func newFlow(t *Table, spec frame.Flow) *Flow {
	f := &Flow{node: t.node, table: t, joinedAt: t.node.Now, movedAt: t.node.Now, stallAt: make([]time.Duration, len(spec.Receivers))}
	f.offers = make([]*frame.KeyOffer, len(spec.Receivers))
	f.Forwarder = forward.New(t.node, &t.store, spec, owner{f})
	known := t.remember(spec)
	// No disk has a record of a flow of packets, and its lead may lie about whether it is older than this node's start.
	f.Forwarder.LostFrames = known != unseenFlow || f.carriesPackets()
	if lane := slices.Index(spec.Receivers, t.node.Self()); lane >= 0 {
		f.sink = newSink(f, lane, known == seenFlow)
	}
	return f
}

// Spec returns the flow's sources and receivers.
func (f *Flow) Spec() *frame.Flow { return &f.Forwarder.Plan.Flow }

func (f *Flow) carriesPackets() bool { return f.Spec().Nonce.CarriesPackets() }

// adopt starts over under a new plan.
func (f *Flow) adopt(plan *frame.Plan) {
	f.Forwarder.Adopt(plan)
	f.movedAt = f.node.Now
	for lane := range f.stallAt {
		f.expectProgress(lane)
	}
	f.reviewMembers()
	if f.source != nil {
		f.source.restart()
	}
	if f.sink != nil {
		f.sink.restart()
	}
}

// reviewMembers objects to a plan whose lead has not heard what this node knows.
func (f *Flow) reviewMembers() {
	if len(f.Forwarder.Roles) == 0 {
		return
	}
	for _, member := range f.Forwarder.Members {
		if objection := f.objection(member); objection != nil {
			f.Forwarder.Paused = true
			f.post(objection, f.node.RouteTo(f.Spec().Lead(), member))
		}
	}
}

// objection returns why this node will not work with a member, or nil.
func (f *Flow) objection(member frame.NodeID) frame.Notice {
	if evidence := f.node.Ledger.Evidence(member); evidence != nil {
		return evidence
	}
	// Under a plain plan nobody has to be believed.
	if f.Forwarder.Plan.Mode == frame.Plain {
		return nil
	}
	if grounds, avoided := f.node.Ledger.Avoids(f.node.Self(), member); avoided {
		return &frame.Accusation{Relay: member, Grounds: grounds}
	}
	return nil
}

// post sends a notice at the expense of the flow's lead, which can make a member send any number.
func (f *Flow) post(notice frame.Notice, tree frame.Tree) {
	f.node.Courier.Answer(f.Spec().Lead(), notice, tree)
}

// announce sends a notice over the plan's own links, to all of their nodes or
// only towards those given, and handles it here too.
func (f *Flow) announce(lanes []route.Lane, notice frame.Notice, only ...frame.NodeID) {
	f.post(notice, route.Along(lanes, f.node.Self(), only...))
	f.table.TakeNotice(f.node.Self(), notice)
}

func (f *Flow) takeManifest(origin frame.NodeID, manifest *frame.Manifest) {
	// Only a source can say what it sent.
	source := slices.Index(f.Spec().Sources, origin)
	if source < 0 {
		return
	}
	if !f.Forwarder.Fits(source, manifest) {
		return
	}
	if f.Forwarder.AddManifest(source, manifest) {
		// The source may have been idle, and that time is no stall.
		for lane, p := range f.Forwarder.Progress {
			if p.Confirmed == manifest.Generation {
				f.expectProgress(lane)
			}
		}
	}
	f.Forwarder.Screen()
}

func (f *Flow) takeAck(origin frame.NodeID, ack *frame.Ack) {
	// Only a receiver can say what arrived.
	lane := slices.Index(f.Spec().Receivers, origin)
	if lane < 0 {
		return
	}
	p := &f.Forwarder.Progress[lane]
	advanced := max(ack.Generation, p.Confirmed) - p.Confirmed
	p.Confirmed += advanced
	f.node.Yielding.Confirmed(f.node.Now, ack)
	if !p.HasPlan {
		p.HasPlan, p.Resumed = true, p.Confirmed
	}
	p.Done = p.Done || ack.Done || ack.Refusal != 0
	if advanced > 0 || ack.Busy {
		f.movedAt = f.node.Now
		f.Forwarder.Retire()
		f.expectProgress(lane)
	}
	if f.source != nil && advanced > 0 {
		f.source.advanced(lane, advanced)
	}
	if f.lead != nil {
		f.lead.takeAck(lane, ack, advanced)
	}
	if f.source != nil {
		f.source.release()
	}
}

// takeEcho is the lead's answer to a receiver, or that answer's arrival.
func (f *Flow) takeEcho(origin frame.NodeID, echo *frame.Echo) {
	if f.sink != nil && origin == f.Spec().Lead() {
		f.sink.takeEcho(echo)
	}
	// An ended flow must stay a recording.
	if f.lead == nil || f.lead.finished {
		return
	}
	if lane := slices.Index(f.Spec().Receivers, origin); lane >= 0 && lane < len(f.Forwarder.Lanes) {
		f.node.Courier.Answer(origin, echo, route.Along(f.Forwarder.Lanes[lane:lane+1], f.node.Self(), origin))
	}
}

// owner answers a flow's forwarder.
type owner struct{ flow *Flow }

func (o owner) Originals(generation uint32) iter.Seq2[int, []byte] {
	if o.flow.source == nil {
		return func(func(int, []byte) bool) {}
	}
	return o.flow.source.payloads(generation)
}

func (o owner) Gained(g *forward.Generation) {
	if o.flow.sink != nil {
		o.flow.sink.decode(g)
	}
}

func (o owner) Decoded(generation uint32) bool {
	return o.flow.sink != nil && o.flow.sink.has(generation)
}

func (o owner) Polluted(g *forward.Generation, header *frame.Header) { o.flow.table.Hunt(g, header) }
