package flow

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
)

func TestALateNeighbourIsWaitedForInFullUnlessAQuickerOneLeadsOn(t *testing.T) {
	// An answer has 8 slots of 1 ms, and a quarter more than its round trip. The lane has four hops.
	const prompt, full = 4 * 8 * time.Millisecond, 4 * 508 * time.Millisecond
	for name, c := range map[string]struct {
		arrange func(node *local.Node)
		want    time.Duration
	}{
		"it leads on":        {func(node *local.Node) { join(node.Graph, 0, newcomer, unheard, receiver) }, prompt + maxExcuse},
		"it is the receiver": {func(node *local.Node) { join(node.Graph, 0, receiver) }, prompt + maxExcuse},
		"it leads only back": {func(node *local.Node) { join(node.Graph, 0, newcomer) }, full},
		"it leads to a convicted one": {func(node *local.Node) {
			join(node.Graph, 0, newcomer, unheard, receiver)
			node.Ledger.Convict(unheard, &frame.Proof{})
		}, full},
		"no data reaches it": {func(node *local.Node) {
			join(node.Graph, 0, newcomer, receiver)
			node.Graph[0][1].Data = 0
		}, full},
	} {
		f := openLongWay(t, receiver)
		f.node.RoundTrip = func(_ time.Duration, neighbour frame.NodeID) time.Duration {
			if neighbour == 1 {
				return 400 * time.Millisecond
			}
			return 0
		}
		c.arrange(f.node)
		if got := newForecast(f.node, f.Forwarder.Lanes[0], f.Spec().Sources); got.exchange != c.want || got.promptExchange != prompt {
			t.Errorf("%s: an exchange takes %v, or %v if prompt; want %v and %v", name, got.exchange, got.promptExchange, c.want, prompt)
		}
	}
}
