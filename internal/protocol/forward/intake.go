package forward

import (
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Arrival is a member's authentic data frame, on its way through a station.
type Arrival struct {
	Generation *Generation
	Copy       *trust.Copy
	// Repeat means that a damaged copy of the same frame came earlier. This one is exact.
	Repeat bool

	id     frame.ID
	record *record
}

// Accept returns a data frame as an arrival, unless it is of another flow or the node has no use for it.
// The caller ends with [Arrival.Release].
func (f *Forwarder) Accept(heard *frame.Heard) (Arrival, bool) {
	header := &heard.Header
	if len(f.Roles) == 0 {
		return Arrival{}, false
	}
	// Only members may take up the room that a generation has for frames.
	if !f.HasMember(header.Sender) {
		return Arrival{}, false
	}
	if !heard.Expand(f.Context()) {
		return Arrival{}, false
	}
	id, g := header.ID(), f.Find(header.Generation)
	// This spares the signature of a frame whose generation is long gone.
	if g == nil && !f.Needs(header.Generation) {
		return Arrival{}, false
	}
	var earlier *trust.Copy
	if g != nil {
		earlier = g.Frames[id]
	}
	// A replay must not count twice, as an input or as evidence.
	if earlier != nil && earlier.Exact {
		return Arrival{}, false
	}
	// Every frame that a generation keeps is authentic. The ID covers the signature, so one check does.
	if earlier == nil && !header.Authentic(f.node.Roster) {
		return Arrival{}, false
	}
	if g = f.open(header.Generation); g == nil {
		return Arrival{}, false
	}
	r := f.store.take()
	header.CopyTo(&r.Header)
	r.Packet, r.Exact = heard.Packet(r.Packet)
	// Anybody can damage a frame again, so only an exact copy replaces a damaged one.
	if earlier != nil && !r.Exact {
		f.store.spare.push(r)
		return Arrival{}, false
	}
	return Arrival{Generation: g, Copy: &r.Copy, Repeat: earlier != nil, id: id, record: r}, true
}

// Remember keeps the frame as one that a neighbour may cite, if there is room.
func (a Arrival) Remember() {
	g := a.Generation
	useful := g.Watched || a.Copy.Exact
	if a.Repeat || useful && g.overheard < maxOverheard {
		g.keep(a.id, a.record)
		g.overheard++
	}
}

// Use takes the frame as a request for a status, as a sign of what a child holds, and as an input.
func (a Arrival) Use() {
	g, heard, self := a.Generation, a.record, a.Generation.node.Self()
	// A frame of another plan says nothing about who holds what under this one.
	if heard.Epoch != g.Flow.Plan.Epoch {
		return
	}
	if g.Flow.Paused {
		return
	}
	g.Flow.yieldTo(&heard.Header)
	for _, s := range g.senders {
		switch lane := s.role.Lane; {
		case lane.Feeds(heard.Sender, self):
			s.hearParent(heard.Sender, heard.Poll)
		case lane.Covers(heard.Sender, self) && heard.Exact:
			s.acknowledge(heard.Packet)
		}
	}
	// An honest relay cites only what it holds exactly.
	if !heard.Exact {
		return
	}
	if !g.Flow.Needs(g.Index) {
		return
	}
	heard.input = input{id: a.id, header: &heard.Header, packet: heard.Packet}
	if g.admit(&heard.input) {
		g.keep(a.id, heard)
	}
}

// yieldTo makes room for the hop after a child's, if there is one.
func (f *Forwarder) yieldTo(heard *frame.Header) {
	const mostSends = 3
	self, sender := f.node.Self(), heard.Sender
	for _, r := range f.Roles {
		if r.Lane.Covers(sender, self) {
			f.node.HeardChild(heard)
		}
		hidden := r.Lane.Next(sender)
		if r.Lane.Covers(sender, self) && hidden != r.Lane.Receiver && f.node.Graph.Link(hidden, self).Control == 0 {
			hop := f.node.Graph.Link(hidden, r.Lane.Next(hidden))
			slots := min(1/hop.Data, mostSends)
			if hop.Air > 0 && hop.Air < f.node.ChannelSlot {
				slots *= float64(hop.Air) / float64(f.node.ChannelSlot)
			}
			f.node.Yield(heard, slots)
			return
		}
	}
}

// Release frees the frame's memory, unless its generation has kept it.
func (a Arrival) Release() {
	if !a.record.filed {
		a.Generation.Flow.store.spare.push(a.record)
	}
}

// admit holds an exact frame as an input, or keeps it until the manifests come, and reports whether it did.
func (g *Generation) admit(in *input) bool {
	// The children would refuse a mix that cites any other node.
	if !g.Flow.Feeds(in.header.Sender, g.node.Self()) {
		return false
	}
	if g.node.Ledger.Convicted(in.header.Sender) {
		return false
	}
	if !g.ready {
		if len(g.unscreened) >= maxUnscreened {
			return false
		}
		g.unscreened = append(g.unscreened, in)
		return true
	}
	if g.held.Contains(in.packet) {
		return false
	}
	if !g.screen(in) {
		return false
	}
	g.hold(in)
	g.Flow.owner.Gained(g)
	return true
}
