package adversary

import (
	"cmp"
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// altered returns a frame with its true header and a changed payload.
func (n *Node) altered(d *frame.Data) *frame.Data {
	other := &frame.Data{Header: d.Header, Packet: slices.Clone(d.Packet)}
	n.flipping(0.1)(other.Packet.Payload())
	return other
}

// frameOthers makes honest relays look guilty. It resends their frames, and their
// inputs, with changed payloads. Some of its own frames go out with a changed
// payload first, and some again under a second header.
func frameOthers(n *Node, _ float64) tactic {
	return tactic{
		hear: func(d *frame.Data) { n.injectData(n.altered(d)) },
		relay: func(d *frame.Data) bool {
			switch n.random.IntN(4) {
			case 0, 2:
				n.injectData(d)
				*d = *n.altered(d)
			case 1:
				if twin, inputs := *d, n.inputs(d); len(inputs) == len(d.Inputs) {
					twin.Poll, twin.Inputs = !d.Poll, slices.Clone(d.Inputs)
					n.format.Commit(&twin, inputs)
					twin.Sign(n.identity)
					n.injectData(&twin)
				}
			}
			return true
		},
	}
}

// slander accuses every node that it hears of, and then sends forged proofs. The
// accusations come first, since one forged proof ends anybody's attention.
func slander(n *Node, _ float64) tactic {
	const accusations = 64
	var audience []frame.NodeID
	for _, flow := range n.gang.Flows {
		audience = slices.Concat(audience, flow.Sources, flow.Receivers)
	}
	sent := 0
	return tactic{hear: func(d *frame.Data) {
		if !slices.Contains(audience, d.Sender) {
			audience = append(audience, d.Sender)
		}
		victim := audience[n.random.IntN(len(audience))]
		if !n.chance(0.25) || n.gang.has(victim) {
			return
		}
		var notice frame.Notice = &frame.Accusation{Relay: victim, Grounds: frame.Inference + frame.Grounds(n.random.IntN(3))}
		if sent++; sent > accusations {
			notice = n.forgeProof(d)
		}
		n.courier.Post(notice, n.graph.Tree(n.identity.ID, audience, route.Nobody))
	}}
}

// forgeProof tries each thing that might pass for a proof against an honest frame.
func (n *Node) forgeProof(d *frame.Data) *frame.Proof {
	bare := frame.Data{Header: d.Header}
	input := n.recall()
	if len(d.Inputs) > 0 {
		input = cmp.Or(n.cited(&d.Header, 0), input)
	}
	resigned := n.altered(input)
	n.format.Commit(resigned, nil)
	resigned.Sign(n.identity)
	return []*frame.Proof{
		{Accused: *n.altered(d)},
		{Accused: bare, Inputs: []frame.Data{*n.altered(input)}},
		{Accused: bare, Inputs: []frame.Data{*resigned}},
		{Accused: bare, Inputs: []frame.Data{*n.recall()}},
	}[n.random.IntN(4)]
}

// spoof sends data, statuses, reports and receipts in honest nodes' names, and
// claims in its own statuses to hold everything.
func spoof(n *Node, _ float64) tactic {
	as := func(node frame.NodeID) frame.Identity { return frame.Identity{ID: node, Key: n.identity.Key} }
	everything := func(round frame.Round) *frame.Status {
		return &frame.Status{Round: round, Lanes: 1<<frame.MaxLanes - 1, Held: *rlnc.Everything()}
	}
	var unanswered *frame.Control
	return tactic{
		overhear: func(control *frame.Control) {
			if part, ok := control.Message.(*frame.Part); ok {
				receipt := &frame.Receipt{Parts: []frame.PartID{{Origin: control.Signer, Serial: part.Serial}}}
				unanswered = n.format.NewControl(as(part.Tree[n.random.IntN(len(part.Tree))].Node), receipt)
			}
		},
		hear: func(d *frame.Data) {
			neighbours := n.graph.From(d.Sender)
			switch n.random.IntN(4) {
			case 0:
				forged := n.altered(d)
				n.format.Commit(forged, nil)
				forged.Sign(as(d.Sender))
				n.injectData(forged)
			case 1:
				if len(neighbours) > 0 {
					n.injectControl(n.format.NewControl(as(neighbours[n.random.IntN(len(neighbours))].To), everything(d.Round)))
				}
			case 2:
				report := &frame.Ack{Round: d.Round, Done: true}
				for _, flow := range n.gang.Flows {
					n.injectControl(n.format.NewControl(as(flow.Receivers[0]), n.format.Split(report, frame.Tree{{Node: d.Sender}}, 1<<40)[0]))
				}
			default:
				if unanswered != nil {
					n.injectControl(unanswered)
				}
			}
		},
		pass: func(control *frame.Control) bool {
			if status, ok := control.Message.(*frame.Status); ok && !n.owns(status.Flow) {
				*control = *n.format.NewControl(n.identity, everything(status.Round))
			}
			return true
		},
	}
}

// boast claims to hear every node perfectly, and passes on nobody else's adverts.
// On the ideal medium there are none, so it does nothing there.
func boast(n *Node, _ float64) tactic {
	return tactic{pass: func(control *frame.Control) bool {
		advert, isAdvert := control.Message.(*frame.Advert)
		if !isAdvert || control.Signer != n.identity.ID {
			return !isAdvert
		}
		var claimed []frame.NodeID
		for _, h := range advert.Heard {
			claimed = append(claimed, h.From)
		}
		for node := frame.NodeID(0); len(claimed) < n.format.ListRoom(4, frame.MaxMembers); node++ {
			if !slices.Contains(claimed, node) {
				claimed = append(claimed, node)
			}
		}
		slices.Sort(claimed)
		advert.Heard = nil
		for _, node := range claimed {
			advert.Heard = append(advert.Heard, frame.Hearing{From: node, Whole: 255, Headers: 255})
		}
		*control = *n.format.NewControl(n.identity, advert)
		return true
	}}
}
