package engine

import (
	"cmp"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// forward returns the next poll or data frame of the oldest generation that has one due.
func (f *flow) forward() []byte {
	if f.paused {
		return nil
	}
	for _, g := range f.generations {
		bursting := make([]*duty, 0, frame.MaxLanes)
		for _, d := range g.duties {
			if !d.pending() || d.sendAt() > f.now {
				continue
			}
			if poll := d.advance(); poll != nil {
				return f.encode(poll)
			}
			bursting = append(bursting, d)
		}
		if len(bursting) > 0 {
			return g.send(bursting)
		}
	}
	return nil
}

// send makes a frame that is news to the lane with the longest burst, and to the others if it can be.
func (g *generation) send(bursting []*duty) []byte {
	slices.SortStableFunc(bursting, func(a, b *duty) int { return cmp.Compare(b.burst, a.burst) })
	for _, d := range bursting {
		if d.planned.Rank() >= d.reach.Rank() { // all was sent once; the rest makes up for losses
			d.planned = d.covered.Vectors()
		}
	}
	var room [rlnc.Columns]*input
	chosen, data := g.choose(room[:0], bursting), g.store.take()
	data.Sender, data.Round, data.Exact = g.self, g.round(g.index), true
	// About one draw in 256 cancels what was new in the inputs.
	for len(data.Packet) == 0 || bursting[0].planned.Contains(data.Packet) {
		g.combine(data, chosen)
	}
	cited := make([]frame.Packet, len(data.Inputs), frame.MaxInputs)
	for i := range cited {
		cited[i] = chosen[i].packet
	}
	for _, in := range chosen {
		in.uses++
	}
	for _, d := range g.duties {
		data.Poll = d.noteSent(data.Packet) || data.Poll
	}
	g.Format.Commit(&data.Data, cited)
	data.Sign(g.Identity)
	g.keep(data.ID(), data)
	g.sent++
	wire := g.Format.EncodeInto(g.store.wire, &data.Data)
	g.store.wire = nil
	return wire
}

// combine fills in a frame's packet and citations. It cites all of the inputs or none.
func (g *generation) combine(data *record, chosen []*input) {
	if !g.plan.Mode.Mixes() {
		data.Packet = append(data.Packet[:0], chosen[0].packet...)
		return
	}
	data.Packet, data.Inputs = data.blank(g.Format), data.Inputs[:0]
	for _, in := range chosen {
		coefficient := g.coefficient()
		gf.AddScaled(data.Packet, coefficient, in.packet)
		if in.header != nil {
			data.Inputs = append(data.Inputs, frame.Citation{Sender: in.header.Sender, Frame: in.id, Coefficient: coefficient})
		}
	}
}

// choose appends the inputs of the next frame to chosen: the least used, of which the
// first is new to the first lane. A source mixes all of its own packets, and apart
// from what it relays, since those cannot be cited.
func (g *generation) choose(chosen []*input, bursting []*duty) []*input {
	var room [rlnc.Columns]*input
	order := g.leastUsedFirst(room[:0])
	newTo := func(d *duty, inputs []*input) int {
		return slices.IndexFunc(inputs, func(in *input) bool { return !d.planned.Contains(in.packet) })
	}
	first := order[newTo(bursting[0], order)]
	if chosen = append(chosen, first); !g.plan.Mode.Mixes() {
		return chosen
	}
	order = slices.DeleteFunc(order, func(in *input) bool { return in == first || !g.canJoin(first, in) })
	if first.header == nil {
		return append(chosen, order...)
	}
	for _, d := range bursting[1:] {
		if i := newTo(d, order); i >= 0 && len(chosen) < frame.MaxInputs && newTo(d, chosen) < 0 {
			chosen = append(chosen, order[i])
			order = slices.Delete(order, i, i+1)
		}
	}
	return append(chosen, order[:min(len(order), frame.MaxInputs-len(chosen))]...)
}

// leastUsedFirst puts the inputs into an empty slice, with ties in random order.
func (g *generation) leastUsedFirst(order []*input) []*input {
	order = append(order, g.inputs...)
	g.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	for sorted, in := range order { // an insertion sort, which calls nothing
		at := sorted
		for ; at > 0 && order[at-1].uses > in.uses; at-- {
			order[at] = order[at-1]
		}
		order[at] = in
	}
	return order
}

// canJoin reports whether two inputs may share a frame. Line 1 needs a copy of
// every input, so three frames in four keep to those that the first one's sender can hear.
func (g *generation) canJoin(first, other *input) bool {
	if first.header == nil || other.header == nil {
		return first.header == other.header
	}
	watcher, sender := first.header.Sender, other.header.Sender
	return g.sent%4 == 3 || sender == watcher || g.Graph.Link(sender, watcher).Control > 0.75
}

// ownCount returns how many of the generation's packets are this node's own.
func (g *generation) ownCount() int {
	if g.source == nil {
		return 0
	}
	_, count := g.used(g.source.index)
	return count
}

// hasOwn reports whether some of this node's own packets are outside the span.
func (g *generation) hasOwn(span *rlnc.Span) bool {
	return g.source != nil && !span.Determines(g.used(g.source.index))
}
