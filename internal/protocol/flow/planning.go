package flow

import (
	"slices"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// draft is a choice of forwarders for all of a flow's receivers.
type draft struct {
	trees     []frame.Tree
	members   []frame.NodeID
	cost, etx float64
}

// chooseLanes gives up the receivers that no path reaches, and plans for the
// rest. A plan that mixes never holds both sides of a dispute; where that cannot
// be helped, it stops mixing, and then nobody needs to be believed.
func (l *lead) chooseLanes() draft {
	for _, lane := range l.cutOff() {
		l.giveUp(lane, event.NoPath, 0)
	}
	if l.mode != frame.Plain {
		if lanes, ok := l.settle(nil, disputeDepth); ok {
			return lanes
		}
		l.fallBack(frame.Plain)
	}
	for lane := len(l.flow.Spec().Receivers) - 1; ; lane-- {
		if lanes, ok := l.draft(nil); ok {
			return lanes
		}
		if !l.givenUp.Has(lane) { // the lanes together have too many members
			l.giveUp(lane, event.NoPath, 0)
		}
	}
}

// cutOff returns the lanes that are still wanted, and have no path.
func (l *lead) cutOff() (lanes []int) {
	for lane := range l.flow.Spec().Receivers {
		if _, ok := l.choosePath(lane, nil); !ok && !l.givenUp.Has(lane) {
			lanes = append(lanes, lane)
		}
	}
	return lanes
}

// settle returns the cheapest draft without the excluded nodes in which nobody
// accuses anybody. So a liar costs no more than the mesh without that liar does.
func (l *lead) settle(excluded []frame.NodeID, depth int) (best draft, found bool) {
	lanes, ok := l.draft(excluded)
	dispute, disputed := l.node.Ledger.Among(lanes.members)
	if !ok || !disputed {
		return lanes, ok
	}
	if depth == 0 {
		return draft{}, false
	}
	for _, side := range []frame.NodeID{dispute.Relay, dispute.Accuser} {
		if other, ok := l.settle(append(slices.Clone(excluded), side), depth-1); ok && (!found || other.cost < best.cost) {
			best, found = other, true
		}
		if found && (l.node.Ledger.Witnessed(dispute.Relay) || l.node.Defence == trust.Marti) { // Marti's pathrater believes one accuser
			break
		}
	}
	return best, found
}

func (l *lead) draft(excluded []frame.NodeID) (draft, bool) {
	plan := frame.Plan{Flow: l.forwarder.Plan.Flow, Lanes: make([]frame.Tree, len(l.flow.Spec().Receivers))}
	var lanes draft
	for lane := range plan.Lanes {
		if l.givenUp.Has(lane) {
			continue
		}
		choice, ok := l.choosePath(lane, excluded)
		if !ok {
			return draft{}, false
		}
		plan.Lanes[lane] = choice.Tree
		lanes.cost, lanes.etx = lanes.cost+choice.Cost, lanes.etx+choice.ETX
	}
	lanes.trees, lanes.members = plan.Lanes, plan.Members()
	return lanes, len(lanes.members) <= frame.MaxMembers
}

func (l *lead) choosePath(lane int, excluded []frame.NodeID) (route.Choice, bool) {
	barred := route.Barring(func(node frame.NodeID) bool { return l.node.Ledger.Convicted(node) || slices.Contains(excluded, node) })
	penalty := func(from, to frame.NodeID) float64 {
		return barred(from, to) * l.node.Ledger.Penalty(l.node.Now, from, to)
	}
	unwelcome := func(node frame.NodeID) bool { return l.mode != frame.Spread || l.node.Ledger.Suspect(l.node.Now, node) }
	return l.node.Graph.Choose(l.flow.Spec().Sources, l.flow.Spec().Receivers[lane], penalty, unwelcome)
}
