// Package reliable carries notices over lossy links. Each hop of a notice's tree
// repeats a part until its children have signed for it, and no hop can change one.
//
// Parts go ahead of data, and a child that never signs makes its parent repeat them. So each
// part is charged to the account of the node for whose sake it is sent, and an account
// gets only a small share of the air. Within an account, the parts for such a child come last.
package reliable

import (
	"cmp"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// Never is later than any time.
const Never = time.Duration(math.MaxInt64)

const (
	persistence = 14   // a hop fails with probability e^-persistence
	maxTries    = 1024 // of one part, however bad the link
	// After this many times the tries that its link should take, a part waits twice as long
	// each time, up to maxBackoff reply times. So it outlasts a short outage.
	promptTries = 5
	maxBackoff  = 16

	accountShare = 8  // an account gets one part in so many of the node's air time,
	accountBurst = 32 // beyond a burst of this many full frames
	// Relays charge all of a node's parts to that node. So its answers to any one other
	// get half as much, which leaves room at the relays for the rest.
	answerShare = 2 * accountShare

	maxWaiting    = 2048 // parts to pass on
	maxPerAccount = 256  // of those, so that no account crowds out the others
	maxOwed       = 256
	maxCreditors  = 8  // beyond so many, receipts are for everybody
	maxAssembling = 64 // notices of which some parts are missing
)

// Config is what a courier needs of its node.
type Config struct {
	Identity frame.Identity
	Roster   frame.Roster
	Format   *frame.Format
	Graph    route.Graph
	Slot     time.Duration // the air time of a full frame
	Serial   uint64        // of this node's next part
	// BurstTime, if above 0, is how long a neighbour may be deafened by a sender that this node cannot hear.
	// A repeat would then only spoil that sender's frames, so it waits until the neighbour is heard again.
	BurstTime time.Duration
	// ReplyTime returns how long some neighbours may take to answer.
	ReplyTime func(neighbours ...frame.NodeID) time.Duration
	// Jitter, if set, returns a random time to add to each wait for a receipt.
	Jitter func() time.Duration
	// Muted, if set, reports whether an origin's notices are neither taken nor passed on.
	Muted func(origin frame.NodeID) bool
	// Deaf, if set, returns until when a neighbour is likely to hear nothing from this node.
	Deaf func(neighbour frame.NodeID) time.Duration
	// Passing, if set, is told of the first try of each part that has more than one hop to go.
	Passing func(hops, bytes int)
	// Audience, if set, is told who each frame is for.
	Audience *route.Audience
}

// Courier is one node's share in carrying notices.
type Courier struct {
	Config
	waiting   []*parcel
	owed      []frame.PartID // receipts to send
	creditors route.Audience // of those
	signedFor []frame.PartID // in the last receipt
	seen      map[frame.NodeID]*history
	accounts  map[frame.NodeID]*account
	receipted bool // the last frame was a receipt
	pieces    assembler
}

// account is the work that a courier does for one node's sake.
type account struct {
	waiting  int
	backlogs map[frame.NodeID]int // of those, how many each child has yet to sign for
	paidAt   time.Duration        // when the air that it has had is within its share
}

// parcel is a part that some children have yet to sign for.
type parcel struct {
	id        frame.PartID
	account   *account
	wire      []byte
	children  []frame.NodeID
	hops      int // that it has yet to cross, until its first try
	tries     int // left
	prompt    int // of those, before it backs off
	backoff   time.Duration
	due       time.Duration
	postponed bool // its child was heard to pass it on
	unheard   bool // no child has been heard since the last try
}

// New returns a courier with nothing to carry.
func New(config Config) *Courier {
	return &Courier{Config: config, seen: map[frame.NodeID]*history{}, accounts: map[frame.NodeID]*account{}}
}

// Post sends a notice from this node along a tree.
func (c *Courier) Post(notice frame.Notice, tree frame.Tree) { c.Answer(c.Identity.ID, notice, tree) }

// Answer is Post for a notice that another node has asked for. It is charged to
// that node, so that one which asks without end holds up only its own answers.
func (c *Courier) Answer(asker frame.NodeID, notice frame.Notice, tree frame.Tree) {
	if len(tree) == 0 {
		return
	}
	// The nearest nodes come first, and in small frames a tree reaches only those.
	tree = tree[:min(len(tree), c.Format.MaxHops())]
	_, children, _ := tree.Place(c.Identity.ID, c.Identity.ID)
	payer := c.accountOf(asker)
	for _, part := range c.Format.Split(notice, tree, c.Serial) {
		c.Serial++
		if c.makeRoom(payer) {
			c.enqueue(payer, *c.Format.NewControl(c.Identity, part), part, children)
		}
	}
}

// Forget lets an origin with a new key start its serials over.
func (c *Courier) Forget(origin frame.NodeID) { delete(c.seen, origin) }

func (c *Courier) muted(origin frame.NodeID) bool { return c.Muted != nil && c.Muted(origin) }

// TakePart handles a part from the air, and returns the notice that it completes, if any.
func (c *Courier) TakePart(control *frame.Control, part *frame.Part) frame.Notice {
	origin := control.Signer
	c.notePassing(control.Via, frame.PartID{Origin: origin, Serial: part.Serial})
	parent, children, on := part.Tree.Place(origin, c.Identity.ID)
	if !on || origin == c.Identity.ID {
		return nil
	}
	if c.muted(origin) {
		return nil
	}
	// This spares the signature of a part that the node hears its child pass on.
	if seen := c.seen[origin]; seen != nil && seen.has(part.Serial) && control.Via != parent {
		return nil
	}
	// All that acts on a notice takes its origin's word for it.
	if !control.Authentic(c.Roster) {
		return nil
	}
	if c.seen[origin] == nil {
		c.seen[origin] = new(history)
	}
	seen, payer := c.seen[origin], c.accountOf(origin)
	fresh := !seen.has(part.Serial)
	// Without a receipt, the parent tries again when there may be room.
	if fresh && len(children) > 0 && !c.makeRoom(payer) {
		return nil
	}
	id := frame.PartID{Origin: origin, Serial: part.Serial}
	if control.Via == parent && len(c.owed) < maxOwed && !slices.Contains(c.owed, id) {
		c.owed = append(c.owed, id)
		// A repeat shows that a receipt was lost. And a hostile tree can name any number of parents.
		if c.creditors.Unanswered = c.creditors.Unanswered || !fresh || len(c.creditors.Hearers) == maxCreditors; !c.creditors.Unanswered {
			c.creditors.Add(parent)
		}
	}
	// A notice counts once, however often it is replayed.
	if !fresh {
		return nil
	}
	seen.add(part.Serial)
	c.enqueue(payer, *control, part, children)
	return c.pieces.add(origin, part)
}

// notePassing puts off a repeat for a child that is heard to pass the part on, since only its receipt
// was lost, and its next will name the part again. Anybody can feign this, so it works once, and ends nothing.
func (c *Courier) notePassing(child frame.NodeID, id frame.PartID) {
	const bursts = 8
	for _, p := range c.waiting {
		if p.id == id && p.due > 0 && !p.postponed && len(p.children) == 1 && p.children[0] == child {
			p.due, p.postponed = p.due+bursts*c.BurstTime, true
		}
	}
}

// receipt returns the next. While a repeat would spoil a burst, it names the latest parts a second time.
func (c *Courier) receipt() *frame.Receipt {
	const remembered = 6
	room := c.Format.ListRoom(10, frame.MaxReceipts)
	parts := slices.Clone(c.owed[:min(len(c.owed), room)])
	c.owed = slices.Delete(c.owed, 0, len(parts))
	if c.BurstTime == 0 {
		c.signedFor = nil
		return &frame.Receipt{Parts: parts}
	}
	for _, id := range c.signedFor {
		if len(parts) < min(room, remembered) && !slices.Contains(parts, id) {
			parts = append(parts, id)
		}
	}
	c.signedFor = parts
	return &frame.Receipt{Parts: parts}
}

// TakeReceipt handles a receipt from the air, and reports whether it was awaited and authentic.
func (c *Courier) TakeReceipt(control *frame.Control, receipt *frame.Receipt) bool {
	answers := func(p *parcel) bool {
		return slices.Contains(p.children, control.Signer) && slices.Contains(receipt.Parts, p.id)
	}
	if !slices.ContainsFunc(c.waiting, answers) {
		return false
	}
	// A forged receipt would stop a notice short.
	if !control.Authentic(c.Roster) {
		return false
	}
	for _, p := range c.waiting {
		if answers(p) {
			p.children = slices.DeleteFunc(p.children, func(child frame.NodeID) bool { return child == control.Signer })
			p.account.backlogs[control.Signer]--
		}
	}
	c.sweep()
	return true
}

// Heard notes a frame that seems to be a neighbour's. At worst a false one prompts a repeat.
func (c *Courier) Heard(neighbour frame.NodeID) {
	for _, p := range c.waiting {
		p.unheard = p.unheard && !slices.Contains(p.children, neighbour)
	}
}

// sweep drops the parcels that need no further try.
func (c *Courier) sweep() {
	c.waiting = slices.DeleteFunc(c.waiting, func(p *parcel) bool {
		done := len(p.children) == 0 || p.tries == 0 || c.muted(p.id.Origin)
		if done {
			p.account.waiting--
			for _, child := range p.children {
				p.account.backlogs[child]--
			}
		}
		return done
	})
}

// Transmit returns the next frame to send, or nil.
func (c *Courier) Transmit(now time.Duration) []byte {
	c.sweep()
	var next *parcel
	for _, p := range c.waiting {
		if c.sendAt(p) <= now && (next == nil || p.precedes(next, now)) {
			next = p
		}
	}
	// Receipts take turns with parts, since anybody can ask for them without end by replaying a part.
	c.receipted = len(c.owed) > 0 && (next == nil || !c.receipted)
	if c.receipted {
		wire := c.Format.EncodeControl(c.Format.NewControl(c.Identity, c.receipt()))
		c.address(c.creditors.Hearers, c.creditors.Unanswered)
		if len(c.owed) == 0 {
			c.creditors.Reset()
		}
		return wire
	}
	if next == nil {
		return nil
	}
	if next.hops > 1 && c.Passing != nil {
		c.Passing(next.hops, len(next.wire))
	}
	c.address(next.children, next.due > 0)
	next.hops = 0
	next.tries, next.prompt = next.tries-1, next.prompt-1
	if next.prompt < 0 {
		next.backoff = min(2*next.backoff, maxBackoff)
	}
	next.due, next.unheard = now+next.backoff*c.ReplyTime(next.children...), true
	if c.Jitter != nil {
		next.due += c.Jitter()
	}
	next.account.paidAt = max(next.account.paidAt, now) + c.shareOf(next)*c.Slot*time.Duration(len(next.wire))/time.Duration(c.Format.Size())
	c.sweep()
	return next.wire
}

func (c *Courier) address(hearers []frame.NodeID, unanswered bool) {
	if c.Audience != nil {
		c.Audience.Add(hearers...)
		c.Audience.Unanswered = unanswered
	}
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
	if p.due == 0 {
		return 0
	}
	least := maxWaiting
	for _, child := range p.children {
		least = min(least, p.account.backlogs[child])
	}
	return least
}

func (c *Courier) shareOf(p *parcel) time.Duration {
	if p.id.Origin == c.Identity.ID && p.account != c.accounts[c.Identity.ID] {
		return answerShare
	}
	return accountShare
}

func (c *Courier) sendAt(p *parcel) time.Duration {
	at := max(p.due, p.account.paidAt-accountBurst*accountShare*c.Slot)
	if p.unheard {
		at = max(at, p.due+c.BurstTime)
	}
	if c.Deaf != nil && len(p.children) > 0 {
		at = max(at, c.Deaf(p.children[0]))
	}
	return at
}

// Wake returns the time at which Transmit next has something to send.
func (c *Courier) Wake() time.Duration {
	if len(c.owed) > 0 {
		return 0
	}
	wake := Never
	for _, p := range c.waiting {
		wake = min(wake, c.sendAt(p))
	}
	return wake
}

func (c *Courier) accountOf(node frame.NodeID) *account {
	if c.accounts[node] == nil {
		c.accounts[node] = &account{backlogs: map[frame.NodeID]int{}}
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

func (c *Courier) enqueue(payer *account, control frame.Control, part *frame.Part, children []frame.NodeID) {
	var reachable []frame.NodeID
	worst := 1.0
	for _, child := range children {
		if exchanges := c.Graph.Exchanges(c.Identity.ID, child); !math.IsInf(exchanges, 1) {
			reachable, worst = append(reachable, child), max(worst, exchanges)
			payer.backlogs[child]++
		}
	}
	if len(reachable) == 0 {
		return
	}
	control.Via = c.Identity.ID
	payer.waiting++
	c.waiting = append(c.waiting, &parcel{
		id: frame.PartID{Origin: control.Signer, Serial: part.Serial}, account: payer,
		wire: c.Format.EncodeControl(&control), children: reachable, hops: part.Tree.Depth(c.Identity.ID),
		tries: min(int(persistence*worst), maxTries), prompt: int(promptTries * worst), backoff: 1,
	})
}
