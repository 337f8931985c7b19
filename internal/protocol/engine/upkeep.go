package engine

import (
	"cmp"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/trust"
)

// This file is what a node needs that runs for long, restarts, and has an operator.

// Neighbourhood takes the frames with which nodes measure their links.
type Neighbourhood interface {
	TakeProbe(now time.Duration, header *frame.Header, wire []byte)
	TakeAdvert(now time.Duration, control *frame.Control, advert *frame.Advert)
}

// Peers yields the nodes next to this one on the paths of the flows that are under way, some more than once.
func (n *Node) Peers(yield func(frame.NodeID) bool) {
	for _, f := range n.flows {
		for _, r := range f.roles {
			for _, member := range f.members {
				adjacent := member != n.self && r.Has(member) && (r.Next(member) == n.self || r.Next(n.self) == member)
				if adjacent && !f.progress[r.index].done && !yield(member) {
					return
				}
			}
		}
	}
}

// SkipTo raises the serial of the node's next part.
func (n *Node) SkipTo(serial uint64) { n.courier.Serial = max(n.courier.Serial, serial) }

// SetLatency changes [Config.Latency], and the timeouts that follow from it.
func (n *Node) SetLatency(latency time.Duration) {
	n.patience += latency - n.Latency
	n.Latency, n.courier.Patience = latency, n.patience
}

// Restore takes up a proof that the node had before it restarted.
func (n *Node) Restore(proof *frame.Proof) {
	if n.ledger.Convict(proof.Accused.Sender, proof) {
		n.courier.Mute(proof.Accused.Sender, true)
	}
}

// Rekeyed forgets a node that has a new key, or has left the roster. Its serials
// may start over, so the courier does, as at a restart.
func (n *Node) Rekeyed(node frame.NodeID) {
	n.forgive(node)
	n.courier = reliable.New(n.courier.Config)
	for _, relay := range n.ledger.Verdicts() {
		n.courier.Mute(relay, true)
	}
}

func (n *Node) forgive(relay frame.NodeID) {
	delete(n.pardonedAt, relay)
	n.ledger.Pardon(relay)
	n.courier.Mute(relay, false)
	n.watcher.Clear(relay)
	n.inquiry.close(relay)
}

// Pardon drops all that the node holds against another, and does [Node.Excuse] as well.
func (n *Node) Pardon(now time.Duration, relay frame.NodeID) {
	n.forgive(relay)
	n.Excuse(now, relay)
}

// Excuse keeps the old proofs that neighbours still have from convicting a relay
// here again. Only a proof from a flow that starts later does.
func (n *Node) Excuse(now time.Duration, relay frame.NodeID) {
	if !n.pardoned(relay) {
		n.pardonedAt[relay] = now
	}
}

func (n *Node) pardoned(node frame.NodeID) bool {
	_, pardoned := n.pardonedAt[node]
	return pardoned
}

// excused reports whether a proof may be from before its accused was pardoned.
func (n *Node) excused(proof *frame.Proof) bool {
	at, pardoned := n.pardonedAt[proof.Accused.Sender]
	f := n.flow(proof.Accused.Flow)
	return pardoned && (f == nil || f.amnesiac || f.joinedAt <= at)
}

// Restarted tells the node that another has restarted, and so cannot answer for what it sent before.
func (n *Node) Restarted(relay frame.NodeID) {
	n.inquiry.close(relay)
	n.ledger.Withdraw(func(d trust.Dispute) bool { return d.Relay == relay && d.Grounds == frame.Unanswered })
	for _, f := range n.flows {
		if f.restarts == nil {
			f.restarts = make(map[frame.NodeID]uint32)
		}
		f.restarts[relay] = f.plan.Epoch
	}
}

// forgotten reports whether a frame's sender has restarted since.
func (f *flow) forgotten(header *frame.Header) bool {
	epoch, restarted := f.restarts[header.Sender]
	return restarted && header.Epoch <= epoch
}

// Drop forgets the flows that match, such as those whose lead has restarted.
func (n *Node) Drop(matches func(frame.Flow) bool) {
	for _, f := range slices.Clone(n.flows) {
		if matches(f.plan.Flow) {
			n.dropFlow(f)
		}
	}
}

// Expire forgets the flows that have not moved for the given time, except those
// that this node still feeds. Of the ended flows, only the latest keep their frames.
func (n *Node) Expire(now, idle time.Duration) {
	n.now = now
	var ended []*flow
	for _, f := range slices.Clone(n.flows) {
		if now-f.movedAt > idle && (f.source == nil || f.over()) {
			n.dropFlow(f)
		} else if f.over() && f.generations != nil {
			ended = append(ended, f)
		}
	}
	slices.SortFunc(ended, func(a, b *flow) int { return cmp.Compare(b.movedAt, a.movedAt) })
	for _, f := range ended[min(len(ended), maxEndedKept):] {
		f.generations, f.amnesiac = nil, true
	}
}

// Summary is the state of a flow at one node.
type Summary struct {
	Plan      *frame.Plan
	Confirmed uint32 // generations
	Over      bool
}

// Flows returns the flows that the node knows of.
func (n *Node) Flows() []Summary {
	summaries := make([]Summary, len(n.flows))
	for i, f := range n.flows {
		summaries[i] = Summary{f.plan, f.base(), f.over()}
	}
	return summaries
}

// Rating returns how much the pathrater trusts the link to a neighbour, from 0 to 1.
func (n *Node) Rating(now time.Duration, neighbour frame.NodeID) float64 {
	if _, shunned := n.Shuns(neighbour); shunned || n.ledger.Convicted(neighbour) {
		return 0
	}
	return 1 / n.ledger.Penalty(now, n.self, neighbour)
}

// Shuns returns the grounds on which this node avoids another, if it does.
func (n *Node) Shuns(relay frame.NodeID) (frame.Grounds, bool) {
	return n.ledger.Accusation(n.self, relay)
}

// Disputed reports whether some node's accusation of a relay weighs on this node's plans.
func (n *Node) Disputed(relay frame.NodeID) bool { return n.ledger.Accused(relay) }
