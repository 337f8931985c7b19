package forward

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

// Nodes can differ in these and still talk.
const (
	quietFrames  = 12  // of a parent's missed in a row, which mean that its burst is over
	maxQuiet     = 400 // slots, however bad the link
	exchangeCost = 0.3 // of a poll and its status, in data frames
	pollsPerTry  = 10  // a child gets this many times the polls that should reach it
	// maxUnacknowledged is how many frames should have arrived, with no word of it, before a node rests.
	maxUnacknowledged = 20
)

// sender sends one generation on one lane, until the nodes after this one hold,
// between them, all that it holds.
//
// It sends in bursts that fall a little short, asks the children what arrived,
// and sends again for the rest. So nearly every frame is needed by someone.
type sender struct {
	node       *local.Node
	generation *Generation
	role       *Role

	acknowledged rlnc.Span // known to be held further on
	reach        rlnc.Span // that, and what is held here
	complete     bool      // nothing more is expected from the parents

	quietAt  time.Duration // when the parents' bursts count as over
	answerBy time.Duration // when the children have had time to answer
	children []childState  // in the order of the role's

	burst          int       // frames left in it
	planned        rlnc.Span // what is acknowledged, and the frames of this burst
	unacknowledged float64   // frames that should have arrived since acknowledged last grew

	sentOn, heldOn int // frames sent since the next hop's last status, and the rank in that

	statusDue bool
	repeats   float64 // statuses that should have arrived since reach last grew
}

// childState counts from a child's last status.
type childState struct {
	unreported float64 // packets that it may have received since
	polls      float64
}

func newSender(g *Generation, r *Role) *sender {
	s := &sender{node: g.node, generation: g, role: r, children: make([]childState, len(r.children))}
	// A child may have kept any of the packets from the plan before.
	if g.Flow.Plan.Epoch > 1 && g.Index-g.Flow.Progress[r.Index].Resumed < g.node.Format.Window() {
		for i := range s.children {
			s.children[i].unreported = rlnc.Columns
		}
	}
	return s
}

// need returns how many packets the nodes further on lack.
func (s *sender) need() int { return s.reach.Rank() - s.acknowledged.Rank() }

// confirmed reports whether the lane's receiver has the generation.
func (s *sender) confirmed() bool {
	return s.generation.Index < s.generation.Flow.Progress[s.role.Index].Confirmed
}

func (s *sender) replyTime() time.Duration { return s.node.ReplyTime(s.role.peers...) }

func (s *sender) mixes() bool { return s.generation.Flow.Plan.Mode.Mixes() }

// pending reports whether there is something to send, now or after a wait.
func (s *sender) pending() bool {
	if s.need() == 0 || len(s.children) == 0 || !s.generation.ready || s.confirmed() {
		return false
	}
	// The generation is here for another lane, which is further on.
	p := s.generation.Flow.Progress[s.role.Index]
	if p.Done || s.generation.Index-p.Confirmed >= s.node.Format.Window() {
		return false
	}
	// A receiver that has gone must not take the air from the others again under each plan.
	if !p.HasPlan {
		return false
	}
	// Children that never acknowledge must not keep the node on the air.
	if s.unacknowledged >= maxUnacknowledged+float64(s.need()) {
		return false
	}
	return s.generation.sent < maxSent
}

// sendAt returns when a pending sender next polls or sends.
func (s *sender) sendAt() time.Duration { return max(s.readyAt(), s.node.Yielding.Until()) }

func (s *sender) readyAt() time.Duration {
	if s.burst > 0 {
		return 0
	}
	if s.complete || !s.acknowledged.Determines(s.generation.ownColumns()) {
		return s.answerBy
	}
	// A relay waits for the rest of a generation, so that its frames mix more of it.
	return max(s.answerBy, s.quietAt)
}

func (s *sender) wake() time.Duration {
	switch {
	case s.owesStatus():
		return 0
	case s.pending():
		return s.sendAt()
	}
	return local.Never
}

// gain notes a new input.
func (s *sender) gain(in *input) {
	if !s.reach.Add(in.packet) {
		return
	}
	s.unacknowledged = 0
	s.grew()
	if in.header != nil {
		quality := s.node.Graph.Link(in.header.Sender, s.node.Self()).Data
		s.quietAt = s.node.Now + 2*s.replyTime() + s.node.Slots(min(quietFrames/quality, maxQuiet))
	}
}

// acknowledge notes a packet that is held further on.
func (s *sender) acknowledge(packet []byte) {
	if !s.acknowledged.Add(packet) {
		return
	}
	s.unacknowledged = 0
	if s.reach.Add(packet) {
		s.grew()
	}
	if s.burst > 0 {
		s.planned.Add(packet)
		s.burst = min(s.burst, s.burstLength())
	}
}

// grew follows each growth of reach.
func (s *sender) grew() {
	g := s.generation
	s.repeats = 0
	if s.complete || !g.ready || g.whole(&s.reach)&s.role.carries != s.role.carries {
		return
	}
	// Saying so at once spares the parents the rest of their bursts.
	_, own := g.ownColumns()
	s.complete, s.statusDue = true, s.reach.Rank() > own
	if len(s.worthAsking()) > 0 {
		s.answerBy = max(s.answerBy, s.node.Now+s.replyTime())
	}
}

// hearParent notes a parent's frame, which the children may have overheard too.
func (s *sender) hearParent(parent frame.NodeID, poll bool) {
	for i, c := range s.role.children {
		if s.role.Lane.Feeds(parent, c.link.To) {
			s.children[i].unreported += s.node.Graph.Overheard(parent, s.role.Lane.Next(parent), c.link.To)
		}
	}
	if poll {
		s.polled(parent)
	}
}

// worthAsking returns the children whose status would save more air than it takes to get.
func (s *sender) worthAsking() (children []int) {
	for i, c := range s.role.children {
		state := s.children[i]
		if state.polls >= pollsPerTry*c.exchanges {
			continue
		}
		saving := min(state.unreported, float64(s.need())) / 2 / s.role.heard
		// Without mixing, a guess at what is missing is nearly always wrong.
		mustKnow := !s.mixes() && saving > 0 && s.need() > 1
		if mustKnow || saving > exchangeCost*c.exchanges {
			children = append(children, i)
		}
	}
	return children
}

// burstLength is half a standard deviation short of what the need should take.
// Unmixed packets cannot stand in for each other, so each of those goes once.
func (s *sender) burstLength() int {
	need, heard := float64(s.need()), s.role.heard
	if need == 0 || !s.mixes() {
		return s.need()
	}
	// The plan knew only an advert, which may be of another bearer.
	if s.node.Bearers != nil {
		heard = max(heard, s.node.Bearers.Share(s.role.Lane.Next(s.node.Self())))
	}
	// Hellos meet collisions that a burst is spared, and an answer costs little time here.
	if s.node.ChannelSlot > 0 {
		heard = math.Sqrt(heard)
	}
	return int(math.Ceil((need - math.Sqrt(need*(1-heard))/2 - 0.25) / heard))
}

// advance moves on a pending sender whose time has come. It returns a poll to
// send, or else leaves a burst under way.
func (s *sender) advance() *frame.Poll {
	if s.burst > 0 {
		return nil
	}
	children := s.worthAsking()
	if len(children) == 0 {
		s.burst, s.planned = s.burstLength(), s.acknowledged.Vectors()
		return nil
	}
	poll := &frame.Poll{Round: s.generation.Flow.Round(s.generation.Index)}
	for _, i := range children[:min(len(children), s.node.Format.ListRoom(2, frame.MaxMembers))] {
		poll.Children = append(poll.Children, s.role.children[i].link.To)
		s.children[i].polls++
		s.node.Audience.Unanswered = s.node.Audience.Unanswered || s.children[i].polls > 1
	}
	s.node.Audience.Add(poll.Children...)
	s.answerBy = s.node.Now + s.replyTime()
	return poll
}

// unanswered reports whether more frames should have arrived than were needed, with no word of any.
func (s *sender) unanswered() bool {
	const slack = 4
	return s.unacknowledged > float64(s.need())+slack
}

// firstNew returns the place of the first input that the burst has not covered yet, or -1.
func (s *sender) firstNew(inputs []*input) int {
	return slices.IndexFunc(inputs, func(in *input) bool { return !s.planned.Contains(in.packet) })
}

// noteSent notes one of this node's frames, and reports whether it ends a burst.
func (s *sender) noteSent(packet frame.Packet) (last bool) {
	if s.acknowledged.Contains(packet) {
		return false
	}
	s.sentOn++
	for i, c := range s.role.children {
		s.children[i].unreported += c.link.Data
	}
	if s.burst == 0 {
		return false
	}
	s.unacknowledged += s.role.heard
	s.planned.Add(packet)
	s.burst--
	if s.burst > 0 && s.pending() {
		return false
	}
	s.burst = 0
	s.awaitAnswers()
	return true
}

// awaitAnswers gives the children time to answer a frame that leaves now.
func (s *sender) awaitAnswers() { s.answerBy = s.node.Now + s.replyTime() + s.node.Slot }
