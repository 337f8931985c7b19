package flow

import (
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

// A lead holds each lane to its forecast in two ways. A lane stalls when nothing is confirmed
// within a deadline. It is slow when its confirmations come, and together fall behind by as much.

const (
	deadlineMargin = 1.5 // times the forecast of a round trip
	paceMargin     = 1.5 // times the forecast of the time between acknowledgements
	// minDeadline covers what no forecast knows: a busy processor, a disk, a run of collisions.
	minDeadline = 700 * time.Millisecond
	maxLeniency = 64
	// lanesShare is how much of the air each further lane adds. The lanes share their first hops.
	lanesShare = 0.5
)

// load returns by how much the other work of this lead stretches the forecast of a lane.
func (l *lead) load(lane int) float64 {
	flows, lanes := l.flow.table.loaded, 0
	if l.flow.loads {
		flows--
	}
	for other := range l.wanted {
		if other != lane && !l.courses[other].cutOff {
			lanes++
		}
	}
	return l.courses[lane].leniency * (1 + float64(flows) + lanesShare*float64(lanes))
}

// countLoad follows each change in whether this node leads the flow and has data under way in it.
func (f *Flow) countLoad() {
	if f.loads {
		f.table.loaded--
	}
	if f.loads = f.lead != nil && !f.lead.finished && len(f.source.shares) > 0 && !f.place.dropped; f.loads {
		f.table.loaded++
	}
}

// deadline returns how long a lane may take to confirm a generation.
func (l *lead) deadline(lane, packets int) time.Duration {
	c := &l.courses[lane]
	deadline := minDeadline + time.Duration(deadlineMargin*l.load(lane)*float64(c.forecast.roundTrip(packets)))
	return c.lengthen(deadline, lagMargin)
}

// lengthen allows for a forecast that is wrong. A wait doubles with every other stall, and is at least some times the lag.
func (c *course) lengthen(wait, lags time.Duration) time.Duration {
	return max(wait<<min(c.stalls/2, 3), lags*c.lag.granted())
}

// dueAt returns when the lead next has to act on a lane that does not move.
func (l *lead) dueAt(lane int) time.Duration {
	c, p, s := &l.courses[lane], l.forwarder.Progress[lane], l.flow.source
	switch {
	case c.cutOff || l.postponed != "":
		return local.Never
	case c.trace != nil:
		return c.trace.askedAt + c.trace.allowed
	// Members that know no traces speak up only after the time that a full generation has.
	case c.stalls > 1:
		return c.waitFrom + l.deadline(lane, forward.GenerationSize)
	case !p.HasPlan:
		return c.waitFrom + l.deadline(lane, 0)
	case s.awaitsPatiently(lane):
		return c.waitFrom + ackDelay + l.deadline(lane, 0)
	// By then a lone generation has reached a slow relay, and not yet passed it.
	case l.isLate(lane):
		return c.waitFrom + time.Duration(l.load(lane)*float64(c.forecast.roundTrip(s.packets(p.Confirmed))))
	case s.inFlight(lane) > 0 || s.closed && p.Confirmed >= s.end():
		return c.waitFrom + l.deadline(lane, s.packets(p.Confirmed))
	}
	return local.Never
}

// isLate reports whether a lane with data in flight has fallen a whole deadline behind its forecast.
func (l *lead) isLate(lane int) bool {
	s := l.flow.source
	return s.inFlight(lane) > 0 && l.courses[lane].lateness > l.deadline(lane, s.packets(s.confirmed(lane)))
}

func (l *lead) handleDue(lane int) {
	if l.courses[lane].trace == nil {
		l.startTrace(lane, l.forwarder.Progress[lane].Confirmed, l.isLate(lane))
	} else {
		l.endTrace(lane)
	}
}

// noteProgress takes what an acknowledgement says of a lane's health.
func (l *lead) noteProgress(lane int, ack *frame.Ack, advanced uint32) {
	c, s, now := &l.courses[lane], l.flow.source, l.node.Now
	idle := !s.closed && ack.Generation >= s.end()
	if advanced == 0 && !idle {
		if ack.Busy {
			l.noteBusy(lane)
		}
		return
	}
	took := now - c.waitFrom
	c.progressAt, c.waitFrom, c.stalls, c.setbacks, c.tried = now, now, 0, 0, nil
	c.lag.standstill = standstill{}
	if c.trace != nil && !c.trace.slow {
		c.trace = nil
	}
	if ack.Busy || idle && !s.full {
		// The reader or the source sets the pace, and not the route.
		c.lateness = 0
	}
	if advanced == 0 || ack.Busy {
		return
	}
	c.lag.shrink(took)
	if s.wasPatient(ack.Generation - advanced) {
		took = max(took-ackDelay, 0)
	}
	l.checkPace(lane, ack.Generation, advanced, took)
}

// noteBusy waits for a receiver whose reader is slow. Where others share the flow it does so only
// for the grace, since the source has to keep all that this one has not confirmed.
func (l *lead) noteBusy(lane int) {
	c := &l.courses[lane]
	c.waitFrom, c.lateness, c.trace = l.node.Now, 0, nil
	if len(l.courses) > 1 && l.graceIsOver(lane) {
		l.giveUp(lane, event.Busy, 0)
		l.replan(event.Busy)
	}
}

// checkPace holds the time that some generations took against the forecast.
func (l *lead) checkPace(lane int, confirmed, advanced uint32, took time.Duration) {
	c, s := &l.courses[lane], l.flow.source
	packets, inFlight := s.packets(confirmed-1), s.inFlight(lane)+int(min(advanced, l.node.Format.Window()))
	allowed := time.Duration(paceMargin * l.load(lane) * float64(advanced) * float64(c.forecast.interval(packets, inFlight)))
	c.lateness = max(c.lateness+took-allowed, 0)
	if c.lateness == 0 {
		l.wellRun += advanced
		c.leniency = max(c.leniency*0.99, 1)
		l.credit(lane)
	}
	// The generation in the middle of the window has reached a slow relay, and not yet passed it.
	if c.trace == nil && l.isLate(lane) {
		l.startTrace(lane, confirmed+uint32(s.inFlight(lane)/2), true)
	}
}

// credit restores trust in a path. Only a receiver's signed acknowledgement does that.
func (l *lead) credit(lane int) {
	route := l.forwarder.Lanes[lane]
	for _, source := range l.flow.Spec().Sources {
		for from := source; from != route.Receiver; from = route.Next(from) {
			l.node.Ledger.Credit(from, route.Next(from), route.Receiver)
		}
	}
}
