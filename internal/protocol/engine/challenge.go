package engine

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/trust"
)

// inquiry holds a node's challenges, and its dealings with those of others.
type inquiry struct {
	open  []*challenge // at most one to each relay
	peers map[frame.NodeID]*peer
}

type challenge struct {
	header   *frame.Header
	sources  []frame.NodeID // of its flow
	inputs   []*frame.Data  // nil until shown
	deadline time.Duration
}

// peer limits the requests between this node and one neighbour, since an answer takes much air.
type peer struct {
	asked, answered, reminded, served reliable.Allowance
}

func (q *inquiry) peer(node frame.NodeID) *peer {
	if q.peers == nil {
		q.peers = make(map[frame.NodeID]*peer)
	}
	if q.peers[node] == nil {
		q.peers[node] = new(peer)
	}
	return q.peers[node]
}

func (q *inquiry) to(relay frame.NodeID) *challenge {
	if i := slices.IndexFunc(q.open, func(c *challenge) bool { return c.header.Sender == relay }); i >= 0 {
		return q.open[i]
	}
	return nil
}

func (q *inquiry) close(relay frame.NodeID) {
	q.open = slices.DeleteFunc(q.open, func(c *challenge) bool { return c.header.Sender == relay })
}

func (q *inquiry) wake() time.Duration {
	wake := Never
	for _, c := range q.open {
		wake = min(wake, c.deadline)
	}
	return wake
}

// answerTime is how long a neighbour has to answer a notice with others.
func (n *Node) answerTime(neighbour frame.NodeID) time.Duration {
	return time.Duration(answerTries*min(n.Graph.Exchanges(n.self, neighbour), 1e4)) * n.longestPatience()
}

// challenge asks a relay to show the inputs of a frame that looks polluted.
func (g *generation) challenge(header *frame.Header, alarmed bool) {
	relay := header.Sender
	if !g.Defence.proves() || len(header.Inputs) == 0 || g.inquiry.to(relay) != nil || math.IsInf(g.Graph.Exchanges(g.self, relay), 1) {
		return
	}
	// The relay may be further on, and have retired a generation that is old here.
	if base := g.base(); g.index < base && base-g.index > Window/2 || g.forgotten(header) {
		return
	}
	// Half of what a relay answers, so that an honest one is never asked too often.
	if _, shunned := g.ledger.Accusation(g.self, relay); shunned || !g.inquiry.peer(relay).asked.Spend(g.now, answerBurst/2, g.slots(answerRefill)) {
		return
	}
	g.watcher.Clear(relay)
	c := &challenge{header: header.Clone(), sources: g.plan.Flow.Sources, inputs: exactOf(g.cited(header))}
	c.deadline = g.now + g.answerTime(relay)
	notice := &frame.Challenge{Header: *header}
	var parents []frame.NodeID
	for i, input := range c.inputs {
		if input == nil {
			notice.Wanted.Add(i)
			parents = append(parents, header.Inputs[i].Sender)
		} else {
			c.inputs[i] = input.Clone() // the answer may come after the generation has retired
		}
	}
	g.emit(Challenged{relay, alarmed})
	g.inquiry.open = append(g.inquiry.open, c)
	if notice.Wanted != 0 {
		g.courier.Post(notice, frame.Tree{{Node: relay}})
	}
	if !alarmed {
		// A parent that missed this header can convict even if the relay stays silent.
		g.courier.Post(notice, g.Graph.Tree(g.self, parents, g.avoiding(relay)))
	}
	g.weigh(c)
}

func (n *Node) receiveChallenge(origin frame.NodeID, c *frame.Challenge) {
	f := n.flow(c.Header.Flow)
	if f == nil || !c.Header.Authentic(n.Roster) {
		return
	}
	g := f.find(c.Header.Generation)
	switch {
	case g == nil:
	case c.Header.Sender != n.self:
		if n.Defence.proves() { // at any check rate, since this takes no listening
			g.examine(&c.Header)
		}
	case n.inquiry.peer(origin).answered.Spend(n.now, answerBurst, n.slots(answerRefill)):
		for i, input := range exactOf(g.cited(&c.Header)) {
			if input != nil && c.Wanted.Has(i) {
				n.courier.Post(&frame.Exhibit{Data: *input}, frame.Tree{{Node: origin}})
			}
		}
	}
}

func (n *Node) receiveExhibit(origin frame.NodeID, exhibit *frame.Exhibit) {
	c := n.inquiry.to(origin)
	if c != nil && len(exhibit.Packet) == n.Format.PacketSize() && exhibit.Covers(exhibit.Packet) && trust.Place(c.header, c.inputs, &exhibit.Data) {
		n.weigh(c)
	}
}

// weigh settles a challenge if the inputs shown so far allow.
func (n *Node) weigh(c *challenge) {
	relay := c.header.Sender
	madeUp := func(input *frame.Data) bool {
		return input != nil && (len(input.Inputs) == 0 && !slices.Contains(c.sources, input.Sender) || !input.Authentic(n.Roster))
	}
	switch proof, lie := trust.Shown(c.header, c.inputs); {
	case proof != nil:
		n.prove(proof, lie)
	case slices.ContainsFunc(c.inputs, madeUp): // which takes the plan or the roster to tell
		n.inquiry.close(relay)
		n.shun(relay, frame.Unanswered)
	case !slices.Contains(c.inputs, nil):
		n.inquiry.close(relay)
		n.emit(Cleared{relay})
	}
}

func (n *Node) expireChallenges() {
	for _, c := range slices.Clone(n.inquiry.open) {
		if c.deadline <= n.now {
			n.inquiry.close(c.header.Sender)
			n.shun(c.header.Sender, frame.Unanswered)
		}
	}
}
