package watch

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/trust"
)

const (
	answerTries  = 12   // exchanges that a relay has for its answer
	answerBurst  = 8    // challenges from one node that a relay answers in a row
	answerRefill = 4096 // slots, for each further one
)

// challenge is this node's open request that a relay show the inputs of a frame.
type challenge struct {
	dossier  dossier
	sources  []frame.NodeID // of its flow, the lead first
	deadline time.Duration
}

func (c *challenge) relay() frame.NodeID { return c.dossier.header.Sender }

// limits holds down the requests between this node and one neighbour, since an answer takes much air.
type limits struct {
	asked, answered, reminded, served reliable.Allowance
	spot                              spotCheck
}

func (w *Watch) limitsOf(node frame.NodeID) *limits {
	if w.limits[node] == nil {
		w.limits[node] = new(limits)
	}
	return w.limits[node]
}

func (w *Watch) spend(allowance *reliable.Allowance, burst int) bool {
	return allowance.Spend(w.node.Now, burst, w.node.Slots(answerRefill))
}

func (w *Watch) challengeTo(relay frame.NodeID) *challenge {
	if i := slices.IndexFunc(w.challenges, func(c *challenge) bool { return c.relay() == relay }); i >= 0 {
		return w.challenges[i]
	}
	return nil
}

func (w *Watch) closeChallenge(relay frame.NodeID) {
	w.challenges = slices.DeleteFunc(w.challenges, func(c *challenge) bool { return c.relay() == relay })
}

// answerTime is how long a neighbour has to answer a notice with others.
func (w *Watch) answerTime(neighbour frame.NodeID) time.Duration {
	return time.Duration(answerTries*min(w.node.Graph.Exchanges(w.node.Self(), neighbour), 1e4)) * w.node.LongestReplyTime(neighbour)
}

func (w *Watch) isNeighbour(node frame.NodeID) bool {
	return !math.IsInf(w.node.Graph.Exchanges(w.node.Self(), node), 1)
}

// Hunt challenges the sender of a frame that the sources' fingerprints show to be polluted.
func (w *Watch) Hunt(g *forward.Generation, header *frame.Header) { w.challenge(g, header, false) }

// challenge asks a relay to show the inputs of a frame that looks polluted.
func (w *Watch) challenge(g *forward.Generation, header *frame.Header, alarmed bool) {
	relay := header.Sender
	if !w.mayChallenge(g, header) {
		return
	}
	w.checker.inference.Clear(relay)
	c := &challenge{dossier: newDossier(header, g.Frames.Cited(header)), sources: g.Flow.Plan.Flow.Sources, deadline: w.node.Now + w.answerTime(relay)}
	notice := &frame.Challenge{Header: *header}
	var parents []frame.NodeID
	for i, input := range c.dossier.inputs {
		if input == nil {
			notice.Wanted.Add(i)
			parents = append(parents, header.Inputs[i].Sender)
		}
	}
	w.node.Emit(event.Challenged{Relay: relay, Alarmed: alarmed})
	w.challenges = append(w.challenges, c)
	if notice.Wanted != 0 {
		w.node.Courier.Post(notice, frame.Tree{{Node: relay}})
	}
	// A parent that missed this header can convict even if the relay stays silent.
	if !alarmed {
		w.node.Courier.Post(notice, w.node.RouteAround(relay, parents))
	}
	w.settle(c)
}

// mayChallenge reports whether an honest relay could answer a challenge about the frame, and an answer is of use.
func (w *Watch) mayChallenge(g *forward.Generation, header *frame.Header) bool {
	relay := header.Sender
	if !w.node.Defence.Proves() {
		return false
	}
	// A source has no inputs to show.
	if len(header.Inputs) == 0 {
		return false
	}
	if w.challengeTo(relay) != nil {
		return false
	}
	if !w.isNeighbour(relay) {
		return false
	}
	// A generation that has been confirmed was not polluted, and the relay may have let go of it.
	if !g.Flow.Needs(g.Index) {
		return false
	}
	if g.Flow.SentBeforeRestart(header) {
		return false
	}
	if _, avoided := w.node.Ledger.Avoids(w.node.Self(), relay); avoided {
		return false
	}
	// This is half of what a relay answers, so that an honest one is never asked too often.
	return w.spend(&w.limitsOf(relay).asked, answerBurst/2)
}

// TakeChallenge answers a challenge to this node, and checks the header in one to another.
func (w *Watch) TakeChallenge(origin frame.NodeID, c *frame.Challenge) {
	g := w.flows.Generation(&c.Header)
	if g == nil {
		return
	}
	// A header that its sender did not sign shows nothing about that sender.
	if !c.Header.Authentic(w.node.Roster) {
		return
	}
	if c.Header.Sender != w.node.Self() {
		// This takes no listening, so it is done at any check rate.
		if w.node.Defence.Proves() {
			w.examine(g, &c.Header)
		}
		return
	}
	if !w.spend(&w.limitsOf(origin).answered, answerBurst) {
		return
	}
	for i, input := range trust.Exact(g.Frames.Cited(&c.Header)) {
		if input != nil && c.Wanted.Has(i) {
			w.node.Courier.Answer(origin, &frame.Exhibit{Data: *input}, frame.Tree{{Node: origin}})
		}
	}
}

// TakeExhibit takes part of a relay's answer.
func (w *Watch) TakeExhibit(origin frame.NodeID, exhibit *frame.Exhibit) {
	if c := w.challengeTo(origin); c != nil && c.dossier.add(exhibit, w.node.Format) {
		w.settle(c)
	}
}

// settle ends a challenge if the inputs shown so far allow.
func (w *Watch) settle(c *challenge) {
	relay, inputs := c.relay(), c.dossier.inputs
	switch proof, lie := trust.Shown(c.dossier.header, inputs); {
	case proof != nil:
		w.prove(proof, lie)
	case slices.ContainsFunc(inputs, func(input *frame.Data) bool { return input != nil && w.madeUp(c, input) }):
		w.closeChallenge(relay)
		w.suspect(relay, c.sources[0])
	case !slices.Contains(inputs, nil):
		w.closeChallenge(relay)
		w.node.Emit(event.Cleared{Relay: relay})
	}
}

// madeUp reports whether no honest relay would have taken a frame as an input.
// It takes the plan or the roster to tell, so this is no proof.
func (w *Watch) madeUp(c *challenge, input *frame.Data) bool {
	if len(input.Inputs) == 0 && !slices.Contains(c.sources, input.Sender) {
		return true
	}
	return !input.Authentic(w.node.Roster)
}

// ExpireChallenges suspects the relays whose time to answer has run out.
func (w *Watch) ExpireChallenges() {
	for _, c := range slices.Clone(w.challenges) {
		if c.deadline <= w.node.Now {
			w.closeChallenge(c.relay())
			w.suspect(c.relay(), c.sources[0])
		}
	}
}

// ChallengeWake returns when the next challenge runs out.
func (w *Watch) ChallengeWake() time.Duration {
	wake := local.Never
	for _, c := range w.challenges {
		wake = min(wake, c.deadline)
	}
	return wake
}
