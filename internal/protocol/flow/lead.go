package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

const (
	pathRetries      = 100 // times that a lead looks for a missing path, within the grace
	plainAfterStalls = 3
	firstProbation   = 8 // generations without a setback, before a flow spreads out again
)

// lead plans a flow, and plans it again after every setback. It judges each lane
// by itself, so that one receiver's trouble does not end another's data.
type lead struct {
	node      *local.Node
	flow      *Flow
	forwarder *forward.Forwarder

	mode      frame.Mode
	courses   []course // for each lane
	abandoned []event.Abandoned
	finished  bool

	failures   int    // polluted generations since the last verdict or dispute
	wellRun    uint32 // generations confirmed in time under this plan
	recoveries int
	shortcuts  shortcuts
	lostLinks  map[frame.NodeID]reliable.Allowance // that each node may be an end of, without blame

	postponed event.Cause   // of a plan that waits for a path to any receiver
	retryAt   time.Duration // when to look again for the paths that are missing
}

// course is how one lane has fared.
type course struct {
	givenUp bool
	cutOff  bool // there is no path, and the plan only keeps the lane's place

	progressAt time.Duration // of the last confirmation, or since when one has been due
	waitFrom   time.Duration // the same, or a later plan
	stalls     int           // since progressAt
	setbacks   int           // stalls and polluted generations, since progressAt
	tried      []hop         // the links at which it has stalled, since progressAt

	forecast forecast
	lag      lag
	lateness time.Duration // by which it has fallen behind the forecast
	leniency float64       // stretches a forecast that no route has met
	trace    *trace        // nil unless the lead is asking where the lane is stuck
	notices  []stallNotice // the latest of each member, under this plan
}

// hop is a link, in the direction of the data.
type hop struct{ from, to frame.NodeID }

func newLead(f *Flow) *lead {
	l := &lead{node: f.node, flow: f, forwarder: f.Forwarder, retryAt: local.Never, lostLinks: map[frame.NodeID]reliable.Allowance{}}
	l.courses = slices.Repeat([]course{{progressAt: f.node.Now, leniency: 1}}, len(f.Spec().Receivers))
	if f.node.Defence == trust.Marti {
		l.mode = frame.Bare
	}
	return l
}

// wanted yields the lanes whose receivers have neither confirmed everything nor been given up.
func (l *lead) wanted(yield func(int) bool) {
	for lane := range l.courses {
		if !l.courses[lane].givenUp && !l.forwarder.Progress[lane].Done && !yield(lane) {
			return
		}
	}
}

// expectProgress starts the wait for a lane that had nothing to carry.
func (l *lead) expectProgress(lane int) {
	c := &l.courses[lane]
	c.waitFrom = l.node.Now
	// The answers to a trace that began before this would differ across a sound link.
	if c.trace != nil && !c.trace.slow {
		c.trace = nil
	}
	if c.setbacks == 0 {
		c.progressAt = l.node.Now
	}
}

// takeAck follows an acknowledgement that confirms a number of further generations.
func (l *lead) takeAck(lane int, ack *frame.Ack, advanced uint32) {
	if l.finished || l.courses[lane].givenUp {
		return
	}
	if refusal := l.refusal(ack); refusal != 0 {
		l.giveUp(lane, event.Refused, refusal)
		l.replan(event.Refused)
		return
	}
	l.noteProgress(lane, ack, advanced)
	switch {
	case l.forwarder.Over():
		l.finish()
	// A plan that waited for a path to this receiver has yet to drop those that were given up.
	case ack.Done && l.postponed != "":
		l.replan(l.postponed)
	// Under a plain plan every packet is checked, so only a liar says that a seal failed.
	case ack.Failed && l.forwarder.Plan.Mode != frame.Plain:
		l.handlePollution(lane)
	case l.hasRecovered():
		l.mode = frame.Spread
		l.recoveries++
		l.replan(event.Recovery)
	case l.findsShortcut():
		l.replan(event.Shortcut)
	}
}

// refusal returns why a receiver takes no more, or 0. To claim data that was never sent is to refuse it.
func (l *lead) refusal(ack *frame.Ack) frame.Refusal {
	s := l.flow.source
	switch {
	case ack.Refusal != 0:
		return ack.Refusal
	case ack.Done && (!s.closed || ack.Generation < s.end()):
		return frame.Unwanted
	case !s.closed && ack.Generation > s.end():
		return frame.Unwanted
	// Each such claim would count as progress, and the flow would never end.
	case !ack.Done && ack.Generation > s.end() && len(l.flow.Spec().Sources) == 1:
		return frame.Unwanted
	}
	return 0
}

func (l *lead) handlePollution(lane int) {
	l.failures++
	if l.failures > 1 {
		l.fallBack(frame.Plain)
	}
	l.setback(lane, event.Pollution)
}

// hasRecovered reports whether a flow in a costlier mode has run well for long enough to try the cheapest again.
func (l *lead) hasRecovered() bool {
	fellBack := l.mode == frame.Single || l.mode == frame.Plain
	if !fellBack || l.failures > 0 || l.wellRun < firstProbation<<(2*min(l.recoveries, 12)) {
		return false
	}
	// A change of plan near the end would cost more than it saves.
	if l.flow.source.closed {
		return false
	}
	for lane := range l.wanted {
		if l.courses[lane].setbacks > 0 {
			return false
		}
	}
	return true
}

func (l *lead) fallBack(mode frame.Mode) {
	if l.node.Defence.FallsBack() {
		l.mode = max(l.mode, mode)
	}
}

func (l *lead) finish() {
	l.finished = true
	l.flow.countLoad()
	if ended := l.flow.table.Ended; ended != nil {
		ended()
	}
	if len(l.forwarder.Members) > 0 && !l.flow.carriesPackets() {
		l.node.Emit(event.Finished{Flow: l.forwarder.ID})
	}
}

// replan chooses the members afresh, and tells them and the ones that it drops.
func (l *lead) replan(cause event.Cause) {
	if l.finished {
		return
	}
	l.flow.rouse()
	if cause == event.Conviction || cause == event.Dispute {
		l.failures = 0
	}
	l.postponed = ""
	if !l.reviewPaths() {
		l.postponed = cause
		return
	}
	trees := l.chooseLanes()
	plan := &frame.Plan{Flow: *l.flow.Spec(), Epoch: l.forwarder.Plan.Epoch + 1, Base: l.base(), Mode: l.mode, Hunt: cause == event.Pollution, Lanes: trees}
	l.node.Fill(plan.ScreenKey[:])
	members := plan.Members()
	lanes := l.node.Graph.Lanes(plan)
	l.wellRun = 0
	l.shortcuts.reviewAt = l.node.Now + shortcutReview
	var longest time.Duration
	for lane := range l.wanted {
		c := &l.courses[lane]
		c.waitFrom, c.lateness, c.trace, c.notices = l.node.Now, 0, nil, nil
		if !c.cutOff {
			c.forecast = newForecast(l.node, lanes[lane], plan.Flow.Sources)
			c.lag.lastResort = l.isLastResort(lane)
			longest = max(longest, l.deadline(lane, forward.GenerationSize))
		}
	}
	// Members that know no traces speak up by themselves at half of this.
	plan.Deadline = uint32(min(2*longest.Milliseconds()+1, 1<<31))

	dropped := slices.DeleteFunc(slices.Clone(l.forwarder.Members), func(node frame.NodeID) bool { return slices.Contains(members, node) })
	l.node.Courier.Post(plan, route.Along(lanes, l.node.Self()))
	l.node.Courier.Post(plan, l.node.Graph.Tree(l.node.Self(), dropped, l.node.Ledger.Convicted))
	l.flow.adopt(plan)
	if len(members) > 0 {
		l.node.Emit(event.Planned{Plan: plan, Cause: cause})
	}
	if l.forwarder.Over() {
		l.finish()
	}
}

// base returns the first generation that some receiver still needs.
func (l *lead) base() uint32 {
	base, found := l.forwarder.Base(), false
	for lane := range l.wanted {
		if confirmed := l.forwarder.Progress[lane].Confirmed; !found || confirmed < base {
			base, found = confirmed, true
		}
	}
	return base
}

// wake returns when tend has work.
func (l *lead) wake() time.Duration {
	if l.finished {
		return local.Never
	}
	wake := l.retryAt
	for lane := range l.wanted {
		wake = min(wake, l.dueAt(lane))
	}
	return wake
}

// tend looks for the paths that are missing, and acts on the lanes that have stood still too long.
func (l *lead) tend() {
	if !l.finished && l.retryAt <= l.node.Now {
		l.retryPaths()
	}
	for lane := range l.wanted {
		if !l.finished && l.dueAt(lane) <= l.node.Now {
			l.handleDue(lane)
		}
	}
}

// Outcome reports whether a flow has ended at this source. At the lead it returns the receivers that were given up.
func (f *Flow) Outcome() (ended bool, abandoned []event.Abandoned) {
	if f.lead == nil {
		return f.Forwarder.Over(), nil
	}
	return f.lead.finished, f.lead.abandoned
}

// Cancel ends a flow that this node leads.
func (f *Flow) Cancel() {
	if f.lead == nil {
		return
	}
	for lane := range f.lead.courses {
		f.lead.courses[lane].givenUp = true
	}
	f.lead.replan(event.Start)
}
