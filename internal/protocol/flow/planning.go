package flow

import (
	"math"
	"slices"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// disputeDepth is how many disputes within one plan the lead tries both ways.
const disputeDepth = 6

// triedPenalty outweighs any blame, so that every path gets its turn. Whoever repeats probes
// can make up links between honest nodes, whose blame would otherwise hide their true links.
const triedPenalty = 1e10

// draft is a choice of members for all of a flow's receivers.
type draft struct {
	trees   []frame.Tree
	members []frame.NodeID
	cost    float64
}

// chooseLanes returns a tree for each wanted lane. A plan that mixes never holds both sides of
// a dispute. Where that cannot be helped, it stops mixing, and then nobody needs to be believed.
func (l *lead) chooseLanes() []frame.Tree {
	if l.mode != frame.Plain {
		if d, ok := l.withoutDisputes(nil, disputeDepth); ok {
			return d.trees
		}
		l.fallBack(frame.Plain)
	}
	for lane := len(l.courses) - 1; ; lane-- {
		if d, ok := l.draft(nil); ok {
			return d.trees
		}
		// The lanes together have too many members.
		if slices.Contains(slices.Collect(l.wanted), lane) {
			l.giveUp(lane, event.NoPath, 0)
		}
	}
}

// withoutDisputes returns the cheapest draft without the excluded nodes in which nobody
// accuses anybody. So a liar costs no more than the mesh without that liar does.
func (l *lead) withoutDisputes(excluded []frame.NodeID, depth int) (best draft, found bool) {
	d, ok := l.draft(excluded)
	dispute, disputed := l.node.Ledger.Among(d.members)
	if !ok || !disputed {
		return d, ok
	}
	if depth == 0 {
		return draft{}, false
	}
	for _, side := range []frame.NodeID{dispute.Relay, dispute.Accuser} {
		if other, ok := l.withoutDisputes(append(slices.Clone(excluded), side), depth-1); ok && (!found || other.cost < best.cost) {
			best, found = other, true
		}
		// Marti's pathrater believes one accuser.
		if found && (l.node.Ledger.Witnessed(dispute.Relay) || l.node.Defence == trust.Marti) {
			break
		}
	}
	return best, found
}

func (l *lead) draft(excluded []frame.NodeID) (draft, bool) {
	spec := l.flow.Spec()
	plan := frame.Plan{Flow: *spec, Lanes: make([]frame.Tree, len(spec.Receivers))}
	var d draft
	barred := route.Barring(func(node frame.NodeID) bool { return slices.Contains(excluded, node) })
	for lane := range l.wanted {
		receiver := spec.Receivers[lane]
		if l.courses[lane].cutOff {
			plan.Lanes[lane] = placeholder(spec)
			continue
		}
		choice, ok := l.choosePath(lane, func(from, to frame.NodeID) float64 {
			penalty := barred(from, to) + l.node.Ledger.Penalty(l.node.Now, from, to, receiver)
			if l.courses[lane].hasTried(hop{from, to}) {
				penalty += triedPenalty
			}
			return penalty
		})
		if !ok {
			return draft{}, false
		}
		plan.Lanes[lane] = choice.Tree
		d.cost += choice.Cost
	}
	d.trees, d.members = plan.Lanes, plan.Members()
	return d, len(d.members) <= l.node.Format.MaxHops()
}

// placeholder is the lane of a receiver that has no path: a link from each source, which does not
// exist. Nothing is sent on it, and it makes the sources keep their data. An empty lane would not.
func placeholder(spec *frame.Flow) (tree frame.Tree) {
	for _, source := range spec.Sources {
		tree = append(tree, frame.Hop{Node: source})
	}
	return tree
}

func trusting(_, _ frame.NodeID) float64 { return 0 }

// choosePath returns the members of one lane, of which none is convicted.
func (l *lead) choosePath(lane int, penalty route.Penalty) (route.Choice, bool) {
	spec, ledger := l.flow.Spec(), l.node.Ledger
	receiver := spec.Receivers[lane]
	cost := func(from, to frame.NodeID) float64 {
		if ledger.Convicted(from) || ledger.Convicted(to) {
			return math.Inf(1)
		}
		return penalty(from, to)
	}
	unwelcome := func(node frame.NodeID) bool {
		return l.mode != frame.Spread || ledger.Blamed(l.node.Now, node, receiver)
	}
	return l.node.Graph.Choose(spec.Sources, receiver, cost, unwelcome)
}
