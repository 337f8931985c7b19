package engine

import (
	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// sink decodes a flow at one of its receivers, and hands over in order what the sources sealed.
type sink struct {
	*flow
	lane    int
	next    uint32                 // the first generation not handed over
	decoded map[uint32][]Delivered // later ones, which wait their turn
	pending []piece                // handed over, and not confirmed by the driver
	ended   int                    // sources whose last data was confirmed
	failed  bool                   // under this plan
	refusal frame.Refusal
	decoder *rlnc.Decoder
}

type piece struct {
	generation uint32
	last       bool
}

func (s *sink) has(generation uint32) bool {
	_, waiting := s.decoded[generation]
	return waiting || generation < s.next
}

func (s *sink) done() bool { return s.ended == len(s.plan.Flow.Sources) }

func (s *sink) restart() {
	s.failed = false
	if s.refusal == 0 && !s.done() && (s.amnesiac || s.plan.Base > s.next) {
		s.refusal = frame.Forgotten // the start of the data is gone, or this is a replay
	}
	if s.lanes[s.lane].Has(s.self) {
		s.report()
	} else {
		s.lose()
	}
}

func (s *sink) lose() {
	if !s.done() && s.refusal == 0 {
		s.refusal = frame.Forgotten
		s.emit(Lost{s.id})
	}
}

// confirmed returns the first generation that the driver has not dealt with.
func (s *sink) confirmed() uint32 {
	if len(s.pending) > 0 {
		return s.pending[0].generation
	}
	return s.next
}

func (s *sink) confirm() {
	if len(s.pending) == 0 {
		return
	}
	oldest := s.pending[0]
	if s.pending = s.pending[1:]; oldest.last {
		s.ended++
	}
	if s.confirmed() > oldest.generation {
		s.report()
	}
}

func (s *sink) report() {
	if s.plan.Epoch == 0 || !s.lanes[s.lane].Has(s.self) {
		return
	}
	report := &frame.Report{Round: s.round(s.confirmed()), Failed: s.failed, Done: s.done(), Busy: len(s.pending) > 0, Refusal: s.refusal}
	s.announce(s.lanes[s.lane:s.lane+1], report)
}

// decode solves a generation if all of it is here.
func (s *sink) decode(g *generation) {
	if !g.ready || s.refusal != 0 || s.done() || s.has(g.index) || g.whole(&g.held) != 1<<len(g.manifests)-1 {
		return
	}
	shares, sealed := s.solve(g)
	if !sealed && s.Defence.seals() {
		if !s.failed {
			s.failed = true
			s.report()
		}
		return
	}
	if s.decoded == nil {
		s.decoded = make(map[uint32][]Delivered)
	}
	s.decoded[g.index] = shares
	for ; s.has(s.next); s.next++ {
		for _, share := range s.decoded[s.next] {
			s.emit(share)
			s.pending = append(s.pending, piece{s.next, share.Last})
		}
		delete(s.decoded, s.next)
	}
}

// solve returns each source's share of a generation, and whether all match their seals.
func (s *sink) solve(g *generation) (shares []Delivered, sealed bool) {
	if s.decoder == nil {
		s.decoder = rlnc.NewDecoder(s.Format.PayloadSize())
	}
	s.decoder.Reset()
	for _, in := range g.inputs {
		s.decoder.Add(in.packet)
	}
	sealed = true
	for i, manifest := range g.manifests {
		if manifest == nil {
			continue
		}
		first, _ := g.used(i)
		share := Delivered{Flow: s.id, Source: s.plan.Flow.Sources[i], Data: make([]byte, manifest.Length), Last: manifest.Last}
		sealed = s.decoder.Solve(share.Data, first) && sealed && s.plan.Flow.Seal(share.Source, g.index, share.Last, share.Data) == manifest.Seal
		shares = append(shares, share)
	}
	return shares, sealed
}
