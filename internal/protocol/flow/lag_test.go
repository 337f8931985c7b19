package flow

import (
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

// stall lets the flow's first lane stand still until the lead plans again. It returns the round of the trace, and when that began.
func (f *Flow) stall() (round frame.Round, askedAt time.Duration) {
	round = f.Forwarder.Round(0)
	for f.Forwarder.Plan.Epoch == round.Epoch {
		askedAt, f.node.Now = f.node.Now, f.lead.dueAt(0)
		f.lead.handleDue(0)
	}
	return round, askedAt
}

func (f *Flow) answer(at time.Duration, member frame.NodeID, round frame.Round) {
	f.node.Now = at
	f.table.TakeNotice(member, &frame.Stall{Round: round})
}

func TestWhenALateAnswerLengthensTheWait(t *testing.T) {
	const slow = 3 * time.Second
	for name, c := range map[string]struct {
		took, want time.Duration
		bystander  bool
		wayAround  bool
		receivers  []frame.NodeID
	}{
		"it is slow":            {took: slow, want: slow},
		"it was held":           {took: time.Hour, want: 4 * maxHopLag},
		"others share the flow": {took: time.Hour, want: 2 * time.Second, receivers: []frame.NodeID{3}},
		"it is not on the lane": {took: slow, bystander: true},
		"there is a way around": {took: slow, wayAround: true},
	} {
		f := openLongWay(t, append([]frame.NodeID{receiver}, c.receivers...)...)
		f.table.Grace = 20 * time.Second
		member := frame.NodeID(2)
		if c.bystander {
			member = newcomer
		}
		if c.wayAround {
			join(f.node.Graph, 0, newcomer, receiver)
		}
		round, askedAt := f.stall()
		usual := f.lead.deadline(0, 0)
		f.answer(askedAt+c.took, member, round)
		if lag, deadline := f.lead.courses[0].lag.granted(), f.lead.deadline(0, 0); lag != c.want || deadline != max(usual, lagMargin*c.want) {
			t.Errorf("%s: the lag is %v, and the deadline %v", name, lag, deadline)
		}
	}
}

func TestOnlyAnAnswerToALanesPresentTroubleCounts(t *testing.T) {
	f := openLongWay(t, receiver)
	round, askedAt := f.stall()
	f.node.Now = askedAt + time.Second
	f.table.TakeNotice(1, &frame.Stall{Round: round, Lane: 1})
	f.table.TakeNotice(1, &frame.Stall{Round: frame.Round{Flow: round.Flow, Epoch: 9}})
	f.lead.noteProgress(0, &frame.Ack{Round: f.Forwarder.Round(1)}, 1)
	if f.answer(askedAt+time.Second, 1, round); f.lead.courses[0].lag.longest != 0 {
		t.Errorf("the lag is %v", f.lead.courses[0].lag.longest)
	}
}

func TestLateAnswersUndoOneTryAndOnlyIfTheyHadTooLittleTime(t *testing.T) {
	f := openLongWay(t, receiver)
	c := &f.lead.courses[0]
	first, askedAt := f.stall()
	f.stall()
	f.answer(askedAt+time.Minute, 1, first)
	if f.answer(askedAt+time.Minute, 2, first); !slices.Equal(c.tried, []hop{{0, 1}}) {
		t.Errorf("after two late answers to one trace, the tried links are %v", c.tried)
	}
	// This trace has all the time that the lead will believe in.
	last, askedAt := f.stall()
	if f.answer(askedAt+time.Minute, 1, last); !c.hasTried(hop{0, 1}) {
		t.Errorf("a relay can put off the end for ever: the tried links are %v", c.tried)
	}
}

func TestALagLastsOnlyWhileConfirmationsAreSlow(t *testing.T) {
	g := lag{longest: 2 * time.Second}
	for _, step := range []struct{ took, want time.Duration }{{time.Minute, 2 * time.Second}, {time.Second, time.Second}, {time.Millisecond, time.Millisecond}} {
		for range 60 {
			g.shrink(step.took)
		}
		if g.longest != step.want {
			t.Errorf("with confirmations after %v, it is %v", step.took, g.longest)
		}
	}
}

func TestWhenAPlanIsALastResort(t *testing.T) {
	f := openLongWay(t, receiver)
	join(f.node.Graph, 0, newcomer, unheard, 2)
	last := fault{hop: hop{3, receiver}}
	// Every path has that link, but node 1 may have put the blame there.
	if f.lead.handleStall(0, trace{}, last, true); f.lead.courses[0].lag.lastResort {
		t.Error("it is one, though the way around node 1 has not been tried")
	}
	f.node.Ledger.BlameRelay(f.node.Now, 1, 5)
	f.lead.replan(event.Slow)
	if f.lead.handleStall(0, trace{}, last, true); !f.lead.courses[0].lag.lastResort {
		t.Error("it is none, though both ways have stalled")
	}
	f.lead.noteProgress(0, &frame.Ack{Round: f.Forwarder.Round(1), Busy: true}, 1)
	if f.lead.replan(event.Slow); f.lead.courses[0].lag.lastResort {
		t.Error("it is one, though the lane has moved")
	}
}

func TestAPlanIsNoLastResortWhileAPathAvoidsTheBlamedLinks(t *testing.T) {
	f := openLongWay(t, receiver)
	join(f.node.Graph, 0, newcomer, receiver)
	join(f.node.Graph, 0, unheard, receiver)
	f.lead.replan(event.Shortcut)
	f.stall()
	if f.stall(); f.lead.courses[0].lag.lastResort {
		t.Errorf("it is one after stalls at %v", f.lead.courses[0].lag.broken)
	}
}
