package watch

import (
	"slices"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// silenceBlame makes a suspect of a link for one half-life.
const silenceBlame = 0.5

// prove convicts a relay on a proof that this node found.
func (w *Watch) prove(proof *frame.Proof, lie trust.Lie) {
	if w.predatesPardon(proof) {
		return
	}
	self := w.node.Self()
	proof.Finder = self
	w.convict(self, event.Convicted{Relay: proof.Accused.Sender, By: self, Proof: proof, Lie: lie}, proof)
}

// convictByInference is the verdict of the paper's defence.
func (w *Watch) convictByInference(relay frame.NodeID) {
	self := w.node.Self()
	w.convict(self, event.Convicted{Relay: relay, By: self}, &frame.Accusation{Relay: relay, Grounds: frame.Inference})
}

// convict puts a verdict in force. Origin is the node from which this one has the evidence.
func (w *Watch) convict(origin frame.NodeID, verdict event.Convicted, evidence frame.Notice) {
	relay := verdict.Relay
	if relay == w.node.Self() {
		return
	}
	if !w.node.Ledger.Convict(relay, evidence) {
		return
	}
	w.node.Emit(verdict)
	delete(w.pardonedAt, relay)
	w.closeChallenge(relay)
	if verdict.Proof != nil {
		w.spread(origin, relay)
	}
	if origin == w.node.Self() {
		w.publish(relay, evidence)
	}
	w.flows.Convicted(relay)
}

// avoid makes this node refuse to work with a relay against which it has no proof.
func (w *Watch) avoid(relay frame.NodeID, grounds frame.Grounds) {
	if w.node.Ledger.Convicted(relay) {
		return
	}
	if !w.node.Ledger.Accuse(w.node.Now, trust.Dispute{Accuser: w.node.Self(), Relay: relay, Grounds: grounds}) {
		return
	}
	w.node.Emit(event.Avoided{Relay: relay, Grounds: grounds})
	w.publish(relay, &frame.Accusation{Relay: relay, Grounds: grounds})
	w.flows.Disputed(w.node.Self(), relay)
}

// suspect tells a flow's lead that a relay has not answered for one of its frames. That is no guilt:
// the link may have been down, or this very lead may have made the relay forget. So it weighs
// only with that lead, and only for a while.
func (w *Watch) suspect(relay, lead frame.NodeID) {
	self := w.node.Self()
	w.node.Ledger.BlameLink(w.node.Now, trust.Suspect{From: relay, To: self, Detail: "its sender did not show the inputs of a frame that looked polluted"}, silenceBlame)
	accusation := &frame.Accusation{Relay: relay, Grounds: frame.Unanswered}
	if lead == self {
		w.TakeAccusation(self, accusation)
	} else {
		w.node.Courier.Post(accusation, w.node.RouteTo(lead, relay))
	}
}

// publish tells the members of a relay's flows, the leads first, by routes that avoid it.
func (w *Watch) publish(relay frame.NodeID, evidence frame.Notice) {
	leads, members := w.flows.Around(relay)
	if _, proven := evidence.(*frame.Proof); proven || w.node.Defence == trust.Paper {
		w.node.Courier.Post(evidence, w.node.RouteAround(relay, append(leads, members...)))
		return
	}
	// Only a lead acts on a dispute.
	for _, lead := range slices.Compact(slices.Sorted(slices.Values(leads))) {
		w.node.Courier.Post(evidence, w.node.RouteTo(lead, relay))
	}
}

// Muted reports whether the node neither takes nor passes on another's notices.
func (w *Watch) Muted(origin frame.NodeID) bool {
	grounds, _ := w.node.Ledger.Avoids(w.node.Self(), origin)
	return grounds == frame.Slander || w.node.Ledger.Convicted(origin)
}

// TakeProof convicts a relay on another node's proof, if that holds.
func (w *Watch) TakeProof(origin frame.NodeID, proof *frame.Proof) {
	relay := proof.Accused.Sender
	if !w.node.Defence.Proves() {
		return
	}
	if w.node.Ledger.Convicted(relay) {
		return
	}
	// A proof from before the mesh changed its frames still holds, and its bearer is no slanderer.
	lie := trust.Verify(proof, w.node.Roster, proof.PacketSize())
	if lie == trust.NoLie {
		// If only the signature fails, the two rosters may differ, and the origin be honest.
		if proof.Accused.Authentic(w.node.Roster) {
			w.distrust(origin)
		}
		return
	}
	// The origin still holds it against the relay, so plans have to keep the two apart.
	if w.predatesPardon(proof) {
		w.TakeAccusation(origin, &frame.Accusation{Relay: relay, Grounds: frame.NeverSent})
		return
	}
	if int(proof.Finder) >= len(w.node.Graph) {
		proof.Finder = origin
	}
	w.convict(origin, event.Convicted{Relay: relay, By: proof.Finder, Proof: proof, Lie: lie}, proof)
}

// TakeAccusation notes another node's word against a relay.
func (w *Watch) TakeAccusation(origin frame.NodeID, accusation *frame.Accusation) {
	relay, defence, ledger := accusation.Relay, w.node.Defence, w.node.Ledger
	dispute := trust.Dispute{Accuser: origin, Relay: relay, Grounds: accusation.Grounds}
	// An honest node repeats itself when a plan ignores it, so that does not count towards a flood.
	if ledger.Repeats(dispute) {
		return
	}
	if int(relay) >= len(w.node.Graph) {
		return
	}
	// Only the paper's defence convicts on a node's word.
	if defence == trust.Paper && accusation.Grounds == frame.Inference {
		w.convict(origin, event.Convicted{Relay: relay, By: origin}, accusation)
		return
	}
	if !defence.Proves() && defence != trust.Marti {
		return
	}
	if ledger.Spent(origin) && origin != w.node.Self() {
		w.distrust(origin)
		return
	}
	if ledger.Accuse(w.node.Now, dispute) {
		w.flows.Disputed(origin, relay)
	}
}

// distrust stops listening to a node that signed a false proof, or a flood of accusations,
// and stops believing what it said before.
func (w *Watch) distrust(origin frame.NodeID) {
	w.node.Ledger.Withdraw(func(d trust.Dispute) bool { return d.Accuser == origin })
	// Slander takes the place of any lesser grounds, since it alone mutes.
	w.node.Ledger.Withdraw(func(d trust.Dispute) bool { return d.Accuser == w.node.Self() && d.Relay == origin })
	w.avoid(origin, frame.Slander)
}
