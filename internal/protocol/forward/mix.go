package forward

import (
	"cmp"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// Transmit returns the next poll or data frame of the oldest generation that has one due.
// A data frame's bytes serve again for the next.
func (f *Forwarder) Transmit() ([]byte, frame.Class) {
	if f.Paused {
		return nil, frame.NoFrame
	}
	for _, g := range f.generations {
		if g.signed.dropIfNeedless(); g.signed.waiting() {
			if f.node.Yielding.Until() > f.node.Now {
				continue
			}
			return g.sendSigned(), frame.DataFrame
		}
		bursting := make([]*sender, 0, frame.MaxLanes)
		for _, s := range g.senders {
			if !s.pending() || s.sendAt() > f.node.Now {
				continue
			}
			if poll := s.advance(); poll != nil {
				return f.node.Encode(poll), frame.ControlFrame
			}
			bursting = append(bursting, s)
		}
		if len(bursting) > 0 {
			g.sign(bursting)
			return g.sendSigned(), frame.DataFrame
		}
	}
	return nil, frame.NoFrame
}

// mix makes a frame that is news to the lane with the longest burst, and to the others if it can be.
// The frame is not signed yet.
func (g *Generation) mix(bursting []*sender) *record {
	slices.SortStableFunc(bursting, func(a, b *sender) int { return cmp.Compare(b.burst, a.burst) })
	for _, s := range bursting {
		// All was sent once. The rest of the burst makes up for losses.
		if s.planned.Rank() >= s.reach.Rank() {
			s.planned = s.acknowledged.Vectors()
		}
	}
	var room [rlnc.Columns]*input
	chosen, data := g.choose(room[:0], bursting), g.Flow.store.take()
	g.node.Format.Begin(&data.Header, g.node.Self(), frame.Context{Round: g.Flow.Round(g.Index), Tail: g.Flow.tail})
	data.Exact = true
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
	for _, s := range g.senders {
		if s.noteSent(data.Packet) {
			data.Poll = true
		}
	}
	g.node.Format.Commit(&data.Data, cited)
	g.sent++
	return data
}

// combine fills in a frame's packet and citations. It cites all of the inputs or none.
func (g *Generation) combine(data *record, chosen []*input) {
	if !g.Flow.Plan.Mode.Mixes() {
		data.Packet = append(data.Packet[:0], chosen[0].packet...)
		return
	}
	data.Packet, data.Inputs = data.blank(g.node.Format), data.Inputs[:0]
	if data.Version2 && chosen[0].header != nil {
		g.node.Fill(data.Salt[:])
	}
	for i, in := range chosen {
		coefficient := byte(1 + g.node.Random.IntN(255))
		gf.AddScaled(data.Packet, coefficient, in.packet)
		if in.header != nil {
			data.Inputs = append(data.Inputs, frame.Citation{Sender: in.header.Sender, Coefficient: coefficient})
			data.Cite(i, in.id)
		}
	}
}

// choose appends the inputs of the next frame to chosen: the least used, of which the
// first is new to the first lane. A source mixes all of its own packets, and apart
// from what it relays, since those cannot be cited.
func (g *Generation) choose(chosen []*input, bursting []*sender) []*input {
	var room [rlnc.Columns]*input
	order := g.leastUsedFirst(room[:0])
	first := order[bursting[0].firstNew(order)]
	chosen = append(chosen, first)
	if !g.Flow.Plan.Mode.Mixes() {
		return chosen
	}
	order = slices.DeleteFunc(order, func(in *input) bool { return in == first || !g.canJoin(first, in) })
	if first.header == nil {
		return append(chosen, order...)
	}
	most := g.node.Format.MaxInputs()
	for _, s := range bursting[1:] {
		if i := s.firstNew(order); i >= 0 && len(chosen) < most && s.firstNew(chosen) < 0 {
			chosen = append(chosen, order[i])
			order = slices.Delete(order, i, i+1)
		}
	}
	return append(chosen, order[:min(len(order), most-len(chosen))]...)
}

// leastUsedFirst puts the inputs into an empty slice, with ties in random order.
func (g *Generation) leastUsedFirst(order []*input) []*input {
	order = append(order, g.inputs...)
	g.node.Random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	// This runs for every frame, and an insertion sort calls nothing.
	for sorted, in := range order {
		at := sorted
		for ; at > 0 && order[at-1].uses > in.uses; at-- {
			order[at] = order[at-1]
		}
		order[at] = in
	}
	return order
}

// canJoin reports whether two inputs may share a frame. The inference needs a copy of
// every input, so three frames in four keep to those that the first one's sender can hear.
func (g *Generation) canJoin(first, other *input) bool {
	if first.header == nil || other.header == nil {
		return first.header == other.header
	}
	watcher, parent := first.header.Sender, other.header.Sender
	return g.sent%4 == 3 || parent == watcher || g.node.Graph.Link(parent, watcher).Control > 0.75
}

// ownColumns returns the columns in which the node has packets of its own.
func (g *Generation) ownColumns() (first, count int) {
	if g.Flow.sourceIndex < 0 {
		return 0, 0
	}
	return g.Columns(g.Flow.sourceIndex)
}
