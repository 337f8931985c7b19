// Package watch is the watchdog: it checks what neighbours send, challenges those that look
// wrong, and turns lies into proofs.
//
// A checker (checker.go) holds each relay's frame against the inputs that it cites. A node's
// [Watch] acts on the findings. An alarm of the inference leads to a challenge (challenge.go),
// a lie to a verdict (verdict.go), and a proof spreads by gossip (gossip.go). An [Auditor]
// uses the same checker, and only listens.
package watch

import (
	"bytes"
	"iter"
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/trust"
)

// Flows is what the watch needs of a node's flows.
type Flows interface {
	// Generation returns what the node has kept of a frame's generation, or nil.
	Generation(header *frame.Header) *forward.Generation
	// Around returns the leads and the members of the flows that a relay is in.
	Around(relay frame.NodeID) (leads, members []frame.NodeID)
	// BeganAfter reports whether the node knows that a flow began after the given time.
	BeganAfter(flow frame.FlowID, at time.Duration) bool
	// Convicted and Disputed are told of each new verdict and each new accusation.
	Convicted(relay frame.NodeID)
	Disputed(accuser, relay frame.NodeID)
}

// Watch is one node's watchdog.
type Watch struct {
	// Checked, if set, is told the log evidence against a relay after each check of one of its frames.
	Checked func(relay frame.NodeID, evidence float64)

	node    *local.Node
	flows   Flows
	checker *checker

	challenges []*challenge // at most one to each relay
	limits     map[frame.NodeID]*limits
	gossip     gossip
	checks     map[frame.NodeID]int
	pardonedAt map[frame.NodeID]time.Duration
}

// New returns a watch whose inference raises a false alarm about a relay with probability at most alpha.
func New(node *local.Node, flows Flows, alpha float64) (*Watch, error) {
	checker, err := newChecker(node.Defence, alpha, node.Format)
	if err != nil {
		return nil, err
	}
	return &Watch{
		node: node, flows: flows, checker: checker,
		limits: map[frame.NodeID]*limits{}, checks: map[frame.NodeID]int{}, pardonedAt: map[frame.NodeID]time.Duration{},
	}, nil
}

// Garbled notes a data frame whose header was beyond repair, which says how noisy the air is.
func (w *Watch) Garbled() { w.checker.noise.Garbled() }

// Refutes reports whether a frame contradicts its own header. If so, its sender is convicted.
func (w *Watch) Refutes(heard *trust.Copy) bool {
	found := w.checker.checkAlone(heard)
	if found.proof != nil {
		w.prove(found.proof, found.lie)
	}
	return found.proof != nil
}

// Check holds a frame against what this node knows of its inputs.
func (w *Watch) Check(arrival forward.Arrival, damage frame.Damage) {
	g, heard := arrival.Generation, arrival.Copy
	if !g.Watched {
		return
	}
	if w.node.Defence.Infers() {
		w.checker.gauge(heard, damage)
		// A frame counts once as evidence.
		if !arrival.Repeat && len(heard.Inputs) > 0 {
			w.checkMix(g, heard)
		}
	}
	if w.node.Defence.Proves() && heard.Exact {
		w.passBack(g, &heard.Header)
	}
	if g.Flow.Plan.Mode == frame.Bare && heard.Exact {
		w.compare(g, heard)
	}
}

func (w *Watch) checkMix(g *forward.Generation, heard *trust.Copy) {
	found := w.checker.checkMix(heard, g.Frames.Cited(&heard.Header))
	if found.checked {
		w.countCheck(heard.Sender)
	}
	switch proves := w.node.Defence.Proves(); {
	case found.proof != nil:
		w.prove(found.proof, found.lie)
	case proves && w.citesUnsent(g, &heard.Header):
		w.avoid(heard.Sender, frame.NeverSent)
	case proves && found.alarm:
		// A forged payload under a true header looks the same, so ask first.
		w.challenge(g, &heard.Header, true)
	case found.alarm:
		w.convictByInference(heard.Sender)
	}
}

// examine checks an authentic header whose frame this node did not hear.
func (w *Watch) examine(g *forward.Generation, header *frame.Header) {
	if proof, lie := trust.Examine(header, trust.Exact(g.Frames.Cited(header))); proof != nil {
		w.prove(proof, lie)
	} else if w.citesUnsent(g, header) {
		w.avoid(header.Sender, frame.NeverSent)
	}
}

// citesUnsent reports whether a header cites a frame of this node's that it is sure never to have sent.
func (w *Watch) citesUnsent(g *forward.Generation, header *frame.Header) bool {
	if !g.HasAllSent() {
		return false
	}
	for i, cited := range header.Inputs {
		if cited.Sender == w.node.Self() && g.Frames.Find(header, i) == nil {
			return true
		}
	}
	return false
}

// compare is Marti's watchdog: the next hop has to repeat exactly what it was sent.
func (w *Watch) compare(g *forward.Generation, heard *trust.Copy) {
	if !g.Flow.Feeds(w.node.Self(), heard.Sender) {
		return
	}
	for packet, sent := range g.Inputs() {
		if !sent || !bytes.Equal(packet.Vector(), heard.Packet.Vector()) {
			continue
		}
		w.countCheck(heard.Sender)
		if !bytes.Equal(packet, heard.Packet) {
			w.avoid(heard.Sender, frame.Altered)
		}
		return
	}
}

func (w *Watch) countCheck(relay frame.NodeID) {
	w.checks[relay]++
	if w.Checked != nil {
		w.Checked(relay, w.checker.inference.Evidence(relay))
	}
}

// Checks yields, in order, each relay that the node has checked against its inputs, and on how many frames.
func (w *Watch) Checks() iter.Seq2[frame.NodeID, int] {
	return func(yield func(frame.NodeID, int) bool) {
		for _, relay := range slices.Sorted(maps.Keys(w.checks)) {
			if !yield(relay, w.checks[relay]) {
				return
			}
		}
	}
}
