package engine

import (
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// generation is what a node holds of one generation of a flow.
type generation struct {
	*flow
	index    uint32
	watching bool

	// frames has every frame that the node sent or took as an input, so that it can
	// answer for them, and some that it overheard.
	frames          map[frame.ID]*trust.Copy
	sent, overheard int
	purged          bool  // frames has lost some that the node sent
	records         chain // the memory of the frames

	// The rest starts over with each plan.
	manifests  []*frame.Manifest // of each source
	ready      bool              // every source has spoken, so inputs can be screened
	unscreened []*input
	inputs     []*input // independent of each other
	originals  chain    // the memory of those that are the node's own
	held       rlnc.Span
	duties     []*duty // one for each role
}

// input is a packet that the node can send on.
type input struct {
	id     frame.ID
	header *frame.Header // nil for a source's own packet
	packet frame.Packet
	uses   int
}

func newGeneration(f *flow, index uint32) *generation {
	g := &generation{flow: f, index: index, frames: f.store.takeIndex()}
	g.suspend()
	return g
}

// suspend sets the inputs aside until the manifests of a new plan say which are good.
func (g *generation) suspend() {
	relayed := slices.DeleteFunc(g.inputs, func(in *input) bool { return in.header == nil })
	g.unscreened = append(relayed, g.unscreened...)
	if len(g.frames) > maxCarried {
		g.purge()
	}
	// Drawn for each plan, so that a generation that failed unwatched is not unwatched for good.
	g.watching = g.random.Float64() < g.CheckRate
	g.manifests = make([]*frame.Manifest, len(g.plan.Flow.Sources))
	g.ready, g.inputs, g.held, g.duties = false, make([]*input, 0, rlnc.Columns), rlnc.Span{}, nil
	for _, r := range g.roles {
		g.duties = append(g.duties, newDuty(g, r))
	}
}

// purge forgets all frames but the inputs. Otherwise plan after plan could fill a
// node's memory, or use up for good what it may send of this generation.
func (g *generation) purge() {
	kept := make(map[frame.ID]*trust.Copy)
	for _, in := range g.unscreened {
		kept[in.id] = g.frames[in.id]
	}
	g.frames, g.sent, g.overheard, g.purged = kept, 0, 0, true
	g.records.abandon()
}

// prepare screens the waiting inputs, once each source has sent a manifest or has ended.
func (g *generation) prepare() {
	if g.ready {
		return
	}
	for i, manifest := range g.manifests {
		if manifest == nil && (g.ends[i] < 0 || g.ends[i] >= int64(g.index)) {
			return
		}
	}
	g.ready = true
	if g.source != nil {
		g.holdOwn()
	}
	waiting := g.unscreened
	g.unscreened = nil
	for _, in := range waiting {
		g.admit(in)
	}
	if g.sink != nil {
		g.sink.decode(g)
	}
}

// holdOwn makes this source's packets inputs.
func (g *generation) holdOwn() {
	g.originals.abandon()
	for column, payload := range g.source.payloads(g.index) {
		r := g.store.take()
		g.originals.push(r)
		r.input.packet = unmixed(r.blank(g.Format), column, payload)
		g.hold(&r.input)
	}
}

// used returns the columns in which the i-th source has packets.
func (g *generation) used(i int) (first, count int) {
	first, _ = g.plan.Flow.Columns(i)
	if g.manifests[i] == nil {
		return first, 0
	}
	return first, g.packets(int(g.manifests[i].Length))
}

// whole returns the sources all of whose packets are in the span.
func (g *generation) whole(span *rlnc.Span) (sources frame.Set) {
	for i := range g.manifests {
		if span.Determines(g.used(i)) {
			sources.Add(i)
		}
	}
	return sources
}

// hold takes an input if it adds something, and reports whether it did.
func (g *generation) hold(in *input) bool {
	if !g.held.Add(in.packet) {
		return false
	}
	g.inputs = append(g.inputs, in)
	for _, d := range g.duties {
		d.gain(in)
	}
	return true
}

// cited returns the node's copies of a header's inputs, with nil for those it lacks.
func (g *generation) cited(header *frame.Header) []*trust.Copy { return citedIn(g.frames, header) }

// citedIn, like exactOf, is inlined, which leaves its result on the stack.
func citedIn(frames map[frame.ID]*trust.Copy, header *frame.Header) []*trust.Copy {
	copies := make([]*trust.Copy, len(header.Inputs), frame.MaxInputs)
	for i, citation := range header.Inputs {
		copies[i] = frames[citation.Frame]
	}
	return copies
}

// exactOf returns the frames of those copies that are exact, with nil for the others.
func exactOf(copies []*trust.Copy) []*frame.Data {
	frames := make([]*frame.Data, len(copies), frame.MaxInputs)
	for i, c := range copies {
		if c != nil && c.Exact {
			frames[i] = &c.Data
		}
	}
	return frames
}
