package adversary

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// ghost changes an input and cites the result as its parent's, so that every
// fingerprint holds. Alone it ignores challenges. With colluders it has one of
// them sign the changed input, and shows that.
func ghost(n *Node, _ float64) tactic {
	g := &haunting{Node: n}
	return tactic{relay: g.relay, overhear: g.answer, pass: n.stonewall}
}

type haunting struct {
	*Node
	answered []frame.PartID
}

func (h *haunting) relay(d *frame.Data) bool {
	inputs := h.inputs(d)
	if len(inputs) == 0 || h.owns(d.Flow) {
		h.pollute(d, h.flipping(0.1))
		return true
	}
	i := h.safestInput(d)
	forged := &frame.Data{Header: frame.Header{Sender: d.Inputs[i].Sender, Round: d.Round, Tail: d.Tail}, Packet: slices.Clone(inputs[i])}
	h.oneBit(forged.Packet.Payload())
	signer, colludes := h.gang.identity(forged.Sender)
	if !colludes {
		signer = h.gang.Members[h.random.IntN(len(h.gang.Members))]
	}
	forged.Sender = signer.ID
	h.format.Commit(forged, nil)
	forged.Sign(signer)
	h.remember(forged)
	inputs[i] = forged.Packet
	d.Cite(i, forged.ID())
	h.remix(d, inputs)
	h.dirty = true
	return true
}

func (h *haunting) answer(control *frame.Control) {
	part, ok := control.Message.(*frame.Part)
	if !ok || len(h.gang.Members) == 1 {
		return
	}
	notice, _ := frame.UnmarshalNotice(part.Chunk)
	challenge, ok := notice.(*frame.Challenge)
	id := frame.PartID{Origin: control.Signer, Serial: part.Serial}
	if !ok || challenge.Header.Sender != h.identity.ID || slices.Contains(h.answered, id) {
		return
	}
	h.answered = append(h.answered, id)
	for i := range challenge.Header.Inputs {
		if input := h.cited(&challenge.Header, i); input != nil {
			h.courier.Post(&frame.Exhibit{Data: *input}, frame.Tree{{Node: control.Signer}})
		}
	}
}
