package flow

import (
	"slices"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

// sink decodes a flow at one of its receivers, and hands over in order what the sources sealed.
type sink struct {
	node      *local.Node
	flow      *Flow
	forwarder *forward.Forwarder

	lane     int
	next     uint32             // the first generation not handed over
	decoded  map[uint32]decoded // later ones, which wait their turn
	pending  []piece            // handed over, and not confirmed by the driver
	ended    frame.Set          // sources whose last data was handed over
	finished frame.Set          // the same, and confirmed
	echo     *frame.Echo        // that the lead has yet to send back
	ackAt    time.Duration      // when an acknowledgement that is held back has to go
	failed   bool               // a seal did not match, under this plan
	refusal  frame.Refusal
	decoder  *rlnc.Decoder

	decrypter *decrypter // nil under version 1
}

// decoded is a generation that has passed its checks.
type decoded struct {
	shares  []event.Delivered
	patient bool // every source lets its acknowledgement wait
}

type piece struct {
	patient    bool
	generation uint32
	ends       frame.Set // its source, if it is that one's last
}

func newSink(f *Flow, lane int, seen bool) *sink {
	s := &sink{node: f.node, flow: f, forwarder: f.Forwarder, lane: lane, ackAt: local.Never}
	// A flow that the node knew before may be a replay, and must not be delivered twice.
	if seen {
		s.refusal = frame.Forgotten
	}
	if f.carriesPackets() && !f.table.TakesPackets {
		s.refusal = frame.Unwanted
	}
	if f.node.Format.Version2() {
		s.decrypter = newDecrypter(f)
	} else if f.Spec().Nonce.Interactive() {
		s.echo = &frame.Echo{Flow: f.Forwarder.ID}
		f.node.FillSecret(s.echo.Token[:])
	}
	return s
}

// Confirm tells a receiver that its oldest [event.Delivered] is dealt with.
// The source is told only then, so a slow reader slows the flow.
func (f *Flow) Confirm() {
	s := f.sink
	if s == nil || len(s.pending) == 0 {
		return
	}
	oldest := s.pending[0]
	s.pending = s.pending[1:]
	s.finished |= oldest.ends
	if s.confirmed() == oldest.generation {
		return
	}
	// One acknowledgement does for all that arrived together.
	if s.confirmsItself() {
		s.pending[0].patient = s.pending[0].patient && oldest.patient
		return
	}
	if oldest.patient {
		s.ackAt = min(s.ackAt, s.node.Now+ackDelay)
	} else {
		f.table.acknowledgeBeside(f)
		s.acknowledge()
	}
	s.decodeAll()
}

// acknowledgeBeside sends the acknowledgements that would soon be due to the same lead. The lead is
// waiting for this flow's, so the way to it is clear now. Later they would meet its next burst.
func (t *Table) acknowledgeBeside(prompt *Flow) {
	for _, f := range t.byLead[prompt.Spec().Lead()] {
		if s := f.sink; s != nil && f != prompt && s.ackAt < t.node.Now+ackDelay*3/4 {
			f.rouse()
			s.acknowledge()
		}
	}
}

// Refuse ends a flow at its receiver, and tells the lead why.
func (f *Flow) Refuse(refusal frame.Refusal) {
	if f.sink != nil {
		f.sink.refusal = refusal
		f.sink.acknowledge()
	}
}

func (s *sink) wake() time.Duration {
	if s.confirmsItself() {
		return 0
	}
	return s.ackAt
}

func (s *sink) tend() {
	for s.confirmsItself() {
		s.flow.Confirm()
	}
	if s.ackAt <= s.node.Now {
		s.acknowledge()
	}
}

func (s *sink) has(generation uint32) bool {
	_, waiting := s.decoded[generation]
	return waiting || generation < s.next
}

func (s *sink) done() bool { return s.finished == 1<<len(s.flow.Spec().Sources)-1 }

// open reports whether the receiver still wants data.
func (s *sink) open() bool { return s.refusal == 0 && !s.done() }

func (s *sink) planned() bool {
	return s.forwarder.Plan.Epoch > 0 && s.forwarder.Lanes[s.lane].Has(s.node.Self())
}

func (s *sink) restart() {
	s.failed = false
	// The start of the data will not come again.
	if s.open() && s.forwarder.Plan.Base > s.next {
		s.refusal = frame.Forgotten
	}
	if !s.planned() {
		s.lose()
		return
	}
	s.acknowledge()
	if s.echo != nil && s.open() {
		s.flow.tellLead(s.lane, s.echo)
	}
	if s.lacksKeys() && s.open() {
		s.offerKey()
	}
}

func (s *sink) takeEcho(echo *frame.Echo) {
	// A recording has only the tokens of other days.
	if s.echo == nil || *echo != *s.echo {
		return
	}
	s.echo = nil
	s.decodeAll()
}

// decodeAll takes up the generations that had to wait.
func (s *sink) decodeAll() {
	for _, g := range s.forwarder.Generations() {
		s.decode(g)
	}
}

func (s *sink) lose() {
	if s.open() {
		s.refusal = frame.Forgotten
		s.node.Emit(event.Lost{Flow: s.forwarder.ID})
	}
}

// confirmed returns the first generation that the driver has not dealt with.
func (s *sink) confirmed() uint32 {
	if len(s.pending) > 0 {
		return s.pending[0].generation
	}
	return s.next
}

func (s *sink) acknowledge() {
	s.ackAt = local.Never
	if !s.planned() {
		return
	}
	ack := &frame.Ack{Round: s.forwarder.Round(s.confirmed()), Failed: s.failed, Done: s.done(), Busy: len(s.pending) > 0, Refusal: s.refusal}
	s.flow.announce(s.forwarder.Lanes[s.lane:s.lane+1], ack)
}

// decode solves a generation if all of it is here.
func (s *sink) decode(g *forward.Generation) {
	if !s.open() || s.has(g.Index) || !g.Decodable() {
		return
	}
	// Without the lead's echo this may be a recording, which a node that lost its state would deliver twice.
	if s.echo != nil {
		return
	}
	if s.lacksKeys() {
		return
	}
	// A receiver that relays for a faster lane must not pile up that lane's data.
	if g.Index-s.confirmed() >= 2*s.node.Format.Window() {
		return
	}
	shares, sealed := s.solve(g)
	// This is the first promise: nothing is handed over that its source did not seal.
	if !sealed && s.node.Defence.Seals() {
		if !s.failed {
			s.failed = true
			s.acknowledge()
		}
		return
	}
	if s.decoded == nil {
		s.decoded = make(map[uint32]decoded)
	}
	hurried := func(m *frame.Manifest) bool { return m != nil && !m.Patient }
	s.decoded[g.Index] = decoded{shares, !slices.ContainsFunc(g.Manifests, hurried)}
	for ; s.has(s.next); s.next++ {
		for _, share := range s.decoded[s.next].shares {
			s.handOver(share)
		}
		delete(s.decoded, s.next)
	}
}

func (s *sink) handOver(share event.Delivered) {
	source := slices.Index(s.flow.Spec().Sources, share.Source)
	// A source ends once, so that the flow is done only when each of them is.
	if s.ended.Has(source) {
		return
	}
	if s.refusal != 0 {
		return
	}
	// The source sealed this, so no other plan would bring anything better.
	if !s.decrypt(source, &share) {
		s.lose()
		s.flow.Refuse(frame.Unwanted)
		return
	}
	next := piece{generation: s.next, patient: s.decoded[s.next].patient}
	if share.Last {
		s.ended.Add(source)
		next.ends.Add(source)
	}
	if s.flow.carriesPackets() {
		s.node.Emit(event.Packets{From: share.Source, Data: share.Data})
	} else {
		s.node.Emit(share)
	}
	s.pending = append(s.pending, next)
}

// confirmsItself reports whether something was handed over for which no driver will answer.
func (s *sink) confirmsItself() bool { return len(s.pending) > 0 && s.flow.carriesPackets() }

// solve returns each source's share of a generation, and whether all match their seals.
func (s *sink) solve(g *forward.Generation) (shares []event.Delivered, sealed bool) {
	if s.decoder == nil {
		s.decoder = rlnc.NewDecoder(s.node.Format.PayloadSize())
	}
	s.decoder.Reset()
	for packet := range g.Inputs() {
		s.decoder.Add(packet)
	}
	spec := s.flow.Spec()
	sealed = true
	for i, manifest := range g.Manifests {
		if manifest == nil {
			continue
		}
		first, _ := g.Columns(i)
		share := event.Delivered{Flow: s.forwarder.ID, Source: spec.Sources[i], Data: make([]byte, manifest.Length), Last: manifest.Last}
		if manifest.Lone != nil {
			share.Data = slices.Clone(manifest.Lone)
		} else if !s.unmix(share.Data, first, manifest.Roomy) || spec.Seal(share.Source, g.Index, share.Last, share.Data) != manifest.Seal {
			sealed = false
		}
		shares = append(shares, share)
	}
	return shares, sealed
}

// unmix fills a share from the packets that begin at a column, and reports whether the decoder has them all.
func (s *sink) unmix(share []byte, column int, roomy bool) bool {
	for piece := range slices.Chunk(share, s.node.Format.Stride(len(share), roomy)) {
		if !s.decoder.Solve(piece, column) {
			return false
		}
		column++
	}
	return true
}
