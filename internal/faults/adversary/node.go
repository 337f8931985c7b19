// Package adversary makes a node misbehave. It wraps an honest engine, and
// changes, drops or adds to what that sends. All adversaries of a run collude.
package adversary

import (
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
)

const (
	memory     = 4096 // data frames that an adversary remembers
	maxBacklog = 64   // extra frames waiting to be sent
	// firstSerial keeps the notices that it makes up clear of its engine's, and in the same window.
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
	// hear sees the exact data frames of honest nodes. Tying extra frames to those
	// makes sure that a run ends.
	hear func(*frame.Data)
	// overhear sees every control frame.
	overhear func(*frame.Control)
	// relay may rewrite a data frame of the engine's, or drop it by returning false.
	relay func(*frame.Data) bool
	// pass does the same for a control frame.
	pass func(*frame.Control) bool
}

// Node is a misbehaving node. It is driven like the engine that it wraps.
type Node struct {
	*engine.Node
	Polluted int // frames sent whose packet is not the mix of what was received

	gang    *Gang
	random  *rand.Rand
	tactics []tactic
	courier *reliable.Courier
	backlog [][]byte
	covered []frame.FlowID // where it has had a colluder's packets to mix

	frames map[frame.ID]*frame.Data
	order  []frame.ID   // of frames, the oldest first
	damage frame.Damage // summed over the damaged headers that it heard
	dirty  bool         // the frame being rewritten is polluted
}

// New returns a node that misbehaves in all the given ways.
func New(config engine.Config, gang *Gang, specs []Spec) (*Node, error) {
	n := &Node{gang: gang, frames: make(map[frame.ID]*frame.Data)}
	// It never watches, and only a lead has any use for others' proofs. The other
	// ends keep a weaker defence, which decides what they sign and hand over.
	needsDefence := func(flow frame.Flow) bool {
		return flow.Lead() == config.Identity.ID || flow.HasEnd(config.Identity.ID) && config.Defence != engine.Full
	}
	if config.CheckRate = 0; len(gang.Flows) > 0 && !slices.ContainsFunc(gang.Flows, needsDefence) {
		config.Defence = engine.Receiver
	}
	var err error
	if n.Node, err = engine.New(config); err != nil {
		return nil, err
	}
	config.Seed[0] ^= 1
	n.random = rand.New(rand.NewChaCha8(config.Seed))
	n.courier = reliable.New(reliable.Config{Identity: n.Identity, Roster: n.Roster, Format: n.Format, Graph: n.Graph, Patience: 8 * n.Slot, Serial: n.Serial + firstSerial})
	for _, spec := range specs {
		n.tactics = append(n.tactics, spec.kind.tactic(n, spec.Rate))
	}
	return n, nil
}

// Receive handles bytes from the air.
func (n *Node) Receive(now time.Duration, wire []byte) {
	if frame.IsData(wire) {
		n.Node.Receive(now, wire)
		n.receiveData(wire)
		return
	}
	control, err := n.Format.DecodeControl(wire)
	if err != nil || n.wouldBetray(control) {
		return
	}
	n.Node.Receive(now, wire)
	if receipt, ok := control.Message.(*frame.Receipt); ok {
		n.courier.TakeReceipt(control, receipt)
	}
	for _, t := range n.tactics {
		if t.overhear != nil {
			t.overhear(control)
		}
	}
}

func (n *Node) receiveData(wire []byte) {
	data, damage := n.decode(wire)
	if damage.WrongBits > 0 {
		n.damage.Sampled += damage.Sampled
		n.damage.WrongBits += damage.WrongBits
	}
	if data == nil || data.IsProbe() || !data.Authentic(n.Roster) || !n.remember(data) || n.gang.has(data.Sender) {
		return
	}
	for _, t := range n.tactics {
		if t.hear != nil {
			t.hear(data)
		}
	}
}

// decode returns a data frame, or nil unless it is exact.
func (n *Node) decode(wire []byte) (*frame.Data, frame.Damage) {
	header, damage, err := n.Format.DecodeHeader(wire)
	if err != nil {
		return nil, damage
	}
	packet, exact := n.Format.DecodePacket(wire, header)
	if !exact {
		return nil, damage
	}
	return &frame.Data{Header: *header, Packet: packet}, damage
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
func (n *Node) Transmit(now time.Duration) []byte {
	// Taking turns by chance keeps a flood from starving the node's cover.
	if n.Node.Wake() > now || n.random.IntN(2) == 0 {
		if len(n.backlog) > 0 {
			wire := n.backlog[0]
			n.backlog = n.backlog[1:]
			return wire
		}
		if wire := n.courier.Transmit(now); wire != nil {
			return wire
		}
	}
	wire := n.Node.Transmit(now)
	switch {
	case wire == nil:
		return nil
	case frame.IsData(wire):
		return n.rewriteData(wire)
	}
	return n.rewriteControl(wire)
}

func (n *Node) rewriteData(wire []byte) []byte {
	data, _ := n.decode(wire)
	n.dirty = false
	if n.citesColluder(data) && !slices.Contains(n.covered, data.Flow) {
		n.covered = append(n.covered, data.Flow)
	}
	for _, t := range n.tactics {
		if t.relay != nil && !t.relay(data) {
			return nil
		}
	}
	if n.dirty {
		n.Polluted++
	}
	return n.Format.Encode(data)
}

func (n *Node) rewriteControl(wire []byte) []byte {
	control, err := n.Format.DecodeControl(wire)
	if err != nil {
		return nil
	}
	for _, t := range n.tactics {
		if t.pass != nil && !t.pass(control) {
			return nil
		}
	}
	return n.Format.EncodeControl(control)
}

// Wake returns the time from which Transmit has work.
func (n *Node) Wake() time.Duration {
	if len(n.backlog) > 0 {
		return 0
	}
	return min(n.Node.Wake(), n.courier.Wake())
}

func (n *Node) inject(wire []byte) {
	if len(n.backlog) < maxBacklog {
		n.backlog = append(n.backlog, wire)
	}
}

func (n *Node) chance(rate float64) bool { return n.random.Float64() < rate }

// owns reports whether the node is an end of a flow, and so wants the data to arrive.
func (n *Node) owns(id frame.FlowID) bool {
	return slices.ContainsFunc(n.gang.Flows, func(flow frame.Flow) bool { return flow.HasEnd(n.Identity.ID) && flow.ID() == id })
}

// recall returns one of the remembered frames at random. There must be one.
func (n *Node) recall() *frame.Data { return n.frames[n.order[n.random.IntN(len(n.order))]] }
