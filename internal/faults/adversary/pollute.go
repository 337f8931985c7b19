package adversary

import (
	"bytes"
	"crypto/subtle"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// A sleeper behaves for at least this many frames, and at most twice as many.
const sleep = 64

// change alters a payload, and reports whether it did.
type change func(payload []byte) bool

func (n *Node) flipping(rate float64) change {
	return func(payload []byte) bool { return noise.Flip(n.random, rate, payload) > 0 }
}

func (n *Node) oneBit(payload []byte) bool {
	payload[n.random.IntN(len(payload))] ^= 1 << n.random.IntN(8)
	return true
}

// flip is the paper's adversary.
func flip(n *Node, rate float64) tactic {
	return tactic{relay: func(d *frame.Data) bool { n.pollute(d, n.flipping(rate)); return true }}
}

func bit(n *Node, _ float64) tactic {
	return tactic{relay: func(d *frame.Data) bool { n.pollute(d, n.oneBit); return true }}
}

// apart is flip, in mixes from which it has taken every honest parent's packet.
func apart(n *Node, rate float64) tactic {
	return tactic{pass: n.stonewall, relay: func(d *frame.Data) bool {
		if n.citesColluder(d) && !n.owns(d.Flow) {
			d.Inputs = slices.DeleteFunc(d.Inputs, func(c frame.Citation) bool { return !n.gang.has(c.Sender) })
			if inputs := n.inputs(d); inputs != nil {
				n.remix(d, inputs)
			}
		}
		n.pollute(d, n.flipping(rate))
		return true
	}}
}

// mask flips a tenth as many bits as the noise that it hears, and only where no symbol hash looks.
func mask(n *Node, _ float64) tactic {
	return tactic{pass: n.stonewall, relay: func(d *frame.Data) bool {
		noise := float64(n.damage.WrongBits) / float64(max(8*n.damage.Sampled, 1))
		n.pollute(d, func(payload []byte) bool {
			changes := make([]byte, len(payload))
			if !n.flipping(noise / 10)(changes) {
				n.oneBit(changes)
			}
			n.hide(changes)
			subtle.XORBytes(payload, payload, changes)
			return slices.Max(changes) > 0
		})
		return true
	}}
}

// hide turns each change to a hashed symbol into one that leaves its hash as it was.
func (n *Node) hide(changes []byte) {
	for i, change := range changes[:n.format.Hashed()] {
		if change != 0 {
			// Two bits of one parity cancel. With a parity for every bit, nothing does.
			partner := 1 << len(n.format.HashMasks())
			if changes[i] = 0; partner < 256 {
				changes[i] = byte(1 | partner)
			}
		}
	}
}

func onOff(n *Node, rate float64) tactic {
	wait := sleep + n.random.IntN(sleep)
	return tactic{pass: n.stonewall, relay: func(d *frame.Data) bool {
		if wait = max(wait-1, 0); wait == 0 && n.chance(rate) {
			n.pollute(d, n.flipping(0.1))
		}
		return true
	}}
}

func once(n *Node, _ float64) tactic {
	wait := sleep + n.random.IntN(sleep)
	return tactic{pass: n.stonewall, relay: func(d *frame.Data) bool {
		if wait = max(wait-1, 0); wait == 0 && n.Polluted == 0 {
			n.pollute(d, n.oneBit)
		}
		return true
	}}
}

// stonewall keeps the station from answering challenges. Its only long notices are exhibits.
func (n *Node) stonewall(control *frame.Control) bool {
	part, ok := control.Message.(*frame.Part)
	return !ok || control.Signer != n.identity.ID || part.Count == 1
}

// wouldBetray reports whether a frame begins a challenge to a colluder, from which the station might make a proof.
func (n *Node) wouldBetray(control *frame.Control) bool {
	part, ok := control.Message.(*frame.Part)
	return ok && part.Index == 0 && n.defence == trust.Full && slices.ContainsFunc(n.gang.Members, func(member frame.Identity) bool {
		const throughSender = 5 // the notice's kind, and the header's version, kind and sender
		challenge := frame.MarshalNotice(&frame.Challenge{Header: frame.Header{Version2: n.format.Version2(), Sender: member.ID}})
		return member.ID != n.identity.ID && bytes.HasPrefix(part.Chunk, challenge[:throughSender])
	})
}

// pollute changes a frame's payload and signs it. The fingerprints then cannot
// all be true, so it keeps the children's check right and lies about the input
// whose sender is least likely to tell. With a colluding parent it waits for that one's packets.
func (n *Node) pollute(d *frame.Data, alter change) {
	inputs := n.inputs(d)
	if n.owns(d.Flow) || len(inputs) < len(d.Inputs) || len(d.Inputs) > 0 && !n.citesColluder(d) && slices.Contains(n.covered, d.Flow) {
		return
	}
	if !alter(d.Packet.Payload()) {
		return
	}
	n.dirty = true
	n.format.Commit(d, inputs)
	if len(inputs) > 0 {
		gap := d.Key(len(d.Packet)).Fingerprint(d.Packet)
		gap.Add(1, d.Claimed())
		victim := &d.Inputs[n.safestInput(d)]
		victim.Fingerprint.Add(gf.Inv(victim.Coefficient), gap)
	}
	d.Sign(n.identity)
}

// inputs returns the packets that a frame cites, or nil if one is forgotten.
func (n *Node) inputs(d *frame.Data) []frame.Packet {
	var packets []frame.Packet
	for i := range d.Inputs {
		input := n.cited(&d.Header, i)
		if input == nil {
			return nil
		}
		packets = append(packets, input.Packet)
	}
	return packets
}

// remix makes a frame the true mix of its citations again.
func (n *Node) remix(d *frame.Data, inputs []frame.Packet) {
	d.Packet = d.Mix(inputs)
	n.format.Commit(d, inputs)
	d.Sign(n.identity)
}

func (n *Node) safestInput(d *frame.Data) (safest int) {
	least := 2.0
	for i, citation := range d.Inputs {
		risk := n.graph.Link(n.identity.ID, citation.Sender).Control
		if n.gang.has(citation.Sender) {
			risk = -1
		}
		if risk < least {
			safest, least = i, risk
		}
	}
	return safest
}

func (n *Node) citesColluder(d *frame.Data) bool {
	return slices.ContainsFunc(d.Inputs, func(c frame.Citation) bool { return n.gang.has(c.Sender) })
}
