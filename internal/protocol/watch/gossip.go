package watch

import (
	"cmp"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

const (
	rumourDelay       = 256 // slots, and four times as long in each further ring
	maxRing           = 3
	rumourPersistence = 4 // a neighbour misses all the rumours of one node with probability e^-4
	maxBrokenOffers   = 3
)

// gossip spreads proofs beyond the flows that they were found in. A node names
// the relays that it has convicted, and a neighbour that lacks a proof asks for
// it. So each proof is checked at every hop, reaches a node once, and gets around
// whoever drops it. It slows down with distance, where it is less urgent.
type gossip struct {
	ring    uint8 // hops from the flow
	tellAt  time.Duration
	unaware []listener

	offers []*offer // at most one from each neighbour
	askAt  time.Duration
	asked  *offer // and not answered yet
}

// listener is a neighbour that may not have heard, and how many more rumours it gets.
type listener struct {
	node  frame.NodeID
	tries int
}

// offer is a neighbour's rumour, cut down to the proofs that this node lacks.
type offer struct {
	holder   frame.NodeID
	rumour   frame.Rumour
	failures int
}

func (o *offer) open() bool { return len(o.rumour.Convicted) > 0 && o.failures < maxBrokenOffers }

func (g *gossip) hasOffers() bool { return slices.ContainsFunc(g.offers, (*offer).open) }

func (g *gossip) told(neighbour frame.NodeID) {
	g.unaware = slices.DeleteFunc(g.unaware, func(l listener) bool { return l.node == neighbour })
}

// GossipWake returns when the next rumour or request is due.
func (w *Watch) GossipWake() time.Duration {
	g, wake := &w.gossip, local.Never
	if len(g.unaware) > 0 {
		wake = g.tellAt
	}
	if g.hasOffers() {
		wake = min(wake, g.askAt)
	}
	return wake
}

// Greet tells the neighbours whom this node has convicted, so that they offer
// the proofs that it lacks. A node does so when it has been away.
func (w *Watch) Greet() {
	if w.node.Defence.Proves() {
		w.tellAll(w.node.Now)
	}
}

// spread starts the rumour of a new proof from origin.
func (w *Watch) spread(origin, relay frame.NodeID) {
	g := &w.gossip
	g.ring = 0
	if g.asked != nil && g.asked.holder == origin {
		g.ring, g.asked, g.askAt = min(g.asked.rumour.Ring, maxRing-1)+1, nil, w.node.Now
	}
	for _, o := range g.offers {
		o.rumour.Convicted = slices.DeleteFunc(o.rumour.Convicted, func(node frame.NodeID) bool { return node == relay || o.holder == relay })
	}
	w.tellAll(w.node.Now + w.node.Slots(rumourDelay)<<(2*g.ring))
}

func (w *Watch) tellAll(at time.Duration) {
	for _, link := range w.node.Graph.From(w.node.Self()) {
		w.tell(link.To, at)
	}
}

func (w *Watch) tell(neighbour frame.NodeID, at time.Duration) {
	g := &w.gossip
	if w.node.Ledger.Convicted(neighbour) || !w.isNeighbour(neighbour) {
		return
	}
	if len(g.unaware) == 0 || at < g.tellAt {
		g.tellAt = at
	}
	g.told(neighbour)
	missed := 1 - min(w.node.Graph.Link(w.node.Self(), neighbour).Control, 0.9)
	g.unaware = append(g.unaware, listener{neighbour, int(math.Ceil(rumourPersistence / -math.Log(missed)))})
}

// DueRumour returns the next rumour to send, if any, and posts a request that is due.
func (w *Watch) DueRumour() *frame.Rumour {
	g := &w.gossip
	if g.askAt <= w.node.Now {
		w.requestProof()
	}
	if len(g.unaware) == 0 || g.tellAt > w.node.Now {
		return nil
	}
	g.tellAt = w.node.Now + 8*w.node.ReplyTime()
	for i := range g.unaware {
		g.unaware[i].tries--
	}
	g.unaware = slices.DeleteFunc(g.unaware, func(l listener) bool { return l.tries == 0 })
	convicted := w.node.Ledger.Verdicts()
	return &frame.Rumour{Ring: g.ring, Convicted: convicted[max(0, len(convicted)-w.node.Format.ListRoom(2, frame.MaxMembers)):]}
}

// TakeRumour compares a neighbour's verdicts with this node's.
func (w *Watch) TakeRumour(control *frame.Control, rumour *frame.Rumour) {
	from := control.Signer
	if !w.node.Defence.Proves() {
		return
	}
	if !w.isNeighbour(from) {
		return
	}
	// A forged rumour could keep a proof from a neighbour, or use up this node's trust in its offers.
	if !control.Authentic(w.node.Roster) {
		return
	}
	behind := slices.ContainsFunc(w.node.Ledger.Verdicts(), func(node frame.NodeID) bool { return !slices.Contains(rumour.Convicted, node) })
	if !behind {
		w.gossip.told(from)
	} else if w.spend(&w.limitsOf(from).reminded, answerBurst/2) {
		w.tell(from, w.node.Now+w.node.ReplyTime(from))
	}
	rumour.Convicted = slices.DeleteFunc(rumour.Convicted, func(node frame.NodeID) bool {
		return node == w.node.Self() || w.node.Ledger.Convicted(node) || w.pardoned(node)
	})
	if len(rumour.Convicted) > 0 {
		w.noteOffer(from, rumour)
	}
}

func (w *Watch) noteOffer(from frame.NodeID, rumour *frame.Rumour) {
	g, exchanges := &w.gossip, w.node.Graph.Exchanges(w.node.Self(), from)
	// Over a poor link it pays to wait for a better offer.
	at := w.node.Now + time.Duration(min(exchanges*exchanges, 256))*w.node.ReplyTime(from)
	if g.asked == nil && (!g.hasOffers() || at < g.askAt) {
		g.askAt = at
	}
	// A holder that claims a poor link gets long to answer, and must not hold up the others.
	if g.asked != nil && g.asked.holder != from {
		g.askAt = min(g.askAt, w.node.Now+w.answerTime(from))
	}
	if i := slices.IndexFunc(g.offers, func(o *offer) bool { return o.holder == from }); i >= 0 {
		g.offers[i].rumour = *rumour
	} else {
		g.offers = append(g.offers, &offer{holder: from, rumour: *rumour})
	}
}

// requestProof asks the most promising neighbour for one proof.
func (w *Watch) requestProof() {
	g := &w.gossip
	if g.asked != nil && g.asked.open() {
		g.asked.failures++
	}
	g.asked = nil
	// A holder whose link has gone would get hours to answer.
	g.offers = slices.DeleteFunc(g.offers, func(o *offer) bool { return !w.isNeighbour(o.holder) })
	for _, o := range g.offers {
		if o.open() && (g.asked == nil || w.better(o, g.asked)) {
			g.asked = o
		}
	}
	if g.asked != nil {
		g.askAt = w.node.Now + w.answerTime(g.asked.holder)
		w.node.Courier.Post(&frame.Request{Relay: g.asked.rumour.Convicted[0]}, frame.Tree{{Node: g.asked.holder}})
	}
}

// better prefers the holder that has failed less often, and then the one with the better link.
func (w *Watch) better(a, b *offer) bool {
	exchanges := func(o *offer) float64 { return w.node.Graph.Exchanges(w.node.Self(), o.holder) }
	return cmp.Or(cmp.Compare(a.failures, b.failures), cmp.Compare(exchanges(a), exchanges(b))) < 0
}

// TakeRequest sends a neighbour the proof that it asks for.
func (w *Watch) TakeRequest(origin frame.NodeID, request *frame.Request) {
	proof, proven := w.node.Ledger.Evidence(request.Relay).(*frame.Proof)
	if !proven {
		return
	}
	// A short request must not buy any number of long answers.
	if !w.spend(&w.limitsOf(origin).served, answerBurst+len(w.node.Ledger.Verdicts())) {
		return
	}
	w.gossip.told(origin)
	w.node.Courier.Answer(origin, proof, frame.Tree{{Node: origin}})
}
