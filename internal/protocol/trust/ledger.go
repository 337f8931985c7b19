package trust

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

const (
	// Witnesses is how many accusers make a lead route around a relay while it can.
	// Fewer liars than this cost a flow no more than their own absence would.
	Witnesses = 3
	// MaxAccusations is how many relays one node may accuse at a time. Past that it is not heard.
	MaxAccusations = 16

	// DisputeLife is how long an accusation counts. Only a proof counts for good.
	DisputeLife = 10 * time.Minute
	// SilenceLife is the same for an unanswered challenge, which an outage explains as well as guilt does.
	SilenceLife = time.Minute
)

// Dispute is an accusation that others cannot check. One of the two is at fault.
type Dispute struct {
	Accuser, Relay frame.NodeID
	Grounds        frame.Grounds
}

type datedDispute struct {
	Dispute
	until time.Duration
}

// Ledger is what one node holds against the others: verdicts, disputes, and the blame for stalls.
type Ledger struct {
	convicted map[frame.NodeID]frame.Notice
	verdicts  []frame.NodeID // the convicted, in order
	disputes  []datedDispute
	blames    blames
}

// NewLedger returns a ledger with nothing in it, whose blame fades with the given half-life.
func NewLedger(halfLife time.Duration) *Ledger {
	return &Ledger{
		convicted: make(map[frame.NodeID]frame.Notice),
		blames:    blames{halfLife: halfLife, links: map[link]blame{}, relays: map[relayFor]blame{}},
	}
}

// Fade drops the disputes whose time is over, and the blame that has worn off.
func (l *Ledger) Fade(now time.Duration) {
	l.disputes = slices.DeleteFunc(l.disputes, func(d datedDispute) bool { return d.until <= now })
	l.blames.fade(now)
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
	l.blames.forget(node)
	l.Withdraw(func(d Dispute) bool { return d.Relay == node || d.Accuser == node })
}

// Withdraw drops the disputes that match.
func (l *Ledger) Withdraw(matches func(Dispute) bool) {
	l.disputes = slices.DeleteFunc(l.disputes, func(d datedDispute) bool { return matches(d.Dispute) })
}

// Convicted reports whether there is a verdict on the node.
func (l *Ledger) Convicted(node frame.NodeID) bool { return l.convicted[node] != nil }

// Verdicts returns the convicted nodes, the latest last. The ledger owns the slice.
func (l *Ledger) Verdicts() []frame.NodeID { return l.verdicts }

// Evidence returns the notice on which a node was convicted.
func (l *Ledger) Evidence(node frame.NodeID) frame.Notice { return l.convicted[node] }

// Accuse records a dispute, and reports whether it is news from a node that is still heard.
// Firmer grounds take the place of an unanswered challenge.
func (l *Ledger) Accuse(now time.Duration, d Dispute) bool {
	if d.Accuser == d.Relay || l.Repeats(d) {
		return false
	}
	l.Withdraw(func(old Dispute) bool { return old.Accuser == d.Accuser && old.Relay == d.Relay })
	if l.Spent(d.Accuser) {
		return false
	}
	life := DisputeLife
	if d.Grounds == frame.Unanswered {
		life = SilenceLife
	}
	l.disputes = append(l.disputes, datedDispute{d, now + life})
	return true
}

// Repeats reports whether a dispute adds nothing to one in force.
func (l *Ledger) Repeats(d Dispute) bool {
	grounds, known := l.accusation(d.Accuser, d.Relay)
	return known && (grounds != frame.Unanswered || d.Grounds == frame.Unanswered)
}

func (l *Ledger) accusation(accuser, relay frame.NodeID) (frame.Grounds, bool) {
	for _, d := range l.disputes {
		if d.Accuser == accuser && d.Relay == relay {
			return d.Grounds, true
		}
	}
	return 0, false
}

// Avoids returns the grounds on which one node refuses to work with another, if it does.
// Silence is no such ground.
func (l *Ledger) Avoids(accuser, relay frame.NodeID) (frame.Grounds, bool) {
	grounds, accused := l.accusation(accuser, relay)
	return grounds, accused && grounds != frame.Unanswered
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
// Unanswered challenges do not count, since one hostile lead can bring about any number of them.
func (l *Ledger) Witnessed(relay frame.NodeID) bool {
	return l.count(func(d Dispute) bool {
		return d.Relay == relay && d.Grounds != frame.Unanswered && !l.Convicted(d.Accuser)
	}) >= Witnesses
}

// Among returns a dispute between two of the nodes, if there is one.
func (l *Ledger) Among(nodes []frame.NodeID) (Dispute, bool) {
	for _, d := range l.disputes {
		if slices.Contains(nodes, d.Accuser) && slices.Contains(nodes, d.Relay) {
			return d.Dispute, true
		}
	}
	return Dispute{}, false
}

func (l *Ledger) count(matches func(Dispute) bool) (count int) {
	for _, d := range l.disputes {
		if matches(d.Dispute) {
			count++
		}
	}
	return count
}
