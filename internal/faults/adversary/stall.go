package adversary

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// slow forwards everything, at a share of its speed.
func slow(n *Node, rate float64) tactic {
	pause := time.Duration(float64(n.slot) / max(rate, 0.001))
	return tactic{relay: func(d *frame.Data) bool {
		if !n.owns(d.Flow) {
			n.silentUntil = n.now + pause
		}
		return true
	}}
}

// blame drops all data, and the stall notices of the nodes beyond its neighbours,
// so that the break seems to be further on.
func blame(n *Node, _ float64) tactic {
	return tactic{
		relay: func(d *frame.Data) bool { return n.owns(d.Flow) },
		pass: func(control *frame.Control) bool {
			_, isStall := wholeNotice(control).(*frame.Stall)
			near := control.Signer == n.identity.ID || n.graph.Link(n.identity.ID, control.Signer).Control > 0
			return !isStall || near || n.isLead(control.Signer)
		},
	}
}

// starve asks each neighbour that it hears to pass long parts back to it, for which it never
// signs, and to join flow after flow.
func starve(n *Node, _ float64) tactic {
	const burst, every = 64, 32 // parts at first, and frames heard before each further one
	heard := make(map[frame.NodeID]int)
	flows := uint32(0)
	return tactic{hear: func(d *frame.Data) {
		victim, self := d.Sender, n.identity.ID
		count := heard[victim]
		heard[victim]++
		if count >= burst && count%every != 0 {
			return
		}
		part := &frame.Part{Serial: n.nextSerial(), Count: 1, Tree: frame.Tree{{Node: victim}, {Node: self, Parent: 1}}, Chunk: make([]byte, n.format.ListRoom(1, 900))}
		n.injectControl(n.format.NewControl(n.identity, part))
		flows++
		spec := frame.Flow{Nonce: frame.NewNonce(n.start, flows<<8, [8]byte{}), Sources: []frame.NodeID{self}, Receivers: []frame.NodeID{victim}}
		n.courier.Post(&frame.Plan{Flow: spec, Epoch: 1, Lanes: []frame.Tree{{{Node: self}}}}, frame.Tree{{Node: victim}})
	}}
}

// quit is a receiver that says that it has everything, before anything has come.
func quit(n *Node, _ float64) tactic {
	return n.rewritingAcks(func(round frame.Round) *frame.Ack { return &frame.Ack{Round: round, Done: true} })
}

// busy is a receiver that confirms nothing, and says whenever it is asked that its reader is slow.
func busy(n *Node, _ float64) tactic {
	return n.rewritingAcks(func(round frame.Round) *frame.Ack { return &frame.Ack{Round: round, Busy: true} })
}

// rewritingAcks puts a false acknowledgement of generation 0 in place of each true one, and of each stall notice.
func (n *Node) rewritingAcks(lie func(frame.Round) *frame.Ack) tactic {
	return tactic{pass: func(control *frame.Control) bool {
		var round frame.Round
		switch notice := wholeNotice(control).(type) {
		case *frame.Ack:
			round = notice.Round
		case *frame.Stall:
			round = notice.Round
		default:
			return true
		}
		if control.Signer == n.identity.ID && n.receives(round.Flow) {
			round.Generation = 0
			part := control.Message.(*frame.Part)
			part.Chunk = frame.MarshalNotice(lie(round))
			*control = *n.format.NewControl(n.identity, part)
		}
		return true
	}}
}

// wholeNotice returns the notice of a frame that carries all of one, or nil.
func wholeNotice(control *frame.Control) frame.Notice {
	part, isPart := control.Message.(*frame.Part)
	if !isPart || part.Count > 1 {
		return nil
	}
	notice, _ := frame.UnmarshalNotice(part.Chunk)
	return notice
}
