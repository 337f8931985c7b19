package engine

import (
	"cmp"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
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

type offer struct {
	holder frame.NodeID
	frame.Rumour
	failures int
}

func (g *gossip) wake() time.Duration {
	wake := Never
	if len(g.unaware) > 0 {
		wake = g.tellAt
	}
	if slices.ContainsFunc(g.offers, (*offer).open) {
		wake = min(wake, g.askAt)
	}
	return wake
}

func (o *offer) open() bool { return len(o.Convicted) > 0 && o.failures < maxBrokenOffers }

// Greet tells the neighbours whom this node has convicted, so that they offer
// the proofs that it lacks. A node does so when it has been away.
func (n *Node) Greet(now time.Duration) {
	n.now = now
	if n.Defence.proves() {
		n.tellAll(now)
	}
}

// spread starts the rumour of a new proof from origin.
func (n *Node) spread(origin, relay frame.NodeID) {
	g := &n.gossip
	if g.ring = 0; g.asked != nil && g.asked.holder == origin {
		g.ring, g.asked, g.askAt = min(g.asked.Ring, maxRing-1)+1, nil, n.now
	}
	for _, o := range g.offers {
		o.Convicted = slices.DeleteFunc(o.Convicted, func(node frame.NodeID) bool { return node == relay || o.holder == relay })
	}
	n.tellAll(n.now + n.slots(rumourDelay)<<(2*g.ring))
}

func (n *Node) tellAll(at time.Duration) {
	for _, link := range n.Graph.From(n.self) {
		n.tell(link.To, at)
	}
}

func (n *Node) tell(neighbour frame.NodeID, at time.Duration) {
	g := &n.gossip
	if n.ledger.Convicted(neighbour) || math.IsInf(n.Graph.Exchanges(n.self, neighbour), 1) {
		return
	}
	if len(g.unaware) == 0 || at < g.tellAt {
		g.tellAt = at
	}
	g.told(neighbour)
	missed := 1 - min(n.Graph.Link(n.self, neighbour).Control, 0.9)
	g.unaware = append(g.unaware, listener{neighbour, int(math.Ceil(rumourPersistence / -math.Log(missed)))})
}

func (g *gossip) told(neighbour frame.NodeID) {
	g.unaware = slices.DeleteFunc(g.unaware, func(l listener) bool { return l.node == neighbour })
}

// dueRumour returns the next rumour to send, if any, and posts a request that is due.
func (n *Node) dueRumour() *frame.Rumour {
	g := &n.gossip
	if g.askAt <= n.now {
		n.requestProof()
	}
	if len(g.unaware) == 0 || g.tellAt > n.now {
		return nil
	}
	g.tellAt = n.now + 8*n.patience
	for i := range g.unaware {
		g.unaware[i].tries--
	}
	g.unaware = slices.DeleteFunc(g.unaware, func(l listener) bool { return l.tries == 0 })
	convicted := n.ledger.Verdicts()
	return &frame.Rumour{Ring: g.ring, Convicted: convicted[max(0, len(convicted)-frame.MaxMembers):]}
}

func (n *Node) receiveRumour(control *frame.Control, rumour *frame.Rumour) {
	g, from := &n.gossip, control.Signer
	exchanges := n.Graph.Exchanges(n.self, from)
	if !n.Defence.proves() || math.IsInf(exchanges, 1) || !control.Authentic(n.Roster) {
		return
	}
	behind := slices.ContainsFunc(n.ledger.Verdicts(), func(node frame.NodeID) bool { return !slices.Contains(rumour.Convicted, node) })
	if !behind {
		g.told(from)
	} else if n.inquiry.peer(from).reminded.Spend(n.now, answerBurst/2, n.slots(answerRefill)) {
		n.tell(from, n.now+n.patience)
	}
	rumour.Convicted = slices.DeleteFunc(rumour.Convicted, func(node frame.NodeID) bool { return node == n.self || n.ledger.Convicted(node) || n.pardoned(node) })
	if len(rumour.Convicted) == 0 {
		return
	}
	// Over a poor link it pays to wait for a better offer.
	if at := n.now + time.Duration(min(exchanges*exchanges, 256))*n.patience; g.asked == nil && (!slices.ContainsFunc(g.offers, (*offer).open) || at < g.askAt) {
		g.askAt = at
	}
	if i := slices.IndexFunc(g.offers, func(o *offer) bool { return o.holder == from }); i >= 0 {
		g.offers[i].Rumour = *rumour
	} else {
		g.offers = append(g.offers, &offer{holder: from, Rumour: *rumour})
	}
}

// requestProof asks the most promising neighbour for one proof.
func (n *Node) requestProof() {
	g := &n.gossip
	if g.asked != nil && g.asked.open() {
		g.asked.failures++
	}
	g.asked = nil
	for _, o := range g.offers {
		if o.open() && (g.asked == nil || cmp.Or(
			cmp.Compare(o.failures, g.asked.failures),
			cmp.Compare(n.Graph.Exchanges(n.self, o.holder), n.Graph.Exchanges(n.self, g.asked.holder))) < 0) {
			g.asked = o
		}
	}
	if g.asked != nil {
		g.askAt = n.now + n.answerTime(g.asked.holder)
		n.courier.Post(&frame.Request{Relay: g.asked.Convicted[0]}, frame.Tree{{Node: g.asked.holder}})
	}
}

func (n *Node) receiveRequest(origin frame.NodeID, request *frame.Request) {
	proof, proven := n.ledger.Evidence(request.Relay).(*frame.Proof)
	if proven && n.inquiry.peer(origin).served.Spend(n.now, answerBurst+len(n.ledger.Verdicts()), n.slots(answerRefill)) {
		n.gossip.told(origin)
		n.courier.Post(proof, frame.Tree{{Node: origin}})
	}
}
