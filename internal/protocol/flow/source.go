package flow

import (
	"iter"
	"slices"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

// source keeps a node's own data until every receiver has confirmed it.
type source struct {
	node      *local.Node
	flow      *Flow
	forwarder *forward.Forwarder

	index   int      // among the flow's sources
	first   uint32   // the generation of shares[0]
	shares  [][]byte // not confirmed yet
	closed  bool     // the last share is among them, or was
	next    uint32   // the first generation with no manifest under this plan
	toldEnd bool     // under this plan
}

// Room returns how many bytes the next [Flow.Offer] can have, or 0 if it has to wait.
func (f *Flow) Room() int {
	s := f.source
	if s == nil || s.closed || len(s.shares) >= forward.Window || f.Forwarder.Over() {
		return 0
	}
	_, columns := f.Spec().Columns(s.index)
	return columns * f.node.Format.PayloadSize()
}

// Offer hands over this source's share of the next generation, within the Room. The flow keeps data.
func (f *Flow) Offer(data []byte, last bool) {
	s := f.source
	if len(s.shares) == 0 && f.lead != nil {
		f.lead.expectProgress()
	}
	s.shares, s.closed = append(s.shares, data), last
	s.release()
}

func (s *source) end() uint32 { return s.first + uint32(len(s.shares)) }

func (s *source) restart() { s.next, s.toldEnd = 0, false }

// release drops the confirmed shares, and starts the generations that the window
// allows. The window opens slowly, so that a bad plan wastes little.
func (s *source) release() {
	f := s.forwarder
	if len(f.Roles) == 0 {
		return
	}
	// A receiver's first acknowledgement says what it kept from earlier plans.
	if slices.ContainsFunc(f.Roles, func(r *forward.Role) bool { return !f.Progress[r.Index].HasPlan }) {
		return
	}
	base, plan := f.Base(), f.Plan
	for s.first < base && len(s.shares) > 0 {
		s.first, s.shares = s.first+1, slices.Delete(s.shares, 0, 1)
	}
	limit := min(s.end(), base+min(forward.Window, 1+base-plan.Base))
	s.next = max(s.next, s.first)
	// Screening for a manifest can convict a relay, and so end this plan.
	for s.next < limit && f.Plan == plan {
		s.next++
		manifest := s.manifest(s.next - 1)
		s.toldEnd = manifest.Last
		s.flow.announce(f.Lanes, manifest)
	}
	// The new members of a plan have not heard that this source has ended.
	if s.closed && len(s.shares) == 0 && !s.toldEnd && !f.Over() {
		s.toldEnd = true
		s.flow.announce(f.Lanes, &frame.Manifest{Round: f.Round(s.first - 1), Last: true})
	}
}

func (s *source) manifest(generation uint32) *frame.Manifest {
	data, last := s.shares[generation-s.first], s.closed && generation == s.end()-1
	manifest := &frame.Manifest{
		Round:  s.forwarder.Round(generation),
		Length: uint32(len(data)),
		Last:   last,
		Seal:   s.flow.Spec().Seal(s.node.Self(), generation, last, data),
	}
	s.forwarder.Describe(manifest)
	return manifest
}

// payloads yields this source's pieces of a generation, each with its column.
func (s *source) payloads(generation uint32) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		if generation < s.first || generation >= s.end() {
			return
		}
		column, _ := s.flow.Spec().Columns(s.index)
		for payload := range slices.Chunk(s.shares[generation-s.first], s.node.Format.PayloadSize()) {
			if !yield(column, payload) {
				return
			}
			column++
		}
	}
}
