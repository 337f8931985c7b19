package engine

import (
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
)

// current returns the generation that a neighbour's message is about, under this node's plan.
func (n *Node) current(control *frame.Control, round frame.Round) *generation {
	f := n.flow(round.Flow)
	if f == nil || round.Epoch != f.plan.Epoch || !slices.Contains(f.members, control.Signer) || !control.Authentic(n.Roster) {
		return nil
	}
	return f.open(round.Generation)
}

func (n *Node) receivePoll(control *frame.Control, poll *frame.Poll) {
	if !slices.Contains(poll.Children, n.self) {
		return
	}
	if g := n.current(control, poll.Round); g != nil {
		for _, d := range g.duties {
			if d.Feeds(control.Signer, n.self) {
				d.asked(control.Signer)
			}
		}
	}
}

// asked makes a status due, unless so many like it went out that the poll must be a replay.
func (d *duty) asked(parent frame.NodeID) {
	if !d.statusDue && d.repeats < repeatLimit {
		d.statusDue = true
		d.repeats += d.g.Graph.Link(d.g.self, parent).Control
	}
}

func (d *duty) owesStatus() bool { return d.statusDue && (d.g.ready || d.confirmed()) }

// status returns the space that the lane no longer needs from upstream.
func (d *duty) status() *rlnc.Span {
	if d.confirmed() || d.Receiver == d.g.self && d.g.sink.has(d.g.index) {
		return rlnc.Everything()
	}
	return &d.reach
}

// dueStatus returns the next status to send. One serves all lanes for which it is the same.
func (f *flow) dueStatus() *frame.Status {
	if f.paused {
		return nil
	}
	for _, g := range f.generations {
		at := slices.IndexFunc(g.duties, (*duty).owesStatus)
		if at < 0 {
			continue
		}
		held := g.duties[at].status()
		status := &frame.Status{Round: f.round(g.index), Held: *held}
		for _, d := range g.duties {
			if d.status().Equal(held) {
				status.Lanes.Add(d.index)
				d.statusDue = false
			}
		}
		return status
	}
	return nil
}

func (n *Node) receiveStatus(control *frame.Control, status *frame.Status) {
	g := n.current(control, status.Round)
	if g == nil {
		return
	}
	for _, d := range g.duties {
		if !status.Lanes.Has(d.index) || !d.Relieves(control.Signer, n.self) {
			continue
		}
		for _, row := range status.Held.Rows() {
			d.relieve(row)
		}
		if i := slices.IndexFunc(d.children, func(c child) bool { return c.To == control.Signer }); i >= 0 {
			d.doubts[i] = doubt{}
		}
		if len(d.worthAsking()) == 0 {
			d.answerBy = 0
		}
	}
}
