package engine

import (
	"math"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// duty is what a node owes one lane in one generation: to send until the nodes
// after it hold, between them, all that it holds.
//
// It sends in bursts that fall a little short, asks the children what arrived,
// and sends again for the rest. So nearly every frame is needed by someone.
type duty struct {
	*role
	g       *generation
	covered rlnc.Span // known to be held further on
	reach   rlnc.Span // that, and what is held here
	// complete means that nothing more is expected from upstream.
	complete bool

	quietAt  time.Duration // when upstream's burst counts as over
	answerBy time.Duration // when the children have had time to answer
	doubts   []doubt       // about each child

	burst     int       // frames left in it
	planned   rlnc.Span // covered, and the frames of this burst
	fruitless float64   // frames that should have arrived since covered last grew

	statusDue bool
	repeats   float64 // statuses that should have arrived since reach last grew
}

// doubt is how much a child may hold that it has not told this node of.
type doubt struct {
	packets float64
	polls   float64 // since its last status
}

func newDuty(g *generation, r *role) *duty {
	d := &duty{role: r, g: g, doubts: make([]doubt, len(r.children))}
	if g.plan.Epoch > 1 && g.index-g.plan.Base < Window {
		for i := range d.doubts {
			d.doubts[i].packets = rlnc.Columns // it may have kept any of them
		}
	}
	return d
}

func (d *duty) need() int { return d.reach.Rank() - d.covered.Rank() }

func (d *duty) confirmed() bool { return d.g.index < d.g.progress[d.index].confirmed }

// pending reports whether there is something to send, now or after a wait.
func (d *duty) pending() bool {
	return d.need() > 0 && len(d.children) > 0 && d.g.ready && !d.confirmed() &&
		d.fruitless < fruitlessLimit+float64(d.need()) && d.g.sent < maxSent
}

// sendAt returns when a pending duty next polls or sends.
func (d *duty) sendAt() time.Duration {
	switch {
	case d.burst > 0:
		return 0
	case d.complete || d.g.hasOwn(&d.covered):
		return d.answerBy
	}
	return max(d.answerBy, d.quietAt)
}

func (d *duty) wake() time.Duration {
	switch {
	case d.owesStatus():
		return 0
	case d.pending():
		return d.sendAt()
	}
	return Never
}

// gain notes a new input.
func (d *duty) gain(in *input) {
	if !d.reach.Add(in.packet) {
		return
	}
	d.fruitless = 0
	d.grew()
	if in.header != nil {
		quality := d.g.Graph.Link(in.header.Sender, d.g.self).Data
		d.quietAt = d.g.now + 2*d.g.patience + d.g.slots(min(quietFrames/quality, maxQuiet))
	}
}

// relieve notes a packet that is held further on.
func (d *duty) relieve(packet []byte) {
	if !d.covered.Add(packet) {
		return
	}
	d.fruitless = 0
	if d.reach.Add(packet) {
		d.grew()
	}
	if d.burst > 0 {
		d.planned.Add(packet)
		d.burst = min(d.burst, d.burstLength())
	}
}

func (d *duty) grew() {
	d.repeats = 0
	if d.complete || !d.g.ready || d.g.whole(&d.reach)&d.carries != d.carries {
		return
	}
	// Saying so at once spares upstream the rest of its burst.
	d.complete, d.statusDue = true, d.reach.Rank() > d.g.ownCount()
	if len(d.worthAsking()) > 0 {
		d.answerBy = max(d.answerBy, d.g.now+d.g.patience)
	}
}

// hearParent notes an upstream frame, which the children may have overheard too.
func (d *duty) hearParent(parent frame.NodeID, poll bool) {
	for i, c := range d.children {
		if d.Feeds(parent, c.To) {
			d.doubts[i].packets += d.g.Graph.Link(parent, c.To).Data
		}
	}
	if poll {
		d.asked(parent)
	}
}

// worthAsking returns the children whose status would save more air than it takes to get.
func (d *duty) worthAsking() (children []int) {
	for i, c := range d.children {
		doubt := d.doubts[i]
		saving := min(doubt.packets, float64(d.need())) / 2 / d.heard
		// Without mixing, a guess at what is missing is nearly always wrong.
		if (saving > exchangeCost*c.exchanges || saving > 0 && d.need() > 1 && !d.g.plan.Mode.Mixes()) && doubt.polls < pollsPerTry*c.exchanges {
			children = append(children, i)
		}
	}
	return children
}

// burstLength is half a standard deviation short of what the need should take.
// Unmixed packets cannot stand in for each other, so each of those goes once.
func (d *duty) burstLength() int {
	need := float64(d.need())
	if need == 0 || !d.g.plan.Mode.Mixes() {
		return d.need()
	}
	return int(math.Ceil((need - math.Sqrt(need*(1-d.heard))/2 - 0.25) / d.heard))
}

// advance moves a pending duty on whose time has come. It returns a poll to
// send, or else leaves a burst under way.
func (d *duty) advance() *frame.Poll {
	if d.burst > 0 {
		return nil
	}
	if children := d.worthAsking(); len(children) > 0 {
		poll := &frame.Poll{Round: d.g.round(d.g.index)}
		for _, i := range children[:min(len(children), frame.MaxMembers)] {
			poll.Children = append(poll.Children, d.children[i].To)
			d.doubts[i].polls++
		}
		d.answerBy = d.g.now + d.g.patience
		return poll
	}
	d.burst, d.planned = d.burstLength(), d.covered.Vectors()
	return nil
}

// noteSent notes one of this node's frames, and reports whether it ends a burst.
func (d *duty) noteSent(packet frame.Packet) (last bool) {
	if d.covered.Contains(packet) {
		return false
	}
	for i, c := range d.children {
		d.doubts[i].packets += c.Data
	}
	if d.burst == 0 {
		return false
	}
	d.fruitless += d.heard
	d.planned.Add(packet)
	if d.burst--; d.burst > 0 && d.pending() {
		return false
	}
	d.burst, d.answerBy = 0, d.g.now+d.g.patience+d.g.Slot
	return true
}
