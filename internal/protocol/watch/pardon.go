package watch

import (
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Restore takes up a proof that the node had before it restarted.
func (w *Watch) Restore(proof *frame.Proof) { w.node.Ledger.Convict(proof.Accused.Sender, proof) }

// Forget drops all that the node holds against another.
func (w *Watch) Forget(relay frame.NodeID) {
	delete(w.pardonedAt, relay)
	w.node.Ledger.Pardon(relay)
	w.checker.inference.Clear(relay)
	w.closeChallenge(relay)
}

// Excuse keeps the old proofs that neighbours still have from convicting a relay
// here again. Only a proof from a flow that starts later does.
func (w *Watch) Excuse(relay frame.NodeID) {
	if !w.pardoned(relay) {
		w.pardonedAt[relay] = w.node.Now
	}
}

func (w *Watch) pardoned(node frame.NodeID) bool {
	_, pardoned := w.pardonedAt[node]
	return pardoned
}

// predatesPardon reports whether a proof may be from before its accused was pardoned.
func (w *Watch) predatesPardon(proof *frame.Proof) bool {
	at, pardoned := w.pardonedAt[proof.Accused.Sender]
	return pardoned && !w.flows.BeganAfter(proof.Accused.Flow, at)
}

// Restarted excuses the silence of a relay that has restarted, and so cannot answer for what it sent before.
func (w *Watch) Restarted(relay frame.NodeID) {
	w.closeChallenge(relay)
	w.node.Ledger.Withdraw(func(d trust.Dispute) bool { return d.Relay == relay && d.Grounds == frame.Unanswered })
}
