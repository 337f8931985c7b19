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
)

// forecast is how long a lane should take, by the measured qualities of its links.
type forecast struct {
	exchange       time.Duration // for a notice to cross it, and an answer to come back
	promptExchange time.Duration // the same, if its nodes are as quick as the lead's quickest neighbour
	crossing       time.Duration // for each packet of a generation to cross it
	narrowest      time.Duration // for each packet, at the stretch where the air is scarcest
}

// newForecast goes by the path of the source that takes longest.
func newForecast(node *local.Node, lane route.Lane, sources []frame.NodeID) (worst forecast) {
	// The lead knows only its own neighbour's delay, and takes that for every hop.
	replyTime := node.ReplyTime(lane.Next(node.Self()))
	// A slow relay is slow to answer too, and that must not excuse it.
	promptTime := replyTime
	for _, link := range node.Graph.From(node.Self()) {
		promptTime = min(promptTime, node.ReplyTime(link.To))
	}
	for _, source := range sources {
		var f forecast
		var hops []time.Duration
		for from := source; from != lane.Receiver; from = lane.Next(from) {
			to := lane.Next(from)
			exchanges := min(node.Graph.Exchanges(from, to), worstLink)
			f.exchange += time.Duration(exchanges * float64(replyTime))
			f.promptExchange += time.Duration(exchanges * float64(promptTime))
			hops = append(hops, node.Slots(node.Turns*min(1/node.Graph.Link(from, to).Data, worstLink)))
			f.crossing += hops[len(hops)-1]
			var stretch time.Duration
			for _, hop := range hops[max(0, len(hops)-interference):] {
				stretch += hop
			}
			f.narrowest = max(f.narrowest, stretch)
		}
		worst = forecast{
			max(worst.exchange, f.exchange), max(worst.promptExchange, f.promptExchange), max(worst.crossing, f.crossing), max(worst.narrowest, f.narrowest),
		}
	}
	return worst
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
