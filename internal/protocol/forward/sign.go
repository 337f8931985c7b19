package forward

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// burstRequestTime is how long a request for shared signatures holds. A busy flow has many statuses in that time.
const burstRequestTime = 2 * time.Second

// signedFrames are mixes of one generation that were made together, and leave one after the other.
// There is more than one only where they are to share a signature.
type signedFrames struct {
	frames      [frame.MaxBurst]*record
	next, count int
	senders     [frame.MaxLanes]*sender // of the lanes that they are for
	lanes       int
	unanswered  bool
}

func (q *signedFrames) waiting() bool { return q.next < q.count }

// dropIfNeedless spares the air the rest of the frames, once the nodes further on hold everything.
func (q *signedFrames) dropIfNeedless() {
	if q.waiting() && !slices.ContainsFunc(q.senders[:q.lanes], func(s *sender) bool { return s.need() > 0 && !s.confirmed() }) {
		q.next = q.count
	}
}

// WantsBursts reports whether the flow's frames should share signatures, for the sake of this node
// or of one further on. The request has to reach the source, since only that can leave room for paths.
func (f *Forwarder) WantsBursts() bool {
	return f.node.Format.HasBursts() && (f.node.Strained || f.node.Now < f.burstsUntil)
}

// sign makes the next frame of a burst, and where signatures are shared, the others that could
// follow it at once. It never waits for more.
func (g *Generation) sign(bursting []*sender) {
	q, limit := &g.signed, 1
	*q = signedFrames{unanswered: slices.ContainsFunc(bursting, (*sender).unanswered)}
	if g.Flow.WantsBursts() {
		limit = g.node.Sendable(frame.MaxBurst)
	}
	shared := make([]*frame.Header, 0, frame.MaxBurst)
	for {
		data := g.mix(bursting)
		q.frames[q.count] = data
		if q.count++; limit > 1 {
			limit = min(limit, g.node.Format.BurstLimit(&data.Data))
		}
		// This frame has no room for as long a path as the others need.
		if q.count > limit {
			data.Sign(g.node.Identity)
			break
		}
		shared = append(shared, &data.Header)
		if q.count == limit || data.Poll || slices.ContainsFunc(bursting, func(s *sender) bool { return !s.pending() }) {
			break
		}
	}
	var nonce frame.BurstNonce
	if len(shared) > 1 {
		g.node.Fill(nonce[:])
	}
	frame.SignBurst(g.node.Identity, nonce, shared)
	for _, data := range q.frames[:q.count] {
		g.keep(data.ID(), data)
	}
	q.lanes = copy(q.senders[:], bursting)
}

// sendSigned returns the bytes of the next signed frame. It is for the next hops, and other children get what they can.
func (g *Generation) sendSigned() []byte {
	q, audience, store := &g.signed, &g.node.Audience, g.Flow.store
	data := q.frames[q.next]
	q.next++
	for _, s := range q.senders[:q.lanes] {
		audience.Add(s.role.Lane.Next(g.node.Self()))
		// The wait for answers begins when the poll leaves, and not when it was made.
		if data.Poll && q.count > 1 && s.burst == 0 {
			s.awaitAnswers()
		}
	}
	audience.Unanswered = audience.Unanswered || q.unanswered
	for _, input := range data.Inputs {
		audience.Watchers = append(audience.Watchers, input.Sender)
	}
	store.wire = g.node.Format.EncodeInto(store.wire, &data.Data)
	return store.wire
}
