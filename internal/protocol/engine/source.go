package engine

import (
	"iter"
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// source keeps a node's own data until every receiver has confirmed it.
type source struct {
	*flow
	index   int      // among the flow's sources
	first   uint32   // the generation of shares[0]
	shares  [][]byte // not confirmed yet
	closed  bool     // the last share is among them, or was
	next    uint32   // the first generation with no manifest under this plan
	toldEnd bool     // under this plan
}

func (s *source) end() uint32 { return s.first + uint32(len(s.shares)) }

func (s *source) room() int {
	if s.closed || len(s.shares) >= Window || s.over() {
		return 0
	}
	_, columns := s.plan.Flow.Columns(s.index)
	return columns * s.Format.PayloadSize()
}

func (s *source) offer(data []byte, last bool) {
	if len(s.shares) == 0 && s.lead != nil {
		s.lead.expectProgress()
	}
	s.shares, s.closed = append(s.shares, data), last
	s.release()
}

func (s *source) restart() { s.next, s.toldEnd = 0, false }

// release drops the confirmed shares, and starts the generations that the window
// allows. The window opens slowly, so that a bad plan wastes little.
func (s *source) release() {
	if len(s.roles) == 0 || slices.ContainsFunc(s.roles, func(r *role) bool { return !s.progress[r.index].echoed }) {
		return
	}
	base := s.base()
	for s.first < base && len(s.shares) > 0 {
		s.first, s.shares = s.first+1, slices.Delete(s.shares, 0, 1)
	}
	limit := min(s.end(), base+min(Window, 1+base-s.plan.Base))
	// Screening for a manifest can convict a relay, and so end this plan.
	plan := s.plan
	for s.next = max(s.next, s.first); s.next < limit && s.plan == plan; {
		s.next++
		manifest := s.manifest(s.next - 1)
		s.toldEnd = manifest.Last
		s.announce(s.lanes, manifest)
	}
	if s.closed && len(s.shares) == 0 && !s.toldEnd && !s.over() {
		s.toldEnd = true // new members have not heard
		s.announce(s.lanes, &frame.Manifest{Round: s.round(s.first - 1), Last: true})
	}
}

func (s *source) manifest(generation uint32) *frame.Manifest {
	data, last := s.shares[generation-s.first], s.closed && generation == s.end()-1
	manifest := &frame.Manifest{
		Round:  s.round(generation),
		Length: uint32(len(data)),
		Last:   last,
		Seal:   s.plan.Flow.Seal(s.self, generation, last, data),
	}
	switch {
	case s.plan.Mode == frame.Plain:
		for _, packet := range s.originals(generation) {
			manifest.Digests = append(manifest.Digests, s.originalDigest(s.index, generation, packet))
		}
	case s.plan.Mode.Mixes() && s.Defence.fallsBack() && s.plan.Epoch > 1 && generation-s.plan.Base < Window:
		for _, packet := range s.originals(generation) {
			manifest.Fingerprints = append(manifest.Fingerprints, s.audit.Fingerprint(packet))
		}
	}
	return manifest
}

// payloads yields this source's pieces of a generation, each with its column.
func (s *source) payloads(generation uint32) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		if generation < s.first || generation >= s.end() {
			return
		}
		column, _ := s.plan.Flow.Columns(s.index)
		for payload := range slices.Chunk(s.shares[generation-s.first], s.Format.PayloadSize()) {
			if !yield(column, payload) {
				return
			}
			column++
		}
	}
}

// originals returns this source's packets of a generation, unmixed.
func (s *source) originals(generation uint32) (packets []frame.Packet) {
	for column, payload := range s.payloads(generation) {
		packets = append(packets, unmixed(make(frame.Packet, s.Format.PacketSize()), column, payload))
	}
	return packets
}

// unmixed turns a packet of zeros into the original of a column.
func unmixed(packet frame.Packet, column int, payload []byte) frame.Packet {
	packet.Vector()[column] = 1
	copy(packet.Payload(), payload)
	return packet
}
