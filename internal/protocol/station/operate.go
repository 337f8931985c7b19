package station

import (
	"iter"
	"time"

	"example.com/awdog/internal/protocol/flow"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// This file is what an operator can ask of a station, and tell it.

// Restore takes up a proof that the node had before it restarted.
func (s *Station) Restore(proof *frame.Proof) { s.watch.Restore(proof) }

// Excuse takes up a pardon that the node gave before it restarted.
func (s *Station) Excuse(now time.Duration, relay frame.NodeID) {
	s.node.Now = now
	s.watch.Excuse(relay)
}

// Pardon drops all that the node holds against another. Only a new offence convicts it here again.
func (s *Station) Pardon(now time.Duration, relay frame.NodeID) {
	s.watch.Forget(relay)
	s.Excuse(now, relay)
}

// Rekeyed forgets a node that has a new key, or has left the roster. Its numbers may start over.
func (s *Station) Rekeyed(node frame.NodeID) {
	if s.links != nil {
		s.links.Forget(node)
		s.applyLinkChanges()
	}
	s.watch.Forget(node)
	s.node.Courier.Forget(node)
	s.flows.Rekeyed(node)
}

// Graph returns the links as the station knows them. It changes in place.
func (s *Station) Graph() route.Graph { return s.node.Graph }

// Quality returns the share of a node's frames that arrive whole at another, at the basic rate.
func (s *Station) Quality(from, to frame.NodeID) float64 {
	if s.links == nil {
		return s.node.Graph.Link(from, to).Data
	}
	return s.links.Quality(from, to)
}

// Reachable returns the nodes to which data has a path without a convicted node, nearest first.
func (s *Station) Reachable() []frame.NodeID {
	return s.node.Graph.Reachable(s.node.Self(), s.node.Ledger.Convicted)
}

// Summary is the state of a flow at one node.
type Summary struct {
	Plan      *frame.Plan
	Confirmed uint32 // generations
	Over      bool
	Outgoing  *Outgoing // nil unless this node is feeding it
}

// Flows returns the flows that the node knows of.
func (s *Station) Flows() []Summary {
	var summaries []Summary
	feeders := map[*flow.Flow]*Outgoing{}
	for _, o := range s.outgoing {
		feeders[o.flow] = o
	}
	for st := range s.conduits.streams {
		if st.resting() {
			feeders[st.out.flow] = st.out
		}
	}
	for _, f := range s.flows.All() {
		summary := Summary{Plan: f.Forwarder.Plan, Confirmed: f.Forwarder.Base(), Over: f.Forwarder.Over()}
		if o := feeders[f]; o != nil && !o.ended() {
			summary.Outgoing = o
		}
		summaries = append(summaries, summary)
	}
	return summaries
}

// Contexts returns what it takes to read the frames of the flows that the node knows of.
func (s *Station) Contexts() (contexts []frame.Context) {
	for _, f := range s.flows.All() {
		contexts = append(contexts, f.Forwarder.Context())
	}
	return contexts
}

// Checks yields, in order, each relay that the node has checked against its inputs, and on how many frames.
func (s *Station) Checks() iter.Seq2[frame.NodeID, int] { return s.watch.Checks() }

// Rating returns how much the node trusts the link to a neighbour, from 0 to 1.
func (s *Station) Rating(now time.Duration, neighbour frame.NodeID) float64 {
	if _, avoided := s.Avoids(neighbour); avoided || s.node.Ledger.Convicted(neighbour) {
		return 0
	}
	return 1 / (1 + s.node.Ledger.Penalty(now, s.node.Self(), neighbour, s.node.Self()))
}

// Avoids returns the grounds on which this node avoids another, if it does.
func (s *Station) Avoids(relay frame.NodeID) (frame.Grounds, bool) {
	return s.node.Ledger.Avoids(s.node.Self(), relay)
}

// Disputed reports whether some node's accusation of a relay weighs on this node's plans.
func (s *Station) Disputed(relay frame.NodeID) bool { return s.node.Ledger.Accused(relay) }

// Suspects returns the links at which this node has lately seen data go missing.
func (s *Station) Suspects(now time.Duration) []trust.Suspect { return s.node.Ledger.Suspects(now) }
