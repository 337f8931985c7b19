package trust

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

const (
	// Witnesses is how many accusers make a lead route around a relay while it can.
	// Fewer liars than this cost a flow no more than their own absence would.
	Witnesses = 3
	// MaxAccusations is how many relays one node may accuse. Past that it is not heard.
	MaxAccusations = 16

	linkPenalty = 8 // for each stall at a link
	nodePenalty = 4 // for each further link of one node that stalled
	maxBlame    = 16

	witnessPenalty = 64 // on the way into a relay that enough nodes have accused
)

// Dispute is an accusation that others cannot check. One of the two is at fault.
type Dispute struct {
	Accuser, Relay frame.NodeID
	Grounds        frame.Grounds
}

// Ledger is what one node holds against the others.
type Ledger struct {
	halfLife  time.Duration // of blame
	convicted map[frame.NodeID]frame.Notice
	verdicts  []frame.NodeID // the convicted, in order
	disputes  []Dispute
	blames    []blame
}

// blame counts the stalls at a link, and fades.
type blame struct {
	ends   [2]frame.NodeID
	weight float64 // at the time since
	since  time.Duration
}

// NewLedger returns a ledger with nothing in it, whose ratings recover with the given half-life.
func NewLedger(halfLife time.Duration) *Ledger {
	return &Ledger{halfLife: halfLife, convicted: make(map[frame.NodeID]frame.Notice)}
}

// Convict records a verdict for good, with the notice that tells others of it,
// and reports whether it is news.
func (l *Ledger) Convict(relay frame.NodeID, evidence frame.Notice) bool {
	if l.Convicted(relay) {
		return false
	}
	l.convicted[relay], l.verdicts = evidence, append(l.verdicts, relay)
	return true
}

// Pardon drops the verdict on a node, the accusations against it and the blame at its links.
func (l *Ledger) Pardon(node frame.NodeID) {
	delete(l.convicted, node)
	l.verdicts = slices.DeleteFunc(l.verdicts, func(convicted frame.NodeID) bool { return convicted == node })
	l.blames = slices.DeleteFunc(l.blames, func(b blame) bool { return slices.Contains(b.ends[:], node) })
	l.Withdraw(func(d Dispute) bool { return d.Relay == node || d.Accuser == node })
}

// Withdraw drops the disputes that match.
func (l *Ledger) Withdraw(matches func(Dispute) bool) {
	l.disputes = slices.DeleteFunc(l.disputes, matches)
}

// Convicted reports whether there is a verdict on the node.
func (l *Ledger) Convicted(node frame.NodeID) bool { return l.convicted[node] != nil }

// Verdicts returns the convicted nodes, the latest last. The ledger owns the slice.
func (l *Ledger) Verdicts() []frame.NodeID { return l.verdicts }

// Evidence returns the notice on which a node was convicted.
func (l *Ledger) Evidence(node frame.NodeID) frame.Notice { return l.convicted[node] }

// Accuse records a dispute, and reports whether it is news from a node that is still heard.
func (l *Ledger) Accuse(d Dispute) bool {
	if _, known := l.Accusation(d.Accuser, d.Relay); known || d.Accuser == d.Relay || l.Spent(d.Accuser) {
		return false
	}
	l.disputes = append(l.disputes, d)
	return true
}

// Accusation returns the grounds on which one node has accused another, if it has.
func (l *Ledger) Accusation(accuser, relay frame.NodeID) (frame.Grounds, bool) {
	for _, d := range l.disputes {
		if d.Accuser == accuser && d.Relay == relay {
			return d.Grounds, true
		}
	}
	return 0, false
}

// Accused reports whether any node has accused the relay.
func (l *Ledger) Accused(relay frame.NodeID) bool {
	return l.count(func(d Dispute) bool { return d.Relay == relay }) > 0
}

// Spent reports whether a node has made all the accusations that it may.
func (l *Ledger) Spent(accuser frame.NodeID) bool {
	return l.count(func(d Dispute) bool { return d.Accuser == accuser }) >= MaxAccusations
}

// Witnessed reports whether enough nodes in good standing have accused the relay for all to avoid it.
func (l *Ledger) Witnessed(relay frame.NodeID) bool {
	return l.count(func(d Dispute) bool { return d.Relay == relay && !l.Convicted(d.Accuser) }) >= Witnesses
}

// Among returns a dispute between two of the nodes, if there is one.
func (l *Ledger) Among(nodes []frame.NodeID) (Dispute, bool) {
	for _, d := range l.disputes {
		if slices.Contains(nodes, d.Accuser) && slices.Contains(nodes, d.Relay) {
			return d, true
		}
	}
	return Dispute{}, false
}

func (l *Ledger) count(matches func(Dispute) bool) (count int) {
	for _, d := range l.disputes {
		if matches(d) {
			count++
		}
	}
	return count
}

// Blame lowers the rating of a link at which a flow stalled. Weight 1 is a full stall.
func (l *Ledger) Blame(now time.Duration, a, b frame.NodeID, weight float64) {
	ends := [2]frame.NodeID{min(a, b), max(a, b)}
	l.blames = slices.DeleteFunc(l.blames, func(old blame) bool {
		if old.ends == ends {
			weight += l.faded(now, old)
		}
		return old.ends == ends || l.faded(now, old) == 0
	})
	l.blames = append(l.blames, blame{ends, min(weight, maxBlame), now})
}

// Penalty returns the factor by which stalls raise the cost of a link. A node
// that keeps turning up at them, or has enough witnesses against it, pays on all of its links.
func (l *Ledger) Penalty(now time.Duration, from, to frame.NodeID) float64 {
	var onLink, atNode float64
	for _, b := range l.blames {
		if b.ends == [2]frame.NodeID{min(from, to), max(from, to)} {
			onLink = l.faded(now, b)
		}
		if b.ends[0] == to || b.ends[1] == to {
			atNode += min(l.faded(now, b), 1)
		}
	}
	penalty := math.Pow(linkPenalty, onLink) * math.Pow(nodePenalty, max(atNode-1, 0))
	if l.Witnessed(to) {
		penalty *= witnessPenalty
	}
	return penalty
}

// Suspect reports whether a flow has lately stalled at one of a node's links, or it is Witnessed.
func (l *Ledger) Suspect(now time.Duration, node frame.NodeID) bool {
	return l.Witnessed(node) || slices.ContainsFunc(l.blames, func(b blame) bool { return slices.Contains(b.ends[:], node) && l.faded(now, b) > 0 })
}

func (l *Ledger) faded(now time.Duration, b blame) float64 {
	weight := b.weight * math.Exp2(-float64(now-b.since)/float64(l.halfLife))
	if weight < 1.0/32 {
		return 0
	}
	return weight
}
