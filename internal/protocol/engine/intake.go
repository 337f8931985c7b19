package engine

import (
	"errors"
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

func (n *Node) receiveData(wire []byte) {
	if len(n.flows) == 0 && n.Neighbourhood == nil {
		return
	}
	heard := n.store.take()
	switch damage, err := n.Format.DecodeHeaderInto(&heard.Header, wire); {
	case errors.Is(err, frame.ErrGarbled):
		n.noise.Garbled()
	case err == nil:
		if heard.IsProbe() && n.Neighbourhood != nil {
			n.Neighbourhood.TakeProbe(n.now, heard.Header.Clone(), wire)
		}
		if f := n.flow(heard.Flow); f != nil && heard.Sender != n.self && !n.ledger.Convicted(heard.Sender) {
			f.receiveData(heard, damage, wire)
		}
	}
	if !heard.filed {
		n.store.spare.push(heard)
	}
}

// receiveData takes a member's frame, of which heard has the header, through every use that the node has for it.
func (f *flow) receiveData(heard *record, damage frame.Damage, wire []byte) {
	header := &heard.Header
	if len(f.roles) == 0 || !slices.Contains(f.members, header.Sender) {
		return
	}
	// A replay, or a frame of a generation long gone, is not worth checking a signature for.
	id, g := header.ID(), f.find(header.Generation)
	var earlier *trust.Copy
	if g != nil {
		earlier = g.frames[id]
	}
	if earlier != nil && earlier.Exact || g == nil && header.Generation < f.base() || earlier == nil && !header.Authentic(f.Roster) {
		return
	}
	if g = f.open(header.Generation); g == nil {
		return
	}
	heard.Packet, heard.Exact = f.Format.DecodePacketInto(heard.Packet, wire, header)
	if earlier != nil && !heard.Exact {
		return
	}
	if heard.Exact && f.Defence.proves() && !trust.Consistent(&heard.Data) {
		f.prove(&frame.Proof{Accused: *heard.Clone()}, trust.OwnFingerprint)
		return
	}
	if earlier != nil || g.overheard < maxOverheard && (g.watching || heard.Exact) {
		g.keep(id, heard)
		g.overheard++
	}
	if g.watching && f.Defence.infers() {
		heard.BER = f.noise.Estimate(header.Sender, damage)
		if earlier == nil {
			g.watch(&heard.Copy)
		}
	}
	if g.watching && f.plan.Mode == frame.Bare && heard.Exact {
		g.compare(&heard.Copy)
	}
	// Watching may have led to a verdict, and that to a new plan.
	if header.Epoch == f.plan.Epoch && !f.paused {
		g.use(id, heard)
	}
}

func (g *generation) use(id frame.ID, heard *record) {
	for _, d := range g.duties {
		switch {
		case d.Feeds(heard.Sender, g.self):
			d.hearParent(heard.Sender, heard.Poll)
		case d.Relieves(heard.Sender, g.self) && heard.Exact:
			d.relieve(heard.Packet)
		}
	}
	if !heard.Exact || g.index < g.base() {
		return
	}
	if heard.input = (input{id: id, header: &heard.Header, packet: heard.Packet}); g.admit(&heard.input) {
		g.keep(id, heard)
	}
}

// admit holds an exact frame as an input, if a child may take it and the manifests allow.
func (g *generation) admit(in *input) (kept bool) {
	if !g.feeds(in.header.Sender, g.self) || g.ledger.Convicted(in.header.Sender) {
		return false
	}
	if g.ready {
		kept = !g.held.Contains(in.packet) && g.screen(in) && g.hold(in)
	} else if kept = len(g.unscreened) < maxUnscreened; kept {
		g.unscreened = append(g.unscreened, in)
	}
	if kept && g.sink != nil {
		g.sink.decode(g)
	}
	return kept
}

// screen reports whether an input is as good as the plan and the manifests can tell.
func (g *generation) screen(in *input) bool {
	if g.plan.Mode == frame.Plain {
		return g.isOriginal(in.packet)
	}
	if g.plan.Mode.Mixes() && !g.wellCited(in) {
		return false
	}
	var expected frame.Fingerprint
	audited, stray := true, rlnc.Vector(in.packet)
	for i, manifest := range g.manifests {
		first, count := g.used(i)
		if audited = audited && (count == 0 || len(manifest.Fingerprints) == count); audited {
			for k := range count {
				expected.Add(stray[first+k], manifest.Fingerprints[k])
			}
		}
		clear(stray[first : first+count])
	}
	clean := stray == rlnc.Vector{} && (!audited || g.audit.Fingerprint(in.packet) == expected)
	if !clean && g.plan.Hunt {
		g.challenge(in.header, false)
	}
	// Without an audit, what came under an earlier plan may be what ended it.
	return clean && (audited || in.header.Epoch == g.plan.Epoch)
}

// wellCited reports whether a frame mixes only what its sender's parents sent,
// or only its sender's own data. Anything else could not be checked by anyone.
func (g *generation) wellCited(in *input) bool {
	if len(in.header.Inputs) > 0 {
		return !slices.ContainsFunc(in.header.Inputs, func(c frame.Citation) bool { return !g.feeds(c.Sender, in.header.Sender) })
	}
	i := slices.Index(g.plan.Flow.Sources, in.header.Sender)
	if i < 0 {
		return false
	}
	others := rlnc.Vector(in.packet)
	first, count := g.used(i)
	clear(others[first : first+count])
	return others == rlnc.Vector{}
}

// isOriginal reports whether a packet is one whose digest its source signed.
func (g *generation) isOriginal(packet frame.Packet) bool {
	column := slices.Index(packet.Vector(), 1)
	for i, manifest := range g.manifests {
		if first, count := g.used(i); column >= first && column < first+count {
			return g.originalDigest(i, g.index, packet) == manifest.Digests[column-first]
		}
	}
	return false
}

func (f *flow) originalDigest(source int, generation uint32, packet frame.Packet) frame.Digest {
	header := frame.Header{Sender: f.plan.Flow.Sources[source], Round: f.round(generation)}
	return header.DigestOf(packet)
}
