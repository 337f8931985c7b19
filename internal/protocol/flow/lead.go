package flow

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

const (
	deadlineBase      = 1024 // slots
	deadlinePerETX    = 256
	deadlinePerMember = 8   // times the longest reply time
	maxSetbacks       = 48  // in a row without progress, before a flow is given up
	maxRetries        = 4   // the same, for a defence with nothing to fall back on
	pathRetries       = 100 // within the grace
	graces            = 4   // without progress, before a live flow is given up though it has a path
	plainAfterStalls  = 3
	firstProbation    = 4 // generations without a setback, before a flow spreads out again
	disputeDepth      = 6 // disputes within one plan that the lead tries both ways
)

// lead plans a flow, and plans it again after every setback.
type lead struct {
	node      *local.Node
	flow      *Flow
	forwarder *forward.Forwarder

	abandoned []event.Abandoned
	mode      frame.Mode
	givenUp   frame.Set // receivers
	finished  bool

	failures int    // polluted generations since the last verdict or dispute
	stalls   int    // since the last progress
	setbacks int    // of both kinds, since the last progress
	reached  uint32 // the base at that progress

	recovering bool // from a stall, in a costlier mode
	recoveries int

	progressAt time.Duration
	postponed  event.Cause // of a plan that waits for a path

	stallAt time.Duration
	stalled map[stallKey]*frame.Stall // what members have said under this plan
}

func newLead(f *Flow) *lead {
	l := &lead{node: f.node, flow: f, forwarder: f.Forwarder, progressAt: f.node.Now}
	if f.node.Defence == trust.Marti {
		l.mode = frame.Bare
	}
	return l
}

// Outcome reports whether a flow that this node leads has ended, and returns the receivers that it gave up.
func (f *Flow) Outcome() (ended bool, abandoned []event.Abandoned) {
	if f.lead == nil {
		return f.Forwarder.Over(), nil
	}
	return f.lead.finished, f.lead.abandoned
}

// Cancel ends a flow that this node leads.
func (f *Flow) Cancel() {
	if f.lead != nil {
		f.lead.givenUp = 1<<len(f.Spec().Receivers) - 1
		f.lead.replan(event.Start)
	}
}

// Hurry gives up the receivers to which there is no path, without the grace, if
// that lets the others go on. A stream cannot wait as a file can.
func (f *Flow) Hurry() {
	l := f.lead
	if l == nil || l.finished {
		return
	}
	wanted := len(f.Spec().Receivers) - bits.OnesCount64(uint64(l.givenUp))
	if lanes := l.cutOff(); len(lanes) > 0 && len(lanes) < wanted {
		for _, lane := range lanes {
			l.giveUp(lane, event.NoPath, 0)
		}
		l.replan(event.NoPath)
	}
}

func (l *lead) expectProgress() {
	if l.progressAt = l.node.Now; l.postponed == "" {
		l.stallAt = l.node.Now + l.flow.deadline()
	}
}

func (l *lead) takeAck(lane int, ack *frame.Ack) {
	if base := l.forwarder.Base(); base > l.reached {
		l.reached, l.stalls, l.setbacks = base, 0, 0
		l.expectProgress()
	} else if ack.Busy {
		l.expectProgress()
	}
	switch {
	case l.finished:
	case ack.Refusal != 0 && !l.givenUp.Has(lane):
		l.giveUp(lane, event.Refused, ack.Refusal)
		l.replan(event.Refused)
	case l.forwarder.Over():
		l.finished = true
		l.node.Emit(event.Finished{Flow: l.forwarder.ID})
	case ack.Failed:
		if l.failures++; l.failures > 1 {
			l.fallBack(frame.Plain)
		}
		l.setback(lane, event.Pollution)
	case l.recovering && l.failures == 0 && l.reached-l.forwarder.Plan.Base >= firstProbation<<(2*min(l.recoveries, 12)):
		l.mode, l.recovering = frame.Spread, false
		l.recoveries++
		l.replan(event.Recovery)
	}
}

// slowest returns the lane that holds the others up.
func (l *lead) slowest() (slowest int) {
	least := int64(math.MaxInt64)
	for _, r := range l.forwarder.Roles {
		p := l.forwarder.Progress[r.Index]
		rank := int64(p.Confirmed)
		if !p.HasPlan {
			rank = -1
		}
		if rank < least && (!p.Done || !p.HasPlan) {
			slowest, least = r.Index, rank
		}
	}
	return slowest
}

func (l *lead) fallBack(mode frame.Mode) {
	if l.node.Defence.FallsBack() {
		l.mode = max(l.mode, mode)
	}
}

func (l *lead) setback(lane int, cause event.Cause) {
	limit := maxRetries
	// Where nodes listen only at times, it can take many tries until one is watched.
	if l.node.Defence.FallsBack() || l.node.Defence.Infers() && l.node.CheckRate < 1 {
		limit = maxSetbacks
	}
	if l.setbacks++; l.setbacks > limit || l.flow.table.Grace > 0 && l.node.Now-l.progressAt > graces*l.flow.table.Grace {
		l.setbacks, l.progressAt = 0, l.node.Now
		l.giveUp(lane, cause, 0)
	}
	l.replan(cause)
}

func (l *lead) giveUp(lane int, cause event.Cause, refusal frame.Refusal) {
	l.givenUp.Add(lane)
	abandoned := event.Abandoned{Flow: l.forwarder.ID, Receiver: l.flow.Spec().Receivers[lane], Cause: cause, Refusal: refusal}
	l.abandoned = append(l.abandoned, abandoned)
	l.node.Emit(abandoned)
}

// replan chooses forwarders afresh, and tells them and the ones that it drops.
func (l *lead) replan(cause event.Cause) {
	if l.finished {
		return
	}
	if cause == event.Conviction || cause == event.Dispute {
		l.failures = 0
	}
	if l.postponed = ""; l.node.Now-l.progressAt < l.flow.table.Grace && len(l.cutOff()) > 0 {
		l.postponed, l.stallAt = cause, l.node.Now+l.flow.table.Grace/pathRetries
		return
	}
	lanes := l.chooseLanes()
	plan := &frame.Plan{
		Flow:  l.forwarder.Plan.Flow,
		Epoch: l.forwarder.Plan.Epoch + 1,
		Base:  l.forwarder.Base(),
		Mode:  l.mode,
		Hunt:  cause == event.Pollution,
		Lanes: lanes.trees,
	}
	members := plan.Members()
	deadline := l.node.Slots(deadlineBase+float64(deadlinePerETX*min(lanes.etx, 1e4))) + time.Duration(deadlinePerMember*len(members))*l.node.LongestReplyTime()
	plan.Deadline = uint32(min(deadline.Milliseconds()+1, 1<<28)) << min(l.stalls/2, 3)
	l.node.Fill(plan.ScreenKey[:])
	dropped := slices.DeleteFunc(slices.Clone(l.forwarder.Members), func(node frame.NodeID) bool { return slices.Contains(members, node) })

	l.node.Courier.Post(plan, route.Along(l.node.Graph.Lanes(plan), l.node.Self()))
	l.node.Courier.Post(plan, l.node.Graph.Tree(l.node.Self(), dropped, l.node.Ledger.Convicted))
	l.stalled = make(map[stallKey]*frame.Stall)
	l.flow.adopt(plan)
	l.stallAt = l.node.Now + l.flow.deadline()
	if l.finished = l.forwarder.Over(); len(members) > 0 {
		l.node.Emit(event.Planned{Plan: plan, Cause: cause})
	}
	if l.finished && len(members) > 0 {
		l.node.Emit(event.Finished{Flow: l.forwarder.ID})
	}
}
