package engine

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// lead plans a flow, and plans it again after every setback: line 3.
type lead struct {
	*flow
	mode     frame.Mode
	givenUp  frame.Set // receivers
	finished bool

	failures int    // polluted generations since the last verdict or dispute
	stalls   int    // since the last progress
	setbacks int    // of both kinds, since the last progress
	reached  uint32 // the base at that progress

	recovering bool // from a stall, in a costlier mode
	recoveries int

	progressAt time.Duration
	postponed  Cause // of a plan that waits for a path

	stallAt time.Duration
	stalled map[stallKey]*frame.Stall // what members have said under this plan
}

func (l *lead) expectProgress() {
	if l.progressAt = l.now; l.postponed == "" {
		l.stallAt = l.now + l.deadline()
	}
}

func (l *lead) receiveReport(lane int, report *frame.Report) {
	if base := l.base(); base > l.reached {
		l.reached, l.stalls, l.setbacks = base, 0, 0
		l.expectProgress()
	} else if report.Busy {
		l.expectProgress()
	}
	switch {
	case l.finished:
	case report.Refusal != 0 && !l.givenUp.Has(lane):
		l.givenUp.Add(lane)
		l.emit(Abandoned{l.id, l.plan.Flow.Receivers[lane], Refused, report.Refusal})
		l.replan(Refused)
	case l.over():
		l.finished = true
		l.emit(Finished{l.id})
	case report.Failed:
		if l.failures++; l.failures > 1 {
			l.fallBack(frame.Plain)
		}
		l.setback(lane, Pollution)
	case l.recovering && l.failures == 0 && l.reached-l.plan.Base >= firstProbation<<(2*min(l.recoveries, 12)):
		l.mode, l.recovering = frame.Spread, false
		l.recoveries++
		l.replan(Recovery)
	}
}

// slowest returns the lane that holds the others up.
func (l *lead) slowest() (slowest int) {
	least := int64(math.MaxInt64)
	for _, r := range l.roles {
		p := l.progress[r.index]
		rank := int64(p.confirmed)
		if !p.echoed {
			rank = -1
		}
		if rank < least && (!p.done || !p.echoed) {
			slowest, least = r.index, rank
		}
	}
	return slowest
}

func (l *lead) fallBack(mode frame.Mode) {
	if l.Defence.fallsBack() {
		l.mode = max(l.mode, mode)
	}
}

func (l *lead) setback(lane int, cause Cause) {
	limit := maxRetries
	// Where nodes listen only at times, it can take many tries until one is watched.
	if l.Defence.fallsBack() || l.Defence.infers() && l.CheckRate < 1 {
		limit = maxSetbacks
	}
	if l.setbacks++; l.setbacks > limit || l.Grace > 0 && l.now-l.progressAt > graces*l.Grace {
		l.setbacks, l.progressAt = 0, l.now
		l.giveUp(lane, cause)
	}
	l.replan(cause)
}

func (l *lead) giveUp(lane int, cause Cause) {
	l.givenUp.Add(lane)
	l.emit(Abandoned{l.id, l.plan.Flow.Receivers[lane], cause, 0})
}

// replan chooses forwarders afresh, and tells them and the ones that it drops.
func (l *lead) replan(cause Cause) {
	if l.finished {
		return
	}
	if cause == Conviction || cause == Dispute {
		l.failures = 0
	}
	if l.postponed = ""; l.now-l.progressAt < l.Grace && len(l.cutOff()) > 0 {
		l.postponed, l.stallAt = cause, l.now+l.Grace/pathRetries
		return
	}
	lanes := l.chooseLanes()
	plan := &frame.Plan{
		Flow:  l.plan.Flow,
		Epoch: l.plan.Epoch + 1,
		Base:  l.base(),
		Mode:  l.mode,
		Hunt:  cause == Pollution,
		Lanes: lanes.trees,
	}
	members := plan.Members()
	deadline := l.slots(deadlineBase+float64(deadlinePerETX*min(lanes.etx, 1e4))) + time.Duration(deadlinePerMember*len(members))*l.longestPatience()
	plan.Deadline = uint32(min(deadline.Milliseconds()+1, 1<<28)) << min(l.stalls/2, 3)
	_, _ = l.entropy.Read(plan.Audit[:]) // never fails
	dropped := slices.DeleteFunc(slices.Clone(l.members), func(node frame.NodeID) bool { return slices.Contains(members, node) })

	l.courier.Post(plan, route.Along(l.Graph.Lanes(plan), l.self))
	l.courier.Post(plan, l.Graph.Tree(l.self, dropped, l.ledger.Convicted))
	l.stalled = make(map[stallKey]*frame.Stall)
	l.adopt(plan)
	l.stallAt = l.now + l.deadline()
	if l.finished = l.over(); len(members) > 0 {
		l.emit(Planned{plan, cause})
	}
	if l.finished && len(members) > 0 {
		l.emit(Finished{l.id})
	}
}
