package flow

import (
	"cmp"
	"time"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/secrecy"
)

// This file is how much a source puts into a generation, and into the mesh. Under version 1 it
// is all that the format allows. Version 2 keeps the queue at the source, where old data can
// still be dropped and a small flow is not stuck behind a large one.
const (
	// generationTime is the air of one generation at most, on one hop. A relay sends it in one burst.
	generationTime = 130 * time.Millisecond
	// packetsTime is the same for IP, whose small packets may have to wait for such a burst on two hops.
	packetsTime = 45 * time.Millisecond
	minPackets  = 8 // of full-sized frames; with fewer, most of the air would go to feedback
	// smallFramePackets keeps a status of any rank within the smallest frame.
	smallFramePackets = 24
	// spareGenerations may be in flight, beyond one for each hop.
	spareGenerations = 2

	// A share this small costs less as a lone packet than its manifest would.
	tinyShare = 128
	// Larger ones go alone within one part in so many of the air, beyond a burst of full frames.
	// So a relay's account for this node's notices has room for them, and for their repeats.
	loneShare = 16
	loneBurst = 8

	// ackDelay is how long a receiver may hold back its acknowledgement of a patient share.
	ackDelay = time.Second
)

// share is a source's part of one generation.
type share struct {
	data      []byte
	lone      bool // it travels inside its manifest
	roomy     bool // as in its manifest
	patient   bool // as the manifest that went last said
	offeredAt time.Duration
}

// Room returns how many bytes the next [Flow.Offer] can have, or 0 if it has to wait.
func (f *Flow) Room() int {
	s, format := f.source, f.node.Format
	if s == nil || s.closed || f.Forwarder.Over() {
		return 0
	}
	if s.kept >= maxKeptBytes || len(s.shares) >= maxKeptShares {
		return 0
	}
	furthest, size := s.furthest()
	_, columns := f.Spec().Columns(s.index)
	if !format.Version2() {
		if s.end() >= furthest+format.Window() {
			return 0
		}
		return columns * format.PayloadSize()
	}
	if s.end() >= furthest+size || s.packetsSince(furthest) > s.budget()-s.generationSize()/2 {
		return 0
	}
	return max(1, columns*s.generationSize()/forward.GenerationSize)*format.Capacity(f.Forwarder.WantsBursts()) - secrecy.Overhead
}

// leavesRoom reports whether a share is to be cut so that its mixes can share signatures.
func (s *source) leavesRoom(size int) bool {
	_, columns := s.flow.Spec().Columns(s.index)
	return s.forwarder.WantsBursts() && s.node.Format.Packets(size, true) <= columns
}

// furthest returns how much the quickest receiver has confirmed, and its window.
func (s *source) furthest() (confirmed, window uint32) {
	confirmed, window = s.first, 1
	for lane := range s.lanes {
		if s.confirmed(lane) >= confirmed {
			confirmed, window = s.confirmed(lane), max(window, s.windows[lane].size)
		}
	}
	return confirmed, window
}

// Saturated reports whether every hop that can send at one time has a generation to mix, however short.
func (f *Flow) Saturated() bool {
	s, mixed := f.source, 0
	for generation, _ := s.furthest(); generation < s.end(); generation++ {
		if s.packets(generation) > 0 {
			mixed++
		}
	}
	return mixed >= s.depth()
}

// generationSize returns the most packets that a generation of version 2 should have.
func (s *source) generationSize() int {
	frameSize := s.node.Format.Size()
	air := generationTime
	if s.flow.carriesPackets() {
		air = packetsTime
	}
	packets := max(int(air/s.frameTime()), minPackets*frame.Size/frameSize)
	if s.maxAge > 0 {
		// What is in flight then takes about three quarters of the age, where three hops share the air.
		const slotsForEach = 4
		packets = min(packets, max(2, int(s.maxAge/s.node.Slot)/slotsForEach/(s.hops+spareGenerations)))
	}
	// An IP packet is never split between generations.
	if s.flow.carriesPackets() {
		packets = max(packets, s.node.Format.Packets(envelope.Envelope{}.DatagramOverhead()+ip.MTU+secrecy.Overhead, s.forwarder.WantsBursts()))
	}
	if frameSize < frame.Size/4 {
		return min(packets, smallFramePackets)
	}
	return min(packets, forward.GenerationSize)
}

// frameTime returns how long a packet takes on the slowest hop. A slot is of the basic rate, and data often goes faster.
func (s *source) frameTime() time.Duration {
	return min(max(cmp.Or(s.slowestHop, s.node.Slot), s.node.CappedSlot), s.node.Slot)
}

// timeHops follows the adverts. One hop that is not timed leaves the slowest unknown.
func (s *source) timeHops() {
	s.slowestHop = 0
	for _, r := range s.forwarder.Roles {
		for at := s.node.Self(); at != r.Lane.Receiver; at = r.Lane.Next(at) {
			link := s.node.Graph.Link(at, r.Lane.Next(at))
			if link.Air == 0 || link.Data == 0 {
				s.slowestHop = 0
				return
			}
			s.slowestHop = max(s.slowestHop, time.Duration(float64(link.Air)/link.Data))
		}
	}
}

// crowded reports whether the channel is the limit, so that only one hop in three can send at one time.
func (s *source) crowded() bool { return s.hops >= interference && 2*s.node.ChannelSlot > s.node.Slot }

// depth returns how many generations keep the longest lane busy. More would only collide, or wait.
func (s *source) depth() int {
	if s.crowded() {
		return (s.hops + interference - 1) / interference
	}
	return s.hops + spareGenerations
}

// budget returns the packets of so many generations, and those that latency holds.
func (s *source) budget() int {
	latency := s.node.Latency(s.forwarder.Members...)
	if s.crowded() {
		// This much of it is the channel's own queues.
		const queued = 12
		latency = max(latency-s.node.Slots(queued), 0)
	}
	return s.depth()*s.generationSize() + int(time.Duration(s.hops)*latency/s.node.Slot/interference)
}

func (s *source) packetsSince(generation uint32) (packets int) {
	for ; generation < s.end(); generation++ {
		packets += s.packets(generation)
	}
	return packets
}

// countHops follows a new plan.
func (s *source) countHops() {
	s.hops, s.treeSize = 1, 1
	for _, r := range s.forwarder.Roles {
		hops := 0
		for at := s.node.Self(); at != r.Lane.Receiver; at = r.Lane.Next(at) {
			hops++
		}
		s.hops, s.treeSize = max(s.hops, hops), max(s.treeSize, len(s.forwarder.Members)-1)
	}
}

// goesAlone reports whether a share has nothing to mix with, and so is better forwarded as it is.
func (s *source) goesAlone(size int) bool {
	format := s.node.Format
	if !format.Version2() || size > format.LoneRoom(min(s.treeSize, format.MaxHops())) {
		return false
	}
	if size <= tinyShare {
		return true
	}
	paidAt := max(s.lonesPaidAt, s.node.Now) + s.node.Slots(loneShare*float64(size)/float64(format.Size()))
	if paidAt > s.node.Now+s.node.Slots(loneShare*loneBurst) {
		return false
	}
	s.lonesPaidAt = paidAt
	return true
}

// mayBePatient reports whether the windows of some lanes stay open without a prompt acknowledgement of a generation.
func (s *source) mayBePatient(generation uint32, lanes []int) bool {
	full := s.node.Format.Window()
	for _, lane := range lanes {
		if w := s.windows[lane]; w.size < full || generation-max(w.prompted, s.confirmed(lane)) >= full/2-1 {
			return false
		}
	}
	return true
}

// awaitsPatiently reports whether a lane's receiver may be holding back its acknowledgement of all that is in flight.
func (s *source) awaitsPatiently(lane int) bool {
	return s.inFlight(lane) > 0 && s.windows[lane].prompted <= s.confirmed(lane)
}

func (s *source) wasPatient(generation uint32) bool {
	return generation >= s.first && generation < s.end() && s.shares[generation-s.first].patient
}

// perishable reports whether the data is of no use to a receiver that gets it late.
func (s *source) perishable() bool { return s.maxAge > 0 || s.flow.carriesPackets() }

// SetMaxAge makes a source keep so little in flight that it arrives within the given time.
func (f *Flow) SetMaxAge(maxAge time.Duration) { f.source.maxAge = maxAge }

// Transit returns how long this source's latest generations took, from their offer to their acknowledgement.
func (f *Flow) Transit() time.Duration { return f.source.transit }

// UnconfirmedSince returns when the oldest generation was offered that some receiver still lacks, or Never.
func (f *Flow) UnconfirmedSince() time.Duration {
	if len(f.source.shares) == 0 {
		return local.Never
	}
	return f.source.shares[0].offeredAt
}
