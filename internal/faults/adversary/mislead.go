package adversary

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// mislead leads a flow of its own through an honest neighbour. It tells that relay that the data
// is long confirmed, so that it lets go of its frames. Then it tells the relay's children that
// those frames were polluted, so that they challenge it, and get no answer.
func mislead(n *Node, _ float64) tactic {
	m := &misleader{Node: n}
	return tactic{hear: m.hear}
}

type misleader struct {
	*Node
	relay frame.NodeID
	plan  *frame.Plan
	heard int
}

// hear takes the next step after every so many frames, by when the last has had its effect.
func (m *misleader) hear(d *frame.Data) {
	const framesPerStep, steps = 12, 16
	if m.plan == nil && !m.choose(d.Sender) {
		return
	}
	m.heard++
	if m.heard%framesPerStep != 0 {
		return
	}
	round := frame.Round{Flow: m.plan.Flow.ID(), Epoch: 1}
	everyone, children := append([]frame.NodeID{m.relay}, m.plan.Flow.Receivers...), m.plan.Flow.Receivers
	switch m.heard / framesPerStep {
	case 1:
		m.tell(m.plan, everyone)
		m.tell(&frame.Manifest{Round: round, Length: 1}, everyone)
	case 2, 3:
		data := &frame.Data{Packet: make(frame.Packet, m.format.PacketSize())}
		m.format.Begin(&data.Header, m.identity.ID, frame.Context{Round: round, Tail: m.plan.Flow.Context().Tail})
		data.Packet[0], data.Packet.Payload()[0] = 1, 1
		m.format.Commit(data, nil)
		data.Sign(m.identity)
		m.injectData(data)
	case 5:
		m.plan.Epoch, m.plan.Base = 2, 100
		m.tell(m.plan, []frame.NodeID{m.relay})
	case 6:
		m.plan.Base, m.plan.Hunt, round.Epoch = 0, true, 2
		m.tell(m.plan, children)
		m.tell(&frame.Manifest{Round: round, Length: 1, Fingerprints: make([]frame.Fingerprint, 1)}, children)
	case steps:
		m.plan = nil
	}
}

// choose plans a flow to as many of a relay's other neighbours as make witnesses, and reports whether it has any.
func (m *misleader) choose(relay frame.NodeID) bool {
	self := m.identity.ID
	var children []frame.NodeID
	for _, link := range m.graph.From(relay) {
		if link.To != self && len(children) < trust.Witnesses && m.graph.Carries(relay, link.To) {
			children = append(children, link.To)
		}
	}
	if len(children) == 0 || !m.graph.Carries(self, relay) {
		return false
	}
	spec := frame.Flow{Nonce: frame.NewNonce(m.start, uint32(m.nextSerial()), [8]byte{}), Sources: []frame.NodeID{self}, Receivers: children}
	lane := frame.Tree{{Node: relay}, {Node: self, Parent: 1}}
	m.relay, m.heard = relay, 0
	m.plan = &frame.Plan{Flow: spec, Epoch: 1, Lanes: slices.Repeat([]frame.Tree{lane}, len(children))}
	return true
}

func (m *misleader) tell(notice frame.Notice, nodes []frame.NodeID) {
	m.courier.Post(notice, m.graph.Tree(m.identity.ID, nodes, route.Nobody))
}
