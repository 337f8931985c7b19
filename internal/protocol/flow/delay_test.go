package flow

import (
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// stall lets the flow's lane stand still until the lead plans again. It returns the round of the trace, and when that began.
func (f *Flow) stall() (frame.Round, time.Duration) {
	var askedAt time.Duration
	round := f.Forwarder.Round(0)
	for f.Forwarder.Plan.Epoch == round.Epoch {
		askedAt, f.node.Now = f.node.Now, f.lead.wake()
		f.lead.tend()
	}
	return round, askedAt
}

func (f *Flow) answer(at time.Duration, member frame.NodeID, round frame.Round) {
	f.node.Now = at
	f.table.TakeNotice(member, &frame.Stall{Round: round})
}

func TestWhatALateAnswerTeachesOfALanesDelay(t *testing.T) {
	for name, c := range map[string]struct {
		member     frame.NodeID
		took, want time.Duration
	}{
		"a slow member":                 {2, 3 * time.Second, 3 * time.Second},
		"the first hop held its answer": {1, time.Hour, maxHopDelay},
		"the third hop held its answer": {3, time.Hour, 3 * maxHopDelay},
		"a node that is not on it":      {newcomer, 3 * time.Second, 0},
		"a prompt member":               {1, minTraceTime / 2, 0},
	} {
		f := openLongWay(t, receiver)
		round, askedAt := f.stall()
		usual := f.lead.deadline(0, 0)
		f.answer(askedAt+c.took, c.member, round)
		if delay, deadline := f.lead.courses[0].delay(), f.lead.deadline(0, 0); delay != c.want || deadline != max(usual, delayMargin*c.want) {
			t.Errorf("%s: the delay is %v, and the deadline %v", name, delay, deadline)
		}
	}
}

func TestAnAnswerForNoStalledLaneTeachesNothing(t *testing.T) {
	f := openLongWay(t, receiver)
	round, askedAt := f.stall()
	f.node.Now = askedAt + time.Second
	f.table.TakeNotice(1, &frame.Stall{Round: round, Lane: 1})
	f.table.TakeNotice(1, &frame.Stall{Round: frame.Round{Flow: round.Flow, Epoch: 9}})
	if delay := f.lead.courses[0].delay(); delay != 0 {
		t.Errorf("the delay is %v", delay)
	}
}

func TestADelayCountsOnlyOnItsOwnLinks(t *testing.T) {
	f := openLongWay(t, receiver)
	join(f.node.Graph, 0, newcomer, unheard, receiver)
	round, askedAt := f.stall()
	f.answer(askedAt+time.Second, 1, round)
	if c := &f.lead.courses[0]; c.delay() != 0 || len(c.delays) != 1 {
		t.Errorf("the lane along %v has a delay of %v, out of %v", c.hops, c.delay(), c.delays)
	}
}

func TestLateAnswersUndoOneTryAndOnlyIfTheyHadTooLittleTime(t *testing.T) {
	f := openLongWay(t, receiver)
	c := &f.lead.courses[0]
	f.stall()
	round, askedAt := f.stall()
	if f.answer(askedAt+minTraceTime, 1, round); !slices.Equal(c.tried, []hop{{0, 1}, {0, 1}}) {
		t.Errorf("after an answer in time, the tried links are %v", c.tried)
	}
	f.answer(askedAt+time.Second, 1, round)
	if f.answer(askedAt+2*time.Second, 2, round); !slices.Equal(c.tried, []hop{{0, 1}}) {
		t.Errorf("after two late answers, the tried links are %v", c.tried)
	}
}

func TestALateAnswerMayComeAfterTheLaneHasMoved(t *testing.T) {
	f := openLongWay(t, receiver)
	round, askedAt := f.stall()
	f.replansAtAck()
	if f.answer(askedAt+time.Second, 1, round); f.lead.courses[0].delay() != time.Second {
		t.Errorf("the delay is %v", f.lead.courses[0].delay())
	}
}

func TestADelayLastsOnlyWhileConfirmationsAreSlow(t *testing.T) {
	link := hop{0, 1}
	d := delays{link: 2 * time.Second}
	for _, step := range []struct{ took, want time.Duration }{{time.Minute, 2 * time.Second}, {time.Second, time.Second}, {time.Millisecond, 0}} {
		for range 20 {
			d.shrink(step.took)
		}
		if d[link] != step.want {
			t.Errorf("with confirmations after %v, it is %v", step.took, d[link])
		}
	}
}
