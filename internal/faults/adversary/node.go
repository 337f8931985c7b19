// Package adversary makes a node misbehave. It wraps an honest station, and
// changes, drops or adds to what that sends. All adversaries of a run collude.
package adversary

import (
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

const (
	memory     = 4096 // data frames that an adversary remembers
	maxBacklog = 64   // extra frames waiting to be sent
	// firstSerial keeps the notices that it makes up clear of its station's, and in the same window.
	firstSerial = 512
)

// Gang is what the adversaries of a run share.
type Gang struct {
	Members []frame.Identity
	Flows   []frame.Flow // that they know of
}

func (g *Gang) identity(node frame.NodeID) (frame.Identity, bool) {
	for _, member := range g.Members {
		if member.ID == node {
			return member, true
		}
	}
	return frame.Identity{}, false
}

func (g *Gang) has(node frame.NodeID) bool {
	_, has := g.identity(node)
	return has
}

// tactic is one way to misbehave. Each hook may be nil.
type tactic struct {
	from time.Duration // when it begins
	// hear sees the exact data frames of honest nodes. Tying extra frames to those
	// makes sure that a run ends.
	hear func(*frame.Data)
	// overhear sees every control frame.
	overhear func(*frame.Control)
	// relay may rewrite a data frame of the station's, or drop it by returning false.
	relay func(*frame.Data) bool
	// pass does the same for a control frame.
	pass func(*frame.Control) bool
}

// Node is a misbehaving node. Its frames go through Receive, Transmit and Wake here,
// and all else is asked of the station that it wraps.
type Node struct {
	Station  *station.Station
	Polluted int // frames sent whose packet is not the mix of what was received

	identity frame.Identity
	roster   frame.Roster
	format   *frame.Format
	graph    route.Graph
	defence  trust.Defence
	slot     time.Duration
	now      time.Duration

	start       uint32
	silentUntil time.Duration
	keyless     bool // nothing that its station signs goes on the air

	gang    *Gang
	random  *rand.Rand
	tactics []tactic
	courier *reliable.Courier
	backlog []extra
	covered []frame.FlowID // where it has had a colluder's packets to mix

	frames map[frame.ID]*frame.Data
	order  []frame.ID   // of frames, the oldest first
	damage frame.Damage // summed over the damaged headers that it heard
	dirty  bool         // the frame being rewritten is polluted
}

// New returns a node that misbehaves in all the given ways.
func New(config station.Config, gang *Gang, specs []Spec) (*Node, error) {
	n := &Node{identity: config.Identity, roster: config.Roster, format: config.Format, start: config.Start, gang: gang, frames: make(map[frame.ID]*frame.Data)}
	// It never watches, and only a lead has any use for others' proofs. The other
	// ends keep a weaker defence, which decides what they sign and hand over.
	needsDefence := func(flow frame.Flow) bool {
		return flow.Lead() == config.Identity.ID || flow.HasEnd(config.Identity.ID) && config.Defence != trust.Full
	}
	if config.CheckRate = 0; len(gang.Flows) > 0 && !slices.ContainsFunc(gang.Flows, needsDefence) {
		config.Defence = trust.Receiver
	}
	var err error
	if n.Station, err = station.New(config); err != nil {
		return nil, err
	}
	n.graph, n.defence = n.Station.Graph(), config.Defence
	n.slot = station.AirTime(n.format.Size(), config.Rate)
	config.Seed[0] ^= 1
	n.random = rand.New(rand.NewChaCha8(config.Seed))
	n.courier = reliable.New(reliable.Config{
		Identity: n.identity, Roster: n.roster, Format: n.format, Graph: n.graph,
		Slot: n.slot, Serial: station.FirstSerial(config.Start) + firstSerial,
		ReplyTime: func(...frame.NodeID) time.Duration { return 8 * n.slot },
	})
	for _, spec := range specs {
		t := spec.kind.tactic(n, spec.Rate)
		t.from = spec.From
		n.tactics = append(n.tactics, t)
	}
	return n, nil
}

func (n *Node) activeTactics(yield func(tactic) bool) {
	for _, t := range n.tactics {
		if n.now >= t.from && !yield(t) {
			return
		}
	}
}

// Receive handles bytes from the air.
func (n *Node) Receive(now time.Duration, wire []byte) {
	n.now = now
	var heard frame.Heard
	err := n.format.Parse(&heard, wire)
	if err == nil && heard.Class == frame.ControlFrame && n.wouldBetray(heard.Control) {
		return
	}
	n.Station.Receive(now, wire)
	switch {
	case err != nil:
	case heard.Class == frame.ControlFrame:
		n.overhear(heard.Control)
	default:
		n.hear(&heard)
	}
}

func (n *Node) overhear(control *frame.Control) {
	if receipt, ok := control.Message.(*frame.Receipt); ok {
		n.courier.TakeReceipt(control, receipt)
	}
	for t := range n.activeTactics {
		if t.overhear != nil {
			t.overhear(control)
		}
	}
}

func (n *Node) hear(heard *frame.Heard) {
	if heard.Damage.WrongBits > 0 {
		n.damage.Sampled += heard.Damage.Sampled
		n.damage.WrongBits += heard.Damage.WrongBits
	}
	if heard.Class == frame.ProbeFrame {
		return
	}
	if !n.authenticate(heard) {
		return
	}
	data, exact := heard.Data()
	if !exact || !n.remember(data) || n.gang.has(data.Sender) {
		return
	}
	for t := range n.activeTactics {
		if t.hear != nil {
			t.hear(data)
		}
	}
}

// authenticate finds the flow in which a data frame is its sender's, and reports whether there is one.
func (n *Node) authenticate(heard *frame.Heard) bool {
	if !n.format.Lean() {
		return heard.Header.Authentic(n.roster)
	}
	contexts := n.Station.Contexts()
	for _, flow := range n.gang.Flows {
		contexts = append(contexts, flow.Context())
	}
	return slices.ContainsFunc(contexts, func(c frame.Context) bool { return heard.Expand(c) && heard.Header.Authentic(n.roster) })
}

// cited returns the frame that is a mix's i-th input, or nil if it is forgotten.
func (n *Node) cited(header *frame.Header, i int) *frame.Data {
	if !header.Version2 {
		return n.frames[header.Inputs[i].Frame]
	}
	for _, id := range slices.Backward(n.order) {
		if header.Cites(i, id) {
			return n.frames[id]
		}
	}
	return nil
}

// remember keeps a frame, and reports whether it is new.
func (n *Node) remember(data *frame.Data) bool {
	id := data.ID()
	if n.frames[id] != nil {
		return false
	}
	n.frames[id], n.order = data, append(n.order, id)
	if len(n.order) > memory {
		delete(n.frames, n.order[0])
		n.order = n.order[1:]
	}
	return true
}

// Transmit returns the next frame to put on the air, or nil.
func (n *Node) Transmit(now time.Duration) ([]byte, frame.Class) {
	if n.now = now; now < n.silentUntil {
		return nil, frame.NoFrame
	}
	// Taking turns by chance keeps a flood from starving the node's cover.
	if n.Station.Wake() > now || n.random.IntN(2) == 0 {
		if len(n.backlog) > 0 {
			next := n.backlog[0]
			n.backlog = n.backlog[1:]
			return next.wire, next.class
		}
		if wire := n.courier.Transmit(now); wire != nil {
			return wire, frame.ControlFrame
		}
	}
	wire, class := n.Station.Transmit(now)
	var own frame.Heard
	if wire == nil || n.keyless || n.format.Parse(&own, wire) != nil {
		return nil, frame.NoFrame
	}
	switch class {
	case frame.DataFrame:
		if n.format.Lean() && !n.authenticate(&own) {
			return wire, class
		}
		data, _ := own.Data()
		wire = n.rewriteData(data)
	case frame.ControlFrame:
		wire = n.rewriteControl(own.Control)
	}
	if wire == nil {
		return nil, frame.NoFrame
	}
	return wire, class
}

func (n *Node) rewriteData(data *frame.Data) []byte {
	n.dirty = false
	if n.citesColluder(data) && !slices.Contains(n.covered, data.Flow) {
		n.covered = append(n.covered, data.Flow)
	}
	for t := range n.activeTactics {
		if t.relay != nil && !t.relay(data) {
			return nil
		}
	}
	if n.dirty {
		n.Polluted++
	}
	return n.format.Encode(data)
}

func (n *Node) rewriteControl(control *frame.Control) []byte {
	for t := range n.activeTactics {
		if t.pass != nil && !t.pass(control) {
			return nil
		}
	}
	return n.format.EncodeControl(control)
}

// Wake returns the time from which Transmit has work.
func (n *Node) Wake() time.Duration {
	if len(n.backlog) > 0 {
		return n.silentUntil
	}
	return max(n.silentUntil, min(n.Station.Wake(), n.courier.Wake()))
}

// nextSerial returns the number for a part that the node makes by hand.
func (n *Node) nextSerial() uint64 {
	n.courier.Serial++
	return n.courier.Serial - 1
}

// extra is a frame that an adversary adds to its station's.
type extra struct {
	wire  []byte
	class frame.Class
}

func (n *Node) injectData(data *frame.Data) { n.inject(extra{n.format.Encode(data), frame.DataFrame}) }

func (n *Node) injectControl(control *frame.Control) {
	n.inject(extra{n.format.EncodeControl(control), frame.ControlFrame})
}

func (n *Node) inject(e extra) {
	if len(n.backlog) < maxBacklog {
		n.backlog = append(n.backlog, e)
	}
}

func (n *Node) chance(rate float64) bool { return n.random.Float64() < rate }

// owns reports whether the node is an end of a flow, and so wants the data to arrive.
func (n *Node) owns(id frame.FlowID) bool {
	return slices.ContainsFunc(n.gang.Flows, func(flow frame.Flow) bool { return flow.HasEnd(n.identity.ID) && flow.ID() == id })
}

func (n *Node) receives(id frame.FlowID) bool {
	return slices.ContainsFunc(n.gang.Flows, func(flow frame.Flow) bool { return slices.Contains(flow.Receivers, n.identity.ID) && flow.ID() == id })
}

func (n *Node) isLead(node frame.NodeID) bool {
	return slices.ContainsFunc(n.gang.Flows, func(flow frame.Flow) bool { return flow.Lead() == node })
}

// recall returns one of the remembered frames at random. There must be one.
func (n *Node) recall() *frame.Data { return n.frames[n.order[n.random.IntN(len(n.order))]] }
