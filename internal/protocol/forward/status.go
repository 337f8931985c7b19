package forward

import (
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// maxRepeats is how many statuses should have arrived, before a node stops repeating one.
const maxRepeats = 30

// about returns the generation that a neighbour's poll or status is about, or nil if it does not count.
func (f *Forwarder) about(control *frame.Control, round frame.Round) *Generation {
	// Under another plan, the nodes after the signer are others.
	if round.Epoch != f.Plan.Epoch {
		return nil
	}
	if !f.HasMember(control.Signer) {
		return nil
	}
	// A forged status would stop a parent from sending.
	if !control.Authentic(f.node.Roster) {
		return nil
	}
	return f.open(round.Generation)
}

// TakePoll makes a status due, if a parent asks this node for one.
func (f *Forwarder) TakePoll(control *frame.Control, poll *frame.Poll) {
	if !slices.Contains(poll.Children, f.node.Self()) {
		return
	}
	g := f.about(control, poll.Round)
	if g == nil {
		return
	}
	for _, s := range g.senders {
		if s.role.Lane.Feeds(control.Signer, f.node.Self()) {
			s.polled(control.Signer)
		}
	}
}

func (s *sender) polled(parent frame.NodeID) {
	if s.statusDue {
		return
	}
	// So many like it went out that the poll must be a replay.
	if s.repeats >= maxRepeats {
		return
	}
	s.statusDue = true
	s.repeats += s.node.Graph.Link(s.node.Self(), parent).Control
}

func (s *sender) owesStatus() bool { return s.statusDue && (s.generation.ready || s.confirmed()) }

// status returns the space that the lane no longer needs from the parents.
func (s *sender) status() *rlnc.Span {
	g := s.generation
	if s.confirmed() || s.role.Lane.Receiver == s.node.Self() && g.Flow.owner.Decoded(g.Index) {
		return rlnc.Everything()
	}
	return &s.reach
}

// DueStatus returns the next status to send, or nil. One serves all lanes for which it is the same.
func (f *Forwarder) DueStatus() *frame.Status {
	if f.Paused {
		return nil
	}
	for _, g := range f.generations {
		at := slices.IndexFunc(g.senders, (*sender).owesStatus)
		if at < 0 {
			continue
		}
		held := g.senders[at].status()
		status := &frame.Status{Round: f.Round(g.Index), Held: *held, WantsBursts: f.WantsBursts()}
		for _, s := range g.senders {
			if s.status().Equal(held) {
				status.Lanes.Add(s.role.Index)
				s.statusDue = false
				f.node.Audience.Add(s.role.parents...)
				f.node.Audience.Unanswered = f.node.Audience.Unanswered || s.repeats > 1
			}
		}
		f.node.Format.Fit(status)
		return status
	}
	return nil
}

// TakeStatus notes what a node further on holds.
func (f *Forwarder) TakeStatus(control *frame.Control, status *frame.Status) {
	// This spares the signature of a status from further back, which has no news for the node.
	furtherOn := func(r *Role) bool { return r.Lane.Covers(control.Signer, f.node.Self()) }
	if f.Find(status.Generation) != nil && !slices.ContainsFunc(f.Roles, furtherOn) {
		return
	}
	g := f.about(control, status.Round)
	if g == nil {
		return
	}
	for _, s := range g.senders {
		if status.Lanes.Has(s.role.Index) {
			s.takeStatus(control.Signer, status)
		}
	}
}

func (s *sender) takeStatus(from frame.NodeID, status *frame.Status) {
	// What a node further back holds has yet to cross this one.
	if !s.role.Lane.Covers(from, s.node.Self()) {
		return
	}
	if status.WantsBursts {
		s.generation.Flow.burstsUntil = s.node.Now + burstRequestTime
	}
	held := &status.Held
	if from == s.role.Lane.Next(s.node.Self()) {
		s.measureHop(from, held.Rank())
	}
	for _, row := range held.Rows() {
		s.acknowledge(row)
	}
	if i := slices.IndexFunc(s.role.children, func(c child) bool { return c.link.To == from }); i >= 0 {
		s.children[i] = childState{}
	}
	if len(s.worthAsking()) == 0 {
		s.answerBy = 0
	}
}

// measureHop compares what the next hop has gained with what it was sent. That shows the
// losses only if it still lacks something, for otherwise some frames were of no use to it.
func (s *sender) measureHop(next frame.NodeID, held int) {
	if s.node.Bearers != nil && s.burst == 0 && !s.generation.signed.waiting() && held >= s.heldOn && held < s.reach.Rank() {
		s.node.Bearers.TakeBurst(s.node.Now, next, s.sentOn, held-s.heldOn)
	}
	s.sentOn, s.heldOn = 0, held
}
