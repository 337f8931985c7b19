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
	f.exchange, f.promptExchange = exchangeTimes(node, lane, mostExchanges)
	return f
}

func total(times []time.Duration) (sum time.Duration) {
	for _, t := range times {
		sum += t
	}
	return sum
}

// exchangeTimes returns how long a lane's exchanges should take, and how long with prompt nodes.
// The lead knows only its own neighbour's delay, and takes that for every hop.
func exchangeTimes(node *local.Node, lane route.Lane, exchanges float64) (expected, prompt time.Duration) {
	self := node.Self()
	through := func(neighbour frame.NodeID) time.Duration {
		return time.Duration(exchanges * float64(node.ReplyTime(neighbour)))
	}
	expected = through(lane.Next(self))
	prompt = expected
	barred := func(other frame.NodeID) bool { return other == self || node.Ledger.Convicted(other) }
	for _, link := range node.Graph.From(self) {
		// A slow relay is slow to answer too, and that must not excuse it.
		prompt = min(prompt, through(link.To))
		// Whoever repeats hellos late can feign a slow link, so one is waited for in full only if there is no quicker way.
		bound := through(link.To) + maxExcuse
		if bound < expected && node.Graph.Carries(self, link.To) && node.Graph.Joins(link.To, lane.Receiver, barred) {
			expected = bound
		}
	}
	return expected, prompt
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
