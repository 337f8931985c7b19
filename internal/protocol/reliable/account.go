package reliable

import (
	"cmp"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// This file shares a courier's air and room between the nodes for whose sake it works.

const (
	accountShare = 8  // an account gets one part in so many of the node's air time,
	accountBurst = 32 // beyond a burst of this many full frames
	// Relays charge all of a node's parts to that node. So its answers to any one other
	// get half as much, which leaves room at the relays for the rest.
	answerShare = 2 * accountShare
)

// account is the work that a courier does for one node's sake.
type account struct {
	waiting int
	debtors map[frame.NodeID]*debtor
	paidAt  time.Duration // when the air that it has had is within its share
}

// debtor is what one child owes for the parts of one account.
type debtor struct {
	backlog    int           // parts that it has yet to sign for
	ignored    float64       // repeats since its last receipt, over the tries that its link should take
	repeatedAt time.Duration // when it was last sent one
}

// await notes a part that a child has to sign for.
func (a *account) await(child frame.NodeID) {
	if a.debtors[child] == nil {
		a.debtors[child] = new(debtor)
	}
	a.debtors[child].backlog++
}

// release undoes await. A child that owes nothing starts afresh, so that a past outage delays no later part.
func (a *account) release(child frame.NodeID) {
	if a.debtors[child].backlog--; a.debtors[child].backlog == 0 {
		delete(a.debtors, child)
	}
}

// charge notes a try that goes on the air.
func (c *Courier) charge(p *parcel, now time.Duration) {
	p.account.paidAt = max(p.account.paidAt, now) + c.shareOf(p)*c.Slot*time.Duration(len(p.wire))/time.Duration(c.Format.Size())
	if p.isNew() {
		return
	}
	for _, child := range p.children {
		d := p.account.debtors[child]
		d.ignored, d.repeatedAt = d.ignored+1/c.Graph.Exchanges(c.Identity.ID, child), now
	}
}

// worthSending reports whether a parcel's next try should go on the air. A child that has ignored more repeats than
// loss explains is gone or will not sign. It gets as few for all its parts together as one part that has backed off.
func (c *Courier) worthSending(p *parcel, now time.Duration) bool {
	return p.isNew() || slices.ContainsFunc(p.children, func(child frame.NodeID) bool {
		d := p.account.debtors[child]
		return d.ignored < persistence || now-d.repeatedAt >= maxBackoff*c.ReplyTime(child)
	})
}

// precedes serves first the account that has had the least air. Then new parts go ahead of repeats, and
// the repeats for a child that is behind with its receipts go last. Then the longest wait decides.
func (p *parcel) precedes(other *parcel, now time.Duration) bool {
	return cmp.Or(
		cmp.Compare(max(p.account.paidAt, now), max(other.account.paidAt, now)),
		cmp.Compare(p.backlog(), other.backlog()),
		cmp.Compare(p.due, other.due),
	) < 0
}

// backlog returns that of the parcel's most punctual child, or 0 if the parcel is new.
func (p *parcel) backlog() int {
	if p.isNew() {
		return 0
	}
	least := maxWaiting
	for _, child := range p.children {
		least = min(least, p.account.debtors[child].backlog)
	}
	return least
}

func (c *Courier) shareOf(p *parcel) time.Duration {
	if p.id.Origin == c.Identity.ID && p.account != c.accounts[c.Identity.ID] {
		return answerShare
	}
	return accountShare
}

func (c *Courier) accountOf(node frame.NodeID) *account {
	if c.accounts[node] == nil {
		c.accounts[node] = &account{debtors: map[frame.NodeID]*debtor{}}
	}
	return c.accounts[node]
}

// makeRoom reports whether an account can have another parcel. If need be it gives up a repeat,
// since a child that never signs would otherwise keep out the new parts for all other children.
func (c *Courier) makeRoom(payer *account) bool {
	if payer.waiting < maxPerAccount && len(c.waiting) < maxWaiting {
		return true
	}
	var worst *parcel
	most := 0
	for _, p := range c.waiting {
		if p.account != payer && payer.waiting >= maxPerAccount {
			continue
		}
		if backlog := p.backlog(); backlog > most {
			worst, most = p, backlog
		}
	}
	if worst != nil {
		worst.tries = 0
		c.sweep()
	}
	return worst != nil
}
