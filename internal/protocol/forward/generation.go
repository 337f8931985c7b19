package forward

import (
	"iter"
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/trust"
)

// Limits on the frames of one generation, which bound a node's memory whatever members send.
const (
	maxOverheard  = 512
	maxUnscreened = 256
	maxSent       = 8192
	maxCarried    = 2048 // from one plan into the next
)

// Generation is what a node holds of one generation of a flow.
type Generation struct {
	Flow  *Forwarder
	Index uint32
	// Watched is whether the node checks its neighbours' frames of this generation.
	Watched bool
	// Frames has every frame that the node sent or took as an input, so that it can
	// answer for them, and some that it overheard.
	Frames trust.Frames
	// Manifests has each source's, under the current plan, or nil.
	Manifests []*frame.Manifest

	node            *local.Node
	sent, overheard int
	purged          bool  // Frames has lost some that the node sent
	records         chain // the memory of Frames

	// The rest starts over with each plan.
	ready      bool // every source has spoken, so inputs can be screened
	unscreened []*input
	inputs     []*input // independent of each other
	originals  chain    // the memory of those that are the node's own
	held       rlnc.Span
	senders    []*sender // one for each role
	signed     signedFrames
}

// input is a packet that the node can send on.
type input struct {
	id     frame.ID
	header *frame.Header // nil for a source's own packet
	packet frame.Packet
	uses   int
}

func newGeneration(f *Forwarder, index uint32) *Generation {
	g := &Generation{Flow: f, Index: index, Frames: f.store.takeIndex(), node: f.node}
	g.suspend()
	return g
}

// suspend sets the inputs aside until the manifests of a new plan say which are good.
func (g *Generation) suspend() {
	relayed := slices.DeleteFunc(g.inputs, func(in *input) bool { return in.header == nil })
	g.unscreened = append(relayed, g.unscreened...)
	if len(g.Frames) > maxCarried {
		g.purge()
	}
	// It is drawn for each plan, so that a generation that failed unwatched is not unwatched for good.
	g.Watched = g.node.Random.Float64() < g.node.CheckRate
	g.Manifests = make([]*frame.Manifest, len(g.Flow.Plan.Flow.Sources))
	g.ready, g.inputs, g.held, g.senders = false, make([]*input, 0, rlnc.Columns), rlnc.Span{}, nil
	g.signed = signedFrames{}
	for _, r := range g.Flow.Roles {
		g.senders = append(g.senders, newSender(g, r))
	}
}

// purge forgets all frames but the inputs. Otherwise plan after plan could fill a
// node's memory, or use up for good what it may send of this generation.
func (g *Generation) purge() {
	kept := make(trust.Frames)
	for _, in := range g.unscreened {
		kept[in.id] = g.Frames[in.id]
	}
	g.Frames, g.sent, g.overheard, g.purged = kept, 0, 0, true
	g.records.abandon()
}

// HasAllSent reports whether Frames has every frame that the node ever sent of this generation.
func (g *Generation) HasAllSent() bool { return !g.Flow.LostFrames && !g.purged }

// prepare screens the waiting inputs, once each source has sent a manifest or has ended.
func (g *Generation) prepare() {
	if g.ready {
		return
	}
	for source, manifest := range g.Manifests {
		if manifest == nil && !g.Flow.endedBefore(source, g.Index) {
			return
		}
	}
	g.ready = true
	g.holdOwn()
	waiting := g.unscreened
	g.unscreened = nil
	for _, in := range waiting {
		g.admit(in)
	}
	g.Flow.owner.Gained(g)
}

// holdOwn makes a source's own packets inputs.
func (g *Generation) holdOwn() {
	g.originals.abandon()
	for column, payload := range g.Flow.owner.Originals(g.Index) {
		r := g.Flow.store.take()
		g.originals.push(r)
		r.input.packet = unmixed(r.blank(g.node.Format), column, payload)
		g.hold(&r.input)
	}
}

// hold takes an input if it adds something.
func (g *Generation) hold(in *input) {
	if !g.held.Add(in.packet) {
		return
	}
	g.inputs = append(g.inputs, in)
	for _, s := range g.senders {
		s.gain(in)
	}
}

// Columns returns the columns in which a source has packets.
func (g *Generation) Columns(source int) (first, count int) {
	first, _ = g.Flow.Plan.Flow.Columns(source)
	if g.Manifests[source] == nil {
		return first, 0
	}
	return first, g.node.Format.Packets(int(g.Manifests[source].Length), g.Manifests[source].Roomy)
}

// whole returns the sources all of whose packets are in the span.
func (g *Generation) whole(span *rlnc.Span) (sources frame.Set) {
	for source := range g.Manifests {
		if span.Determines(g.Columns(source)) {
			sources.Add(source)
		}
	}
	return sources
}

// Decodable reports whether the inputs determine every source's packets.
func (g *Generation) Decodable() bool { return g.ready && g.whole(&g.held) == 1<<len(g.Manifests)-1 }

// Inputs yields the packets that the node holds, each with whether it has been sent on.
func (g *Generation) Inputs() iter.Seq2[frame.Packet, bool] {
	return func(yield func(frame.Packet, bool) bool) {
		for _, in := range g.inputs {
			if !yield(in.packet, in.uses > 0) {
				return
			}
		}
	}
}
