package watch

import (
	"slices"

	"example.com/awdog/internal/protocol/forward"
	"example.com/awdog/internal/protocol/frame"
)

// A relay that sends by unicast, or by another link, is out of its parents' hearing, and only they can
// check the fingerprints of their frames. So its child passes some of its headers back, around the relay.
// Where there is no way around, or the lie is in another frame, a failed seal starts the hunt instead.

// spotCheck picks one in each generation's worth of a relay's frames: the very first, and then any at random.
type spotCheck struct{ seen, pick int }

// passBack sends a header to the parents that cannot have heard it, if it is the one for that.
func (w *Watch) passBack(g *forward.Generation, header *frame.Header) {
	relay, self := header.Sender, w.node.Self()
	var parents []frame.NodeID
	for _, input := range header.Inputs {
		if input.Sender != self && w.node.Graph.Hidden(relay, self, input.Sender) && !slices.Contains(parents, input.Sender) {
			parents = append(parents, input.Sender)
		}
	}
	if len(parents) == 0 || !g.Flow.Feeds(relay, self) {
		return
	}
	spot := &w.limitsOf(relay).spot
	if spot.seen == spot.pick {
		w.node.Courier.Answer(g.Flow.Plan.Flow.Lead(), &frame.Challenge{Header: *header}, w.node.RouteAround(relay, parents))
	}
	if spot.seen++; spot.seen == forward.GenerationSize {
		*spot = spotCheck{pick: w.node.Random.IntN(forward.GenerationSize)}
	}
}
