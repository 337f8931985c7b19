package station

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

const (
	upkeepTime = time.Second
	minExpiry  = 3 * time.Minute // of a flow that does not move
	// maxNoticeRun is how many of the courier's frames in a row go ahead of data. Its shares
	// are of the node's rate, and a crowded channel may give the node no more than those.
	maxNoticeRun = 8
)

// Transmit returns the next frame to put on the air, or nil. The caller must not change
// the bytes, and they may change at the next call.
func (s *Station) Transmit(now time.Duration) ([]byte, frame.Class) {
	s.advance(now)
	s.departures = nil
	s.node.Audience.Reset()
	if now < s.sendAt() {
		return nil, frame.NoFrame
	}
	s.tend()
	wire, class := s.next()
	if wire != nil {
		s.pacer.sent(now, len(wire), s.steer(class, len(wire)))
	}
	return wire, class
}

// sendAt returns the time before which no frame may leave.
func (s *Station) sendAt() time.Duration {
	if s.links != nil && s.links.HasFollower() {
		return 0
	}
	return s.pacer.sendAt()
}

// advance sets the time, and lets go of the disputes that it has outlived.
func (s *Station) advance(now time.Duration) {
	s.node.Now = now
	if now >= s.fadeAt {
		s.fadeAt = now + upkeepTime
		s.node.Ledger.Fade(now)
	}
}

// tend does the work whose time has come, other than sending.
func (s *Station) tend() {
	// Rousing ahead of time keeps these walks a second apart.
	if s.node.Now >= min(s.upkeepAt, s.conduits.wake()) {
		s.rouseConduits(s.node.Now + upkeepTime)
	}
	if s.node.Now >= s.upkeepAt {
		s.upkeepAt = s.node.Now + upkeepTime
		s.flows.Expire(max(minExpiry, 5*s.config.Grace))
		s.streams = slices.DeleteFunc(s.streams, (*Stream).retire)
		s.sweepConduits()
		for _, stream := range s.streams {
			stream.reviewReceivers()
		}
	}
	for _, stream := range s.streams {
		stream.tend()
	}
	s.tendOutgoing()
	s.streams = slices.DeleteFunc(s.streams, (*Stream).rest)
	s.watch.ExpireChallenges()
	s.flows.Tend()
}

// next returns the most urgent frame.
func (s *Station) next() ([]byte, frame.Class) {
	if wire, class := s.nextLinkFrame(); wire != nil {
		return wire, class
	}
	if rumour := s.watch.DueRumour(); rumour != nil {
		return s.node.Encode(rumour), frame.ControlFrame
	}
	if s.noticeRun >= maxNoticeRun {
		if wire, class := s.nextOfFlows(); wire != nil {
			return wire, class
		}
	}
	if wire := s.node.Courier.Transmit(s.node.Now); wire != nil {
		s.noticeRun++
		return wire, frame.ControlFrame
	}
	return s.nextOfFlows()
}

func (s *Station) nextOfFlows() ([]byte, frame.Class) {
	s.noticeRun = 0
	return s.flows.Transmit()
}

// Wake returns the time from which Transmit has work, if nothing is heard before.
func (s *Station) Wake() time.Duration {
	wake := min(s.workWake(), s.watch.GossipWake())
	if s.links != nil {
		wake = min(wake, s.linksWake())
	}
	return max(wake, s.sendAt())
}

// Busy reports whether the station has more to do than to measure its links and spread old news.
func (s *Station) Busy() bool { return s.workWake() != Never }

// Spreading reports whether the station has yet to offer, fetch or pass on a proof or another notice.
func (s *Station) Spreading() bool { return min(s.watch.GossipWake(), s.node.Courier.Wake()) != Never }

func (s *Station) workWake() time.Duration {
	wake := min(s.node.Courier.Wake(), s.watch.ChallengeWake(), s.flows.Wake(), s.conduits.wake())
	for _, o := range s.outgoing {
		wake = min(wake, o.wake())
	}
	for _, stream := range s.streams {
		wake = min(wake, stream.wake())
	}
	return wake
}

// Leave cancels all that the node is sending. The next calls of Transmit tell the receivers.
func (s *Station) Leave(now time.Duration) {
	s.rouseConduits(Never)
	for _, o := range s.outgoing {
		o.Cancel(now)
	}
	s.streams, s.conduits, s.pacer = nil, conduits{}, pacer{}
}
