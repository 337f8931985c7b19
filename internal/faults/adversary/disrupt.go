package adversary

import (
	"math/rand/v2"
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// replay resends old frames of every sort, and swaps an input of some of its
// mixes for a packet of another generation or flow.
func replay(n *Node, _ float64) tactic {
	var controls [256]*frame.Control
	return tactic{
		pass:     n.stonewall,
		overhear: func(control *frame.Control) { controls[n.random.IntN(len(controls))] = control },
		hear: func(*frame.Data) {
			if n.chance(0.5) {
				n.injectData(n.recall())
			}
			if old := controls[n.random.IntN(len(controls))]; old != nil {
				n.injectControl(old)
			}
		},
		relay: func(d *frame.Data) bool {
			inputs := n.inputs(d)
			if len(inputs) == 0 || n.owns(d.Flow) || !n.chance(0.25) {
				return true
			}
			i := n.safestInput(d)
			if stale := n.recall(); stale.Flow != d.Flow || stale.Generation != d.Generation {
				inputs[i] = stale.Packet
				d.Cite(i, stale.ID())
				n.remix(d, inputs)
				n.dirty = true
			}
			return true
		},
	}
}

// useless sends true mixes of the same few inputs all through a generation.
func useless(n *Node, _ float64) tactic {
	var first frame.Data
	return tactic{relay: func(d *frame.Data) bool {
		if n.owns(d.Flow) {
			return true
		}
		if d.Round != first.Round {
			first = *d
		}
		d.Inputs, d.Salt, d.Packet = slices.Clone(first.Inputs), first.Salt, first.Packet
		inputs := n.inputs(d)
		if len(inputs) < len(d.Inputs) {
			return false
		}
		n.format.Commit(d, inputs)
		d.Sign(n.identity)
		return true
	}}
}

// drop withholds a share of its data frames and statuses, and of the notices that
// it signs receipts for. A notice that it drops once it drops on every try.
func drop(n *Node, rate float64) tactic {
	salt := n.random.Uint64()
	return tactic{
		relay: func(d *frame.Data) bool { return n.owns(d.Flow) || !n.chance(rate) },
		pass: func(control *frame.Control) bool {
			switch message := control.Message.(type) {
			case *frame.Status:
				return n.owns(message.Flow) || !n.chance(rate)
			case *frame.Part:
				fate := rand.New(rand.NewPCG(salt+uint64(control.Signer), message.Serial))
				return control.Signer == n.identity.ID || fate.Float64() >= rate
			}
			return true
		},
	}
}
