package flow

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
)

const (
	// interference is how many hops in a row share the air.
	interference = 3
	// exchangesPerHop is those of a generation: its manifest, its statuses and its acknowledgement.
	exchangesPerHop = 4
	// worstLink keeps the forecast finite where a link of the plan has just gone.
	worstLink = 100
	// maxExcuse is the most that a neighbour's late answers add to a lane's exchange, where a quicker one could carry it.
	maxExcuse = 500 * time.Millisecond
)

// forecast is how long a lane should take, by the measured qualities of its links.
type forecast struct {
	exchange       time.Duration // for a notice to cross it, and an answer to come back
	promptExchange time.Duration // the same, if its nodes are as quick as the lead's quickest neighbour
	crossing       time.Duration // for each packet of a generation to cross it
	narrowest      time.Duration // for each packet, at the stretch where the air is scarcest
}

// newForecast goes by the path of the source that takes longest.
func newForecast(node *local.Node, lane route.Lane, sources []frame.NodeID) (f forecast) {
	var mostExchanges float64
	for _, source := range sources {
		var exchanges float64
		var hops []time.Duration
		for from := source; from != lane.Receiver; from = lane.Next(from) {
			to := lane.Next(from)
			exchanges += min(node.Graph.Exchanges(from, to), worstLink)
			hops = append(hops, node.Slots(node.Turns*min(1/node.Graph.Link(from, to).Data, worstLink)))
			f.narrowest = max(f.narrowest, total(hops[max(0, len(hops)-interference):]))
		}
		mostExchanges, f.crossing = max(mostExchanges, exchanges), max(f.crossing, total(hops))
	}
	f.exchange = exchangeTime(node, lane, mostExchanges)
	f.promptExchange = time.Duration(mostExchanges * float64(quickestReply(node, lane.Next(node.Self()))))
	return f
}

func total(times []time.Duration) (sum time.Duration) {
	for _, t := range times {
		sum += t
	}
	return sum
}

// quickestReply returns the shortest reply time of the lead's neighbours. A slow relay is slow
// to answer too, and that must not excuse its pace.
func quickestReply(node *local.Node, next frame.NodeID) time.Duration {
	quickest := node.ReplyTime(next)
	for _, link := range node.Graph.From(node.Self()) {
		quickest = min(quickest, node.ReplyTime(link.To))
	}
	return quickest
}

// exchangeTime returns how long a number of tries along a lane should take. The lead knows only its next hop's
// reply time, and takes that for every hop. Whoever repeats hellos late can feign it, so it counts in full only
// if no quicker neighbour leads to the receiver. A lane that truly is so slow shows that when it is traced.
func exchangeTime(node *local.Node, lane route.Lane, tries float64) time.Duration {
	self := node.Self()
	barred := func(other frame.NodeID) bool { return other == self || node.Ledger.Convicted(other) }
	least := time.Duration(tries * float64(node.ReplyTime(lane.Next(self))))
	for _, link := range node.Graph.From(self) {
		bound := time.Duration(tries*float64(node.ReplyTime(link.To))) + maxExcuse
		if bound < least && node.Graph.Carries(self, link.To) && node.Graph.Joins(link.To, lane.Receiver, barred) {
			least = bound
		}
	}
	return least
}

// roundTrip returns the time from a generation's manifest to its acknowledgement.
func (f forecast) roundTrip(packets int) time.Duration {
	return exchangesPerHop*f.exchange/2 + time.Duration(packets)*f.crossing
}

// interval returns the time between acknowledgements, with a number of generations in flight.
func (f forecast) interval(packets, inFlight int) time.Duration {
	f.exchange = f.promptExchange
	return max(time.Duration(packets)*f.narrowest, f.roundTrip(packets)/time.Duration(max(inFlight, 1)))
}
