package station

import (
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/linkstate"
	"example.com/awdog/internal/protocol/local"
)

const (
	// A lost state directory explains no more renumbering than this. It is not final, since
	// anybody can replay the adverts of a node's earlier starts.
	renumberBurst  = 2
	renumberRefill = time.Minute
)

// Under version 2 drivers' queues are short, so answers come sooner. And a slot may be
// the channel's, of which collisions and feedback take a part.
const (
	quickLatency    = 4 * time.Millisecond
	quickReplySlots = 3
	sharedTurns     = 1.5
)

// senseLinks makes the station find its links by itself.
func (s *Station) senseLinks() {
	// The table's random choices must not repeat the node's.
	seed := s.config.Seed
	seed[len(seed)-1] ^= 1
	s.links = linkstate.New(linkstate.Config{
		Identity: s.node.Identity, Roster: s.node.Roster, Format: s.node.Format, Slot: s.node.Slot,
		Start: s.config.Start, Seed: seed, Nodes: s.config.Nodes,
	})
	s.node.Graph, s.node.RoundTrip, s.node.MinLatency, s.node.Turns = s.links.Graph, s.links.RoundTrip, local.HostLatency, 1
	s.node.Bearers = s.links.Bearers
	s.pacer = pacer{rate: s.config.Rate, frameSize: s.node.Format.Size()}
	if s.node.Format.Version2() {
		s.node.Turns, s.node.ReplySlots, s.node.MinLatency = sharedTurns, quickReplySlots, quickLatency
	}
}

// SettledAt returns when the links of the latest node to appear should be known.
func (s *Station) SettledAt() time.Duration {
	if s.links == nil {
		return 0
	}
	return s.links.SettledAt()
}

// settledFor returns when the links of this node, and of a flow's only receiver, should be known.
// Nodes that start elsewhere hold up nobody.
func (s *Station) settledFor(receivers ...frame.NodeID) time.Duration {
	if s.links == nil {
		return 0
	}
	at := s.links.SettledFor(s.node.Self())
	if len(receivers) == 1 {
		at = max(at, s.links.SettledFor(receivers[0]))
	}
	return at
}

func (s *Station) nextLinkFrame() ([]byte, frame.Class) {
	if s.links == nil {
		return nil, frame.NoFrame
	}
	if s.node.Now < s.linksWake() {
		return nil, frame.NoFrame
	}
	wire, class := s.links.Transmit(s.node.Now)
	if wire != nil {
		s.applyLinkChanges()
		s.adaptPace()
	}
	return wire, class
}

// linksWake holds a beacon back while the node yields. It would collide, and make its link look worse than data finds it.
func (s *Station) linksWake() time.Duration {
	const patience = 400 * time.Millisecond
	wake := s.links.Wake()
	if s.links.HasFollower() {
		return wake
	}
	return min(max(wake, s.node.Yielding.QuietUntil()), wake+patience)
}

// adaptPace follows what the node has measured of its channel.
func (s *Station) adaptPace() {
	s.node.ChannelSlot = s.links.ChannelSlot(s.node.Now)
	s.pacer.slot = s.node.ChannelSlot
	s.node.Slot = max(s.pacer.slot, s.links.Bearers.BasicAir(), s.config.slot())
	s.node.Courier.Slot = s.node.Slot
	s.gaugeStrain()
	const burstSlots = 8
	if s.node.Courier.BurstTime = 0; s.links.Busy(s.node.Now) {
		s.node.Courier.BurstTime = burstSlots * s.node.ChannelSlot
	}
}

func (s *Station) takeAdvert(control *frame.Control, advert *frame.Advert) {
	if s.links != nil {
		s.links.TakeAdvert(s.node.Now, control, advert)
		s.applyLinkChanges()
	}
}

func (s *Station) applyLinkChanges() {
	for _, change := range s.links.Changes() {
		switch change.Kind {
		case linkstate.Linked:
			s.node.Emit(event.Linked{Neighbour: change.Node})
			s.watch.Greet()
		case linkstate.Unlinked:
			s.node.Emit(event.Unlinked{Neighbour: change.Node})
		case linkstate.Started:
			s.watch.Restarted(change.Node)
			s.flows.Restarted(change.Node, change.Start)
		case linkstate.Redrawn:
			s.flows.Redrawn()
			clear(s.conduits.distances)
		case linkstate.Outdated:
			s.renumber(change.Start + 1)
		}
	}
}

// renumber moves this node's numbers past those of a start that the others remember, or they would ignore it.
func (s *Station) renumber(start uint32) {
	if !s.renumbers.Spend(s.node.Now, renumberBurst, renumberRefill) {
		s.node.Emit(event.Impersonated{})
		return
	}
	s.config.Start = start
	s.links.Renumber(s.node.Now, start)
	s.node.Courier.Serial = max(s.node.Courier.Serial, FirstSerial(start))
	s.node.Emit(event.Renumbered{Start: start})
}

// Greet makes a node on an ideal medium ask its neighbours for the proofs that it missed
// while it was away. A node that measures its links does so for each new one.
func (s *Station) Greet(now time.Duration) {
	s.node.Now = now
	s.watch.Greet()
}
