package flow

import (
	"cmp"
	"container/heap"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

// This file is whose turn it is. A gateway has hundreds of flows, and few of them have work at any time.
// The others rest, and cost nothing for each frame. Whatever may give a flow work has to rouse it.

// A lead's deadline comes closer as the node's other flows are confirmed. So a lead that waits for
// an answer rests only beside many flows that are awake, and only for a short time.
const (
	manyAwake   = 16
	maxLeadRest = minDeadline / 2
)

// turns has the flows that may have work.
type turns struct {
	awake   []*Flow // the one whose turn is next comes first
	roused  []*Flow // not yet among those, since a walk over them may be under way
	dozing  alarms  // that rest until a time
	count   uint64  // of the turns and the new flows
	lastFor map[frame.NodeID]uint64
}

// place is where a flow is among the turns.
type place struct {
	last    uint64 // the count at which the flow joined or last sent
	resting bool
	dropped bool
	until   time.Duration // of its rest
	alarm   int           // its index among the dozing
}

func (t *turns) join(f *Flow) {
	t.count++
	f.place.last, t.roused = t.count, append(t.roused, f)
}

func (t *turns) leave(f *Flow) {
	t.rouse(f)
	f.place.dropped = true
	t.awake = slices.DeleteFunc(t.awake, func(other *Flow) bool { return other == f })
}

func (t *turns) rouse(f *Flow) {
	if !f.place.resting {
		return
	}
	if f.place.until != local.Never {
		heap.Remove(&t.dozing, f.place.alarm)
	}
	f.place.resting, t.roused = false, append(t.roused, f)
}

func (f *Flow) rouse() { f.table.turns.rouse(f) }

// inOrder returns the flows that are awake. The turns own the slice.
func (t *turns) inOrder() []*Flow {
	for _, f := range t.roused {
		if !f.place.dropped {
			at, _ := slices.BinarySearchFunc(t.awake, f, t.compare)
			t.awake = slices.Insert(t.awake, at, f)
		}
	}
	clear(t.roused)
	t.roused = t.roused[:0]
	return t.awake
}

// compare puts all of a lead's flows behind the others once one of them has sent, and
// that one last. So a lead gets the same share of the air however many flows it opens.
func (t *turns) compare(a, b *Flow) int {
	ofLead := func(f *Flow) uint64 { return max(f.place.last, t.lastFor[f.Spec().Lead()]) }
	return cmp.Or(cmp.Compare(ofLead(a), ofLead(b)), cmp.Compare(a.place.last, b.place.last))
}

// end ends the turn of a flow that is awake, and of its lead.
func (t *turns) end(sent *Flow) {
	t.count++
	lead := sent.Spec().Lead()
	sent.place.last, t.lastFor[lead] = t.count, t.count
	t.awake = append(slices.DeleteFunc(t.awake, func(f *Flow) bool { return f == sent }), sent)
	ofLead := func(f *Flow) int {
		if f.Spec().Lead() == lead {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(t.awake, func(a, b *Flow) int { return ofLead(a) - ofLead(b) })
}

// ring rouses the flows whose rest is over.
func (t *turns) ring(now time.Duration) {
	for t.nextAlarm() <= now {
		t.rouse(t.dozing[0])
	}
}

func (t *turns) nextAlarm() time.Duration {
	if len(t.dozing) == 0 {
		return local.Never
	}
	return t.dozing[0].place.until
}

// rest takes out the flows that have nothing to send, each until its next timer.
func (t *turns) rest(now time.Duration) {
	crowded := len(t.inOrder()) > manyAwake
	t.awake = slices.DeleteFunc(t.awake, func(f *Flow) bool {
		waits := f.lead != nil && f.lead.wake() != local.Never
		if f.Forwarder.Wake() != local.Never || waits && !crowded {
			return false
		}
		if f.place.until = f.wake(); waits {
			f.place.until = min(f.place.until, now+maxLeadRest)
		}
		if f.place.resting = f.place.until > now; f.place.resting && f.place.until != local.Never {
			heap.Push(&t.dozing, f)
		}
		return f.place.resting
	})
}

// alarms is a heap of flows, by the end of their rest.
type alarms []*Flow

func (a *alarms) Len() int           { return len(*a) }
func (a *alarms) Less(i, j int) bool { return (*a)[i].place.until < (*a)[j].place.until }

func (a *alarms) Swap(i, j int) {
	flows := *a
	flows[i], flows[j] = flows[j], flows[i]
	flows[i].place.alarm, flows[j].place.alarm = i, j
}

func (a *alarms) Push(flow any) {
	f := flow.(*Flow)
	f.place.alarm, *a = len(*a), append(*a, f)
}

func (a *alarms) Pop() any {
	last := len(*a) - 1
	f := (*a)[last]
	*a = slices.Delete(*a, last, last+1)
	return f
}
