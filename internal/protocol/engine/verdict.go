package engine

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// prove convicts a relay on a proof that this node found.
func (n *Node) prove(proof *frame.Proof, lie trust.Lie) {
	if n.excused(proof) {
		return
	}
	proof.Finder = n.self
	n.convict(n.self, Convicted{Relay: proof.Accused.Sender, By: n.self, Proof: proof, Lie: lie}, proof)
}

// infer convicts a relay on this node's inference, under the paper's defence.
func (n *Node) infer(relay frame.NodeID) {
	n.convict(n.self, Convicted{Relay: relay, By: n.self}, &frame.Accusation{Relay: relay, Grounds: frame.Inference})
}

func (n *Node) convict(origin frame.NodeID, verdict Convicted, evidence frame.Notice) {
	if verdict.Relay == n.self || !n.ledger.Convict(verdict.Relay, evidence) {
		return
	}
	n.emit(verdict)
	n.courier.Mute(verdict.Relay, true)
	delete(n.pardonedAt, verdict.Relay)
	n.inquiry.close(verdict.Relay)
	if verdict.Proof != nil {
		n.spread(origin, verdict.Relay)
	}
	if origin == n.self {
		n.publish(verdict.Relay, evidence)
	}
	for _, f := range n.flows {
		if slices.Contains(f.members, verdict.Relay) {
			if f.paused = true; f.lead != nil {
				f.lead.replan(Conviction)
			}
		}
	}
}

// shun makes this node avoid a relay against which it has no proof.
func (n *Node) shun(relay frame.NodeID, grounds frame.Grounds) {
	if n.ledger.Convicted(relay) || !n.ledger.Accuse(trust.Dispute{Accuser: n.self, Relay: relay, Grounds: grounds}) {
		return
	}
	n.emit(Avoided{relay, grounds})
	n.publish(relay, &frame.Accusation{Relay: relay, Grounds: grounds})
	n.disputed(n.self, relay)
}

func (n *Node) disputed(accuser, relay frame.NodeID) {
	for _, f := range n.flows {
		if f.plan.Mode != frame.Plain && slices.Contains(f.members, relay) && (slices.Contains(f.members, accuser) || n.ledger.Witnessed(relay)) {
			if f.paused = f.paused || accuser == n.self && slices.Contains(f.members, accuser); f.lead != nil {
				f.lead.replan(Dispute)
			}
		}
	}
}

// publish tells the members of a relay's flows, the leads first, by routes that avoid it.
func (n *Node) publish(relay frame.NodeID, evidence frame.Notice) {
	var leads, others []frame.NodeID
	for _, f := range n.flows {
		if slices.Contains(f.members, relay) {
			leads, others = append(leads, f.plan.Flow.Lead()), append(others, f.members...)
		}
	}
	if _, unproven := evidence.(*frame.Accusation); unproven && n.Defence != Paper {
		others = nil // only a lead acts on a dispute
	}
	n.courier.Post(evidence, n.Graph.Tree(n.self, append(leads, others...), n.avoiding(relay)))
}

func (n *Node) avoiding(relay frame.NodeID) func(frame.NodeID) bool {
	return func(node frame.NodeID) bool { return node == relay || n.ledger.Convicted(node) }
}

// reviewMembers objects to a plan whose lead has not heard what this node knows.
func (f *flow) reviewMembers() {
	if len(f.roles) == 0 {
		return
	}
	for _, member := range f.members {
		objection := f.ledger.Evidence(member)
		if grounds, shunned := f.ledger.Accusation(f.self, member); objection == nil && shunned && f.plan.Mode != frame.Plain {
			objection = &frame.Accusation{Relay: member, Grounds: grounds}
		}
		if objection != nil {
			f.paused = true
			f.courier.Post(objection, f.Graph.Tree(f.self, f.plan.Flow.Sources[:1], f.avoiding(member)))
		}
	}
}

func (n *Node) receiveProof(origin frame.NodeID, proof *frame.Proof) {
	if !n.Defence.proves() || n.ledger.Convicted(proof.Accused.Sender) {
		return
	}
	lie := trust.Verify(proof, n.Roster, n.Format.PacketSize())
	if lie == trust.NoLie {
		if proof.Accused.Authentic(n.Roster) { // else the two rosters may differ
			n.distrust(origin)
		}
		return
	}
	if n.excused(proof) { // the origin still holds it against the relay, so keep the two apart
		n.receiveAccusation(origin, &frame.Accusation{Relay: proof.Accused.Sender, Grounds: frame.NeverSent})
		return
	}
	if int(proof.Finder) >= len(n.Graph) {
		proof.Finder = origin
	}
	n.convict(origin, Convicted{Relay: proof.Accused.Sender, By: proof.Finder, Proof: proof, Lie: lie}, proof)
}

func (n *Node) receiveAccusation(origin frame.NodeID, accusation *frame.Accusation) {
	_, repeated := n.ledger.Accusation(origin, accusation.Relay)
	switch {
	case repeated || int(accusation.Relay) >= len(n.Graph):
	case n.Defence == Paper && accusation.Grounds == frame.Inference:
		n.convict(origin, Convicted{Relay: accusation.Relay, By: origin}, accusation)
	case !n.Defence.proves() && n.Defence != Marti:
	case n.ledger.Spent(origin):
		n.distrust(origin)
	case n.ledger.Accuse(trust.Dispute{Accuser: origin, Relay: accusation.Relay, Grounds: accusation.Grounds}):
		n.disputed(origin, accusation.Relay)
	}
}

// distrust stops listening to a node that signed a false proof, or a flood of accusations,
// and stops believing what it said before.
func (n *Node) distrust(origin frame.NodeID) {
	n.courier.Mute(origin, true)
	n.ledger.Withdraw(func(d trust.Dispute) bool { return d.Accuser == origin })
	n.shun(origin, frame.Slander)
}
