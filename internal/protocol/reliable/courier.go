// Package reliable carries notices over lossy links. Each hop of a notice's tree
// repeats a part until its children have signed for it, and no hop can change one.
package reliable

import (
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// Never is later than any time.
const Never = time.Duration(math.MaxInt64)

// Tuning.
const (
	persistence    = 14   // a hop fails with probability e^-persistence
	maxTries       = 4096 // of one part, however bad the link
	maxWaiting     = 2048 // parts to pass on
	maxPerOrigin   = 256  // of those, so that no origin crowds out the others
	maxOwed        = 256
	maxAssembling  = 64  // notices of which some parts are missing
	strangerBurst  = 64  // parts from an origin that is not regular
	strangerRefill = 128 // reply times, for each further one
)

// Config is what a courier needs of its node.
type Config struct {
	Identity  frame.Identity
	Roster    frame.Roster
	Format    *frame.Format
	Graph     route.Graph
	ReplyTime time.Duration // how long a neighbour may take to answer
	Serial    uint64        // of this node's next part
	// Regular reports whether an origin has steady business through this node.
	// The parts of any other are passed on only up to an allowance.
	Regular func(origin frame.NodeID) bool
}

// Courier is one node's share in carrying notices.
type Courier struct {
	Config
	waiting []*parcel
	owed    []frame.PartID // receipts to send
	origins map[frame.NodeID]*correspondent
	pieces  assembler
}

// correspondent is what a courier remembers of one origin.
type correspondent struct {
	seen   window
	passed Allowance
	muted  bool
}

// parcel is a part that some children have yet to sign for.
type parcel struct {
	id       frame.PartID
	wire     []byte
	children []frame.NodeID
	tries    int // left
	due      time.Duration
}

// New returns a courier with nothing to carry.
func New(config Config) *Courier {
	return &Courier{Config: config, origins: make(map[frame.NodeID]*correspondent)}
}

// Post sends a notice from this node along a tree.
func (c *Courier) Post(notice frame.Notice, tree frame.Tree) {
	if len(tree) == 0 {
		return
	}
	_, children, _ := tree.Place(c.Identity.ID, c.Identity.ID)
	for _, part := range c.Format.Split(notice, tree, c.Serial) {
		c.Serial++
		if c.hasRoom(c.Identity.ID) {
			c.enqueue(*frame.NewControl(c.Identity, part), part, children)
		}
	}
}

// Mute stops taking and passing on an origin's notices, or starts again.
func (c *Courier) Mute(origin frame.NodeID, muted bool) {
	c.correspondent(origin).muted = muted
	c.waiting = slices.DeleteFunc(c.waiting, func(p *parcel) bool { return muted && p.id.Origin == origin })
}

// TakePart handles a part from the air, and returns the notice that it completes, if any.
func (c *Courier) TakePart(now time.Duration, control *frame.Control, part *frame.Part) frame.Notice {
	origin := control.Signer
	parent, children, on := part.Tree.Place(origin, c.Identity.ID)
	if !on || origin == c.Identity.ID || !control.Authentic(c.Roster) {
		return nil
	}
	from := c.correspondent(origin)
	fresh := !from.seen.has(part.Serial)
	if from.muted || fresh && len(children) > 0 && !c.accepts(now, origin) {
		return nil // without a receipt, the parent tries again
	}
	id := frame.PartID{Origin: origin, Serial: part.Serial}
	if control.Via == parent && len(c.owed) < maxOwed && !slices.Contains(c.owed, id) {
		c.owed = append(c.owed, id)
	}
	if !fresh {
		return nil
	}
	from.seen.add(part.Serial)
	c.enqueue(*control, part, children)
	return c.pieces.add(origin, part)
}

// TakeReceipt handles a receipt from the air.
func (c *Courier) TakeReceipt(control *frame.Control, receipt *frame.Receipt) {
	answers := func(p *parcel) bool {
		return slices.Contains(p.children, control.Signer) && slices.Contains(receipt.Parts, p.id)
	}
	if !slices.ContainsFunc(c.waiting, answers) || !control.Authentic(c.Roster) {
		return
	}
	c.waiting = slices.DeleteFunc(c.waiting, func(p *parcel) bool {
		if answers(p) {
			p.children = slices.DeleteFunc(p.children, func(child frame.NodeID) bool { return child == control.Signer })
		}
		return len(p.children) == 0
	})
}

// Transmit returns the next frame to send, or nil.
func (c *Courier) Transmit(now time.Duration) []byte {
	if count := min(len(c.owed), frame.MaxReceipts); count > 0 {
		wire := c.Format.EncodeControl(frame.NewControl(c.Identity, &frame.Receipt{Parts: c.owed[:count]}))
		c.owed = slices.Delete(c.owed, 0, count)
		return wire
	}
	for i, p := range c.waiting {
		if p.due > now {
			continue
		}
		p.due = now + c.ReplyTime
		if p.tries--; p.tries == 0 {
			c.waiting = slices.Delete(c.waiting, i, i+1)
		}
		return p.wire
	}
	return nil
}

// Wake returns the time at which Transmit next has something to send.
func (c *Courier) Wake() time.Duration {
	if len(c.owed) > 0 {
		return 0
	}
	wake := Never
	for _, p := range c.waiting {
		wake = min(wake, p.due)
	}
	return wake
}

func (c *Courier) correspondent(origin frame.NodeID) *correspondent {
	if c.origins[origin] == nil {
		c.origins[origin] = new(correspondent)
	}
	return c.origins[origin]
}

func (c *Courier) accepts(now time.Duration, origin frame.NodeID) bool {
	return c.hasRoom(origin) && (c.Regular(origin) || c.correspondent(origin).passed.Spend(now, strangerBurst, strangerRefill*c.ReplyTime))
}

func (c *Courier) hasRoom(origin frame.NodeID) bool {
	count := 0
	for _, p := range c.waiting {
		if p.id.Origin == origin {
			count++
		}
	}
	return count < maxPerOrigin && len(c.waiting) < maxWaiting
}

func (c *Courier) enqueue(control frame.Control, part *frame.Part, children []frame.NodeID) {
	var reachable []frame.NodeID
	worst := 1.0
	for _, child := range children {
		if exchanges := c.Graph.Exchanges(c.Identity.ID, child); !math.IsInf(exchanges, 1) {
			reachable, worst = append(reachable, child), max(worst, exchanges)
		}
	}
	if len(reachable) == 0 {
		return
	}
	control.Via = c.Identity.ID
	c.waiting = append(c.waiting, &parcel{
		id:       frame.PartID{Origin: control.Signer, Serial: part.Serial},
		wire:     c.Format.EncodeControl(&control),
		children: reachable,
		tries:    min(int(persistence*worst), maxTries),
	})
}
