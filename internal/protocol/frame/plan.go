package frame

// Mode is how the members of a plan forward. A flow in trouble moves down this list.
type Mode uint8

// The modes.
const (
	Spread Mode = iota // mix, for any member nearer to the receiver
	Single             // mix, for the next hop only, so that a stall has a place
	Plain              // pass the sources' packets to the next hop unmixed, each checked against its digest
	Bare               // the same without digests, as plain routing does
)

func (m Mode) String() string { return [...]string{"spread", "single", "plain", "bare"}[m] }

// Mixes reports whether relays recode in this mode.
func (m Mode) Mixes() bool { return m < Plain }

// Plan is the lead's choice of who forwards a flow, and how.
type Plan struct {
	Flow      Flow
	Epoch     uint32 // counts plans, from 1
	Base      uint32 // generations below this are confirmed
	Mode      Mode
	Hunt      bool   // pollution got through and nobody is convicted: challenge whoever passed it on
	ScreenKey Digest // seeds the key of the fingerprints in manifests
	Deadline  uint32 // milliseconds without progress after which the flow has stalled
	// Lanes has a tree for each receiver, rooted there, the nearest nodes first.
	// It is empty for a receiver that the lead has given up.
	Lanes []Tree
}

func (*Plan) noticeKind() kind { return kindPlan }

func (p *Plan) layout(c *codec) {
	p.Flow.layout(c)
	number(c, &p.Epoch, 4)
	number(c, &p.Base, 4)
	number(c, &p.Mode, 1)
	c.flags(&p.Hunt)
	c.bytes(p.ScreenKey[:])
	number(c, &p.Deadline, 4)
	list(c, &p.Lanes, MaxLanes, func(lane *Tree) { lane.layout(c) })
	c.require(p.Epoch > 0 && p.Mode <= Bare && len(p.Lanes) == len(p.Flow.Receivers))
	if c.failed {
		return
	}
	for i, lane := range p.Lanes {
		c.require(!lane.Has(p.Flow.Receivers[i]))
		for _, source := range p.Flow.Sources {
			c.require(len(lane) == 0 || lane.Has(source))
		}
	}
	c.require(len(p.Members()) <= MaxMembers)
}

// Members returns every node on a lane, each once.
func (p *Plan) Members() []NodeID {
	var members []NodeID
	listed := make(map[NodeID]bool)
	add := func(node NodeID) {
		if !listed[node] {
			listed[node] = true
			members = append(members, node)
		}
	}
	for i, lane := range p.Lanes {
		for _, hop := range lane {
			add(lane.Parent(p.Flow.Receivers[i], hop))
			add(hop.Node)
		}
	}
	return members
}
