package search

import (
	"bytes"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

// promise is what must hold in every run.
type promise string

const (
	rightBytes  promise = "a receiver hands over only what the source sent"
	noBlame     promise = "an honest node is not convicted or shunned"
	dataArrives promise = "data arrives while an honest path exists"
	noPanic     promise = "no node panics"
	noHang      promise = "the nodes come to rest"
	smallMemory promise = "memory is bounded"
)

const (
	// forgiveness is longer than any dispute or blame lasts.
	forgiveness = 2 * time.Hour
	// These are in bytes, for one node. A long flood, if it were kept, would be above the first.
	maxPeakMemory = 3 << 20
	maxRestMemory = 256 << 10
	// maxFlowsOfLead is the limit in docs/protocol.md.
	maxFlowsOfLead = 16
)

// tally counts what happened, which shows that the runs reach the protocol's defences.
type tally struct {
	Frames, Arrivals, Convictions, Avoidances, Challenges, Stalls, Pollutions, Disputes int
}

func (t *tally) add(other tally) {
	*t = tally{
		t.Frames + other.Frames, t.Arrivals + other.Arrivals, t.Convictions + other.Convictions, t.Avoidances + other.Avoidances,
		t.Challenges + other.Challenges, t.Stalls + other.Stalls, t.Pollutions + other.Pollutions, t.Disputes + other.Disputes,
	}
}

// checkEvent holds an honest node's event against the promises.
func (r *run) checkEvent(n *node, e event.Event) {
	switch e := e.(type) {
	case event.Delivered:
		r.checkPiece(n, e)
	case event.Convicted:
		r.outcome.tally.Convictions++
		if r.tell(n.id, "convicts %d: %s", e.Relay, e.Detail()); e.Relay != r.traitor {
			r.fail(noBlame, "%d convicted %d", n.id, e.Relay)
		}
	case event.Avoided:
		r.outcome.tally.Avoidances++
		// This fades, but a traitor that can bring it about once can do so again and again.
		if r.tell(n.id, "avoids %d: %s", e.Relay, e.Detail()); e.Relay != r.traitor {
			r.fail(noBlame, "%d avoided %d", n.id, e.Relay)
		}
	case event.Challenged:
		r.outcome.tally.Challenges++
		r.tell(n.id, "challenges %d", e.Relay)
	case event.Planned:
		r.notePlan(n, e)
	case event.Abandoned:
		r.tell(n.id, "gives up on %d: %s", e.Receiver, e.Cause)
	case event.Joined:
		r.checkFlows(n, e.Flow.Lead())
	}
}

func (r *run) notePlan(n *node, e event.Planned) {
	r.tell(n.id, "makes plan %d (%s): %s, with %v", e.Plan.Epoch, e.Cause, e.Plan.Mode, e.Plan.Members())
	switch tally := &r.outcome.tally; e.Cause {
	case event.Stall:
		tally.Stalls++
	case event.Pollution:
		tally.Pollutions++
	case event.Dispute:
		tally.Disputes++
	}
}

func (r *run) checkPiece(n *node, piece event.Delivered) {
	if piece.Source == r.traitor {
		return
	}
	at := slices.IndexFunc(r.feeds, func(f *feed) bool { return f.id == piece.Flow && f.source.id == piece.Source })
	if at < 0 || !slices.Contains(r.feeds[at].flow.Receivers, n.id) {
		r.fail(rightBytes, "%d handed over data of a flow that %d never sent it", n.id, piece.Source)
		return
	}
	got := &r.feeds[at].arrived[n.id]
	rest := r.feeds[at].data[got.bytes:]
	switch {
	case got.whole || !bytes.HasPrefix(rest, piece.Data):
		r.fail(rightBytes, "%d handed over other bytes than %d sent, after %d good ones", n.id, piece.Source, got.bytes)
	case piece.Last && len(piece.Data) < len(rest):
		r.fail(rightBytes, "%d ended the data of %d early", n.id, piece.Source)
	default:
		*got = arrival{got.bytes + len(piece.Data), piece.Last}
	}
	if got.whole {
		r.noteArrival(n, r.feeds[at])
	}
}

func (r *run) noteArrival(n *node, f *feed) {
	r.tell(n.id, "has all the data of %d", f.source.id)
	if !r.owes(f.flow, n.id) {
		return
	}
	took := r.now - r.begin - f.at
	r.outcome.tally.Arrivals++
	r.outcome.slowest = max(r.outcome.slowest, took)
	if took > *deadline {
		r.fail(dataArrives, "%d got the data of %d only after %v", n.id, f.source.id, took)
	}
}

func (r *run) checkArrival() {
	for _, f := range r.feeds {
		for _, receiver := range f.flow.Receivers {
			if got := f.arrived[receiver]; r.owes(f.flow, receiver) && !got.whole {
				r.fail(dataArrives, "%d got %d of the %d bytes of %d", receiver, got.bytes, len(f.data), f.source.id)
			}
		}
		// A stream's next flow waits for this one.
		if r.awaits(f) {
			r.fail(dataArrives, "the transfer of %d has not ended after %v", f.source.id, patience)
		}
	}
}

func (r *run) checkFlows(n *node, lead frame.NodeID) {
	count := 0
	for _, f := range n.Flows() {
		if f.Plan.Flow.Lead() == lead {
			count++
		}
	}
	if count > maxFlowsOfLead {
		r.fail(smallMemory, "%d keeps %d flows of %d", n.id, count, lead)
	}
}

// checkPeakMemory weighs the nodes after a flood. Other runs send too little to matter.
func (r *run) checkPeakMemory() {
	if r.flooded() {
		r.checkMemory(maxPeakMemory, "after the flood")
	}
}

func (r *run) flooded() bool {
	return slices.ContainsFunc(r.moves, func(m move) bool { return m.floods() && m.times >= shortFlood })
}

func (r *run) checkMemory(limit int, when string) {
	for _, n := range r.nodes {
		if size := weigh(n.Station); n.id != r.traitor && size > limit {
			r.fail(smallMemory, "%d keeps %d bytes %s", n.id, size, when)
		}
	}
}

// checkRest looks at what is left long after the traitor has gone.
func (r *run) checkRest() {
	if !r.atRest() {
		r.fail(noHang, "a node is still busy %v after the traitor left", patience)
	}
	if r.outcome.broken != "" {
		return
	}
	r.now += forgiveness
	honest := slices.DeleteFunc(slices.Clone(r.nodes), func(n *node) bool { return !r.present(n) })
	for _, n := range honest {
		// A station that measures its links sends a probe first, and tends all else on the way.
		n.Transmit(r.now)
		for _, other := range honest {
			if n.Disputed(other.id) || n.Rating(r.now, other.id) < 1 {
				r.fail(noBlame, "%d still shuns %d after %v", n.id, other.id, forgiveness)
			}
		}
	}
	if r.flooded() {
		r.checkMemory(maxRestMemory, "at rest")
	}
}
