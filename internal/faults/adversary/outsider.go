package adversary

import (
	"slices"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/frame"
)

// outsider has no key, so it signs nothing and relays nothing. It sends again a share
// of what it hears, at once and much later, as it was and with a changed payload.
func outsider(n *Node, rate float64) tactic {
	n.keyless = true
	var controls [256]*frame.Control
	return tactic{
		overhear: func(control *frame.Control) { controls[n.random.IntN(len(controls))] = control },
		hear: func(d *frame.Data) {
			if !n.chance(rate) {
				return
			}
			if n.chance(0.5) {
				d = n.recall()
			}
			changed := &frame.Data{Header: d.Header, Packet: slices.Clone(d.Packet)}
			noise.Flip(n.random, []float64{0, 0.0002, 0.1}[n.random.IntN(3)], changed.Packet.Payload())
			n.injectData(changed)
			if old := controls[n.random.IntN(len(controls))]; old != nil {
				n.injectControl(old)
			}
		},
	}
}
