package node

import (
	"fmt"
	"net/netip"

	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
)

// steering is what it takes to send a frame by the bearer that the station has chosen.
type steering struct {
	bearers   []bearer.Bearer
	rates     []wifi.Rate // of each bearer; zero unless it is a radio's
	addresses map[neighbourOnLink]greeter
}

type neighbourOnLink struct {
	node frame.NodeID
	link int
}

// greeter is where a neighbour's newest hello came from.
type greeter struct {
	address netip.Addr
	count   uint32
}

// offerBearers tells the station how the node can send. That changes when a Wi-Fi card is plugged in.
func (n *Node) offerBearers() {
	s := &n.steering
	s.bearers, s.rates = s.bearers[:0], s.rates[:0]
	add := func(b bearer.Bearer, rate wifi.Rate) {
		s.bearers, s.rates = append(s.bearers, b), append(s.rates, rate)
	}
	for i, config := range n.config.links() {
		if config.kind() == Radio {
			for k, rate := range config.rates() {
				add(bearer.Bearer{Link: i, Air: rate.AirTime(n.format.Size()), Basic: k == 0}, rate)
			}
			continue
		}
		add(bearer.Bearer{Link: i, Basic: true}, wifi.Rate{})
		// On a cable a unicast is no quicker, and would only hide the frame from its watchers.
		if attached, ok := n.links[i].(*link.Attached); ok && attached.IsWifi() {
			add(bearer.Bearer{Link: i, Unicast: true}, wifi.Rate{})
		}
	}
	n.station.SetBearers(s.bearers)
}

// rates returns those at which a radio may send, the basic one first.
func (l LinkConfig) rates() []wifi.Rate {
	if l.Bitrate == "" {
		return wifi.Ladder
	}
	rate, _ := l.bitrate() // check reports a wrong one
	return []wifi.Rate{rate}
}

// noteAddress learns where a neighbour is from a hello that the station has just taken. Only the first copy
// counts, so a replay would have to outrun it.
func (n *Node) noteAddress(from arrival) {
	greeting, greeted := n.station.Greeting()
	if !greeted || !from.Address.IsValid() {
		return
	}
	if n.steering.addresses == nil {
		n.steering.addresses = map[neighbourOnLink]greeter{}
	}
	if key := (neighbourOnLink{greeting.From, from.link}); n.steering.addresses[key].count != greeting.Count {
		n.steering.addresses[key] = greeter{from.Address, greeting.Count}
	}
}

// put sends a frame as the station has chosen, or else on every link. A capture has it once.
func (n *Node) put(wire []byte) {
	sent, departures := false, n.station.Departures()
	for _, d := range departures {
		sent = n.depart(d, wire) || sent
	}
	if len(departures) == 0 {
		for i, l := range n.links {
			sent = n.noteSend(i, len(wire), l.Send(wire)) || sent
		}
	}
	if sent {
		n.record(wire)
	}
}

// depart reports whether the frame left.
func (n *Node) depart(d bearer.Departure, wire []byte) bool {
	// Samples may still be waiting for a bearer that has just gone.
	if d.Bearer >= len(n.steering.bearers) {
		return false
	}
	b, by := n.steering.bearers[d.Bearer], link.Steering{Rate: n.steering.rates[d.Bearer]}
	if b.Unicast {
		// A neighbour that was never heard on this link is not on it, and its samples count as lost.
		if by.To = n.steering.addresses[neighbourOnLink{d.To, b.Link}].address; !by.To.IsValid() {
			return false
		}
	}
	if attached, ok := n.links[b.Link].(*link.Attached); ok {
		return n.noteSend(b.Link, len(wire), attached.SendBy(by, wire))
	}
	return n.noteSend(b.Link, len(wire), n.links[b.Link].Send(wire))
}

// describeBearer says how data goes to a neighbour, or nothing if there is no choice or none has been made.
func (n *Node) describeBearer(neighbour frame.NodeID) string {
	at, known := n.station.BestBearer(neighbour)
	if !known || len(n.steering.bearers) < 2 {
		return ""
	}
	b := n.steering.bearers[at]
	config := n.config.links()[b.Link]
	switch kind := config.kind(); {
	case kind == Radio:
		return fmt.Sprintf("%s at %v", config.Medium.Interface, n.steering.rates[at])
	case b.Unicast:
		return config.Medium.Interface + " by unicast"
	case kind == UDP:
		return config.Medium.Interface
	}
	return fmt.Sprint("link ", b.Link+1)
}
