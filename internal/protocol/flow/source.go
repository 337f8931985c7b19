package flow

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
)

const (
	// Lanes that keep in step share their frames, so the others wait for one that is behind.
	// They do so only while it has moved within the hold time, and is within one and a half windows.
	holdSlots = 256
	minHold   = time.Second

	// A source keeps this much for a lane that has fallen behind. Past it, the others wait again.
	maxKeptBytes  = 16 << 20
	maxKeptShares = 4096
)

// source keeps a node's own data until every receiver has confirmed it, and lets each lane
// have a window of generations.
type source struct {
	node      *local.Node
	flow      *Flow
	forwarder *forward.Forwarder

	index   int      // among the flow's sources
	first   uint32   // the generation of shares[0]
	shares  []share  // not confirmed by every receiver yet
	kept    int      // bytes in them
	closed  bool     // the last share is among them, or was
	full    bool     // the latest share left no room for another
	windows []window // for each lane
	holdEnd time.Duration

	encrypter *encrypter // nil under version 1

	hops, treeSize  int           // of the longest lane, and of a manifest's route
	slowestHop      time.Duration // the air of a packet there, with its repeats; 0 if that is not known
	lonesPaidAt     time.Duration // when the air that lone packets have had is within their share
	maxAge, transit time.Duration
	timed           uint32 // generations that some receiver has confirmed, and so have counted for the transit
}

// window is how far a source has got with one lane.
type window struct {
	next     uint32 // the first generation with no manifest under this plan
	released uint32 // the same under any plan
	prompted uint32 // one past the latest generation whose acknowledgement has to come at once
	toldEnd  bool   // under this plan
	size     uint32 // it opens slowly after trouble, so that a bad plan wastes little
	// movedAt is when the receiver last confirmed something, or had nothing to confirm.
	movedAt time.Duration
}

func newSource(f *Flow, index int) *source {
	s := &source{node: f.node, flow: f, forwarder: f.Forwarder, index: index, holdEnd: local.Never}
	s.windows = slices.Repeat([]window{{size: 1, movedAt: f.node.Now}}, len(f.Spec().Receivers))
	if f.node.Format.Version2() {
		s.encrypter = newEncrypter(f)
	}
	return s
}

// Offer hands over this source's share of the next generation, within the Room. The flow keeps data.
func (f *Flow) Offer(data []byte, last bool) {
	s := f.source
	for lane := range s.windows {
		if s.confirmed(lane) >= s.end() {
			s.windows[lane].movedAt = f.node.Now
		}
	}
	data = s.encrypt(data, last)
	s.shares, s.closed = append(s.shares, share{data: data, lone: s.goesAlone(len(data)), roomy: s.leavesRoom(len(data)), offeredAt: f.node.Now}), last
	s.kept += len(data)
	f.rouse()
	f.countLoad()
	s.full = f.Room() == 0
	s.release()
}

// Unconfirmed returns how many of the offered generations some receiver still lacks.
func (f *Flow) Unconfirmed() int { return len(f.source.shares) }

func (s *source) end() uint32 { return s.first + uint32(len(s.shares)) }

// confirmed returns the first of this source's generations that a lane's receiver lacks.
func (s *source) confirmed(lane int) uint32 {
	return min(s.forwarder.Progress[lane].Confirmed, s.end())
}

// lanes yields those that still need data.
func (s *source) lanes(yield func(int) bool) {
	for _, r := range s.forwarder.Roles {
		if !s.forwarder.Progress[r.Index].Done && !yield(r.Index) {
			return
		}
	}
}

// inFlight returns how many generations a lane has been given under this plan, and not confirmed.
func (s *source) inFlight(lane int) int {
	return max(int(s.windows[lane].next)-int(s.confirmed(lane)), 0)
}

// packets returns how many a generation has. What other sources add is not known here.
func (s *source) packets(generation uint32) int {
	if len(s.flow.Spec().Sources) > 1 || generation < s.first || generation >= s.end() {
		return forward.GenerationSize
	}
	if share := s.shares[generation-s.first]; !share.lone {
		return s.node.Format.Packets(len(share.data), share.roomy)
	}
	return 0
}

func (s *source) holdTime() time.Duration { return max(minHold, s.node.Slots(holdSlots)) }

// holdUntil returns when the others stop waiting for a lane. A receiver's first answer
// takes no data, so it has half the time.
func (s *source) holdUntil(lane int) time.Duration {
	w := &s.windows[lane]
	if w.released == 0 && !s.forwarder.Progress[lane].HasPlan {
		return w.movedAt + s.holdTime()/2
	}
	return w.movedAt + s.holdTime()
}

// restart follows a new plan. A lane that was moving keeps its window.
func (s *source) restart() {
	s.countHops()
	s.timeHops()
	for lane := range s.windows {
		w := &s.windows[lane]
		w.next, w.toldEnd = 0, false
		if s.node.Now > w.movedAt+s.holdTime() || s.forwarder.Plan.Hunt {
			w.size = 1
		}
	}
}

// advanced notes that a lane's receiver has confirmed more generations.
func (s *source) advanced(lane int, generations uint32) {
	s.timeHops()
	w := &s.windows[lane]
	if newest := s.confirmed(lane); newest > max(s.first, s.timed) && !s.shares[newest-1-s.first].patient {
		// One generation that waited out an outage says little about the next.
		took := min(s.node.Now-s.shares[newest-1-s.first].offeredAt, cmp.Or(s.maxAge, s.holdTime()))
		s.transit, s.timed = s.transit+(took-s.transit)/4, newest
	}
	w.size, w.movedAt = min(w.size+min(generations, s.node.Format.Window()), s.node.Format.Window()), s.node.Now
}

// release drops the confirmed shares, and starts the generations that the windows allow.
func (s *source) release() {
	f, plan := s.forwarder, s.forwarder.Plan
	s.holdEnd = local.Never
	if len(f.Roles) == 0 {
		return
	}
	s.dropConfirmed()
	for lane := range s.lanes {
		s.windows[lane].next = max(s.windows[lane].next, s.confirmed(lane), s.first)
	}
	for lane := range s.lanes {
		// Screening for a manifest can convict a relay, and so end this plan.
		for f.Plan == plan && s.mayStart(lane) {
			s.start(s.windows[lane].next)
		}
		if f.Plan != plan {
			return
		}
		s.repeatEnd(lane)
	}
}

func (s *source) dropConfirmed() {
	needed := s.end()
	for lane := range s.lanes {
		needed = min(needed, s.confirmed(lane))
	}
	for s.first < needed {
		s.kept -= len(s.shares[0].data)
		s.shares[0] = share{}
		s.first, s.shares = s.first+1, s.shares[1:]
	}
	s.flow.countLoad()
}

// hasWindow reports whether a lane can take a generation. A receiver's first
// acknowledgement under a plan says what it has kept from earlier ones.
func (s *source) hasWindow(lane int, generation, size uint32) bool {
	return s.forwarder.Progress[lane].HasPlan && generation < s.confirmed(lane)+size
}

func (s *source) mayStart(lane int) bool {
	next := s.windows[lane].next
	if next >= s.end() || !s.hasWindow(lane, next, s.windows[lane].size) {
		return false
	}
	// Fresh data waits for nobody.
	if s.perishable() {
		return true
	}
	for other := range s.lanes {
		w := &s.windows[other]
		behind := w.next <= next && !s.hasWindow(other, next, s.node.Format.Window())
		if until := s.holdUntil(other); behind && s.node.Now < until && next < s.confirmed(other)+s.node.Format.Window()*3/2 {
			s.holdEnd = min(s.holdEnd, until)
			return false
		}
	}
	return true
}

// start sends a generation's manifest along every lane whose turn it is.
func (s *source) start(generation uint32) {
	var turns []int
	for lane := range s.lanes {
		if s.windows[lane].next == generation && s.hasWindow(lane, generation, s.node.Format.Window()) {
			turns = append(turns, lane)
		}
	}
	share, last := &s.shares[generation-s.first], s.closed && generation == s.end()-1
	share.patient = share.lone && !last && s.mayBePatient(generation, turns)
	var lanes []route.Lane
	afterChange := false
	for _, lane := range turns {
		w := &s.windows[lane]
		// The wait for a patient share is no part of the wait for this one.
		if s.flow.lead != nil && (s.inFlight(lane) == 0 || !share.patient && s.awaitsPatiently(lane)) {
			s.flow.lead.expectProgress(lane)
		}
		// The members may hold packets of it from an earlier plan.
		afterChange = afterChange || generation < w.released
		w.next, w.released = generation+1, max(w.released, generation+1)
		w.toldEnd = s.closed && w.next == s.end()
		if !share.patient {
			w.prompted = w.next
		}
		lanes = append(lanes, s.forwarder.Lanes[lane])
	}
	s.announceShare(lanes, generation, afterChange)
}

// announceShare sends the manifest of a generation that the source still keeps.
func (s *source) announceShare(lanes []route.Lane, generation uint32, afterChange bool) {
	share, last := &s.shares[generation-s.first], s.closed && generation == s.end()-1
	manifest := &frame.Manifest{Round: s.forwarder.Round(generation), Last: last}
	if share.lone {
		manifest.Lone, manifest.Patient = share.data, share.patient
		s.announceLone(lanes, manifest)
		return
	}
	manifest.Length, manifest.Seal = uint32(len(share.data)), s.flow.Spec().Seal(s.node.Self(), generation, last, share.data)
	manifest.Roomy = share.roomy
	s.forwarder.Describe(manifest, afterChange || s.sharesAfterChange(generation))
	s.flow.announce(lanes, manifest)
}

// announceLone spares the members beside the best paths, unless they need the manifest to mix another source's packets.
func (s *source) announceLone(lanes []route.Lane, manifest *frame.Manifest) {
	spec := s.flow.Spec()
	if len(spec.Sources) > 1 {
		s.flow.announce(lanes, manifest)
		return
	}
	s.flow.announce(lanes, manifest, spec.Receivers...)
}

// sharesAfterChange reports whether another source may have sent packets of a generation
// under an earlier plan. Those can be screened only if all sources give fingerprints.
func (s *source) sharesAfterChange(generation uint32) bool {
	if len(s.flow.Spec().Sources) == 1 || s.forwarder.Plan.Epoch == 1 {
		return false
	}
	return slices.ContainsFunc(s.forwarder.Progress, func(p forward.Progress) bool { return generation-p.Resumed < s.node.Format.Window() })
}

// repeatEnd tells the new members of a lane that this source has ended, while other sources go on.
func (s *source) repeatEnd(lane int) {
	w := &s.windows[lane]
	if !s.closed || w.toldEnd || w.next < s.end() || !s.forwarder.Progress[lane].HasPlan {
		return
	}
	w.toldEnd = true
	// A member's first manifest stands, and it may be on a lane that still needs this generation.
	if len(s.shares) > 0 {
		s.announceShare(s.forwarder.Lanes[lane:lane+1], s.end()-1, true)
		return
	}
	s.flow.announce(s.forwarder.Lanes[lane:lane+1], &frame.Manifest{Round: s.forwarder.Round(s.end() - 1), Last: true})
}

// payloads yields this source's pieces of a generation, each with its column.
func (s *source) payloads(generation uint32) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		if generation < s.first || generation >= s.end() {
			return
		}
		column, _ := s.flow.Spec().Columns(s.index)
		share := s.shares[generation-s.first]
		if share.lone {
			return
		}
		for payload := range slices.Chunk(share.data, s.node.Format.Stride(len(share.data), share.roomy)) {
			if !yield(column, payload) {
				return
			}
			column++
		}
	}
}
