// Package router decides by the roster to which nodes an IP packet goes, and whether one from the mesh may come in.
package router

import (
	"errors"
	"math"
	"net/netip"
	"slices"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
)

// The reasons for which a packet is refused.
var (
	ErrForeignSource = errors.New("the roster does not give its source address to its sender")
	ErrUnroutable    = errors.New("the roster gives its destination to no other node")
	ErrMisdirected   = errors.New("the roster does not give its destination to this node")
)

// stickiness keeps a subnet with its gateway until another is this much nearer. A change ends the connections through a NAT.
const stickiness = 0.7

// Router serves one node under one roster.
type Router struct {
	roster   *roster.Roster
	self     frame.NodeID
	distance func(frame.NodeID) float64
	gateways map[netip.Prefix]frame.NodeID // in use
	chosen   []frame.NodeID
}

// New returns a router. The distance to a node is +Inf if there is no path.
func New(members *roster.Roster, self frame.NodeID, distance func(frame.NodeID) float64) *Router {
	return &Router{roster: members, self: self, distance: distance, gateways: map[netip.Prefix]frame.NodeID{}}
}

func (r *Router) owns(node frame.NodeID, address netip.Addr) bool {
	_, owners := r.roster.Owners(address)
	return slices.Contains(owners, node)
}

// Outward returns the nodes for a packet from this one. The list is valid until the next call.
func (r *Router) Outward(packet ip.Packet) ([]frame.NodeID, error) {
	network, nodes := r.roster.Owners(packet.Destination)
	if packet.Destination.IsMulticast() {
		nodes = r.roster.GroupMembers(packet.Destination)
	}
	r.chosen = slices.DeleteFunc(append(r.chosen[:0], nodes...), func(node frame.NodeID) bool { return node == r.self })
	if len(r.chosen) == 0 {
		return nil, ErrUnroutable
	}
	// Its receiver would drop it, so it is not worth the air.
	if !r.owns(r.self, packet.Source) {
		return nil, ErrForeignSource
	}
	if len(r.chosen) > 1 && !packet.Destination.IsMulticast() {
		r.chosen = append(r.chosen[:0], r.nearest(network, r.chosen))
	}
	return r.chosen, nil
}

func (r *Router) nearest(subnet netip.Prefix, gateways []frame.NodeID) frame.NodeID {
	current, inUse := r.gateways[subnet]
	best, least := gateways[0], math.Inf(1)
	for _, gateway := range gateways {
		distance := r.distance(gateway)
		if inUse && gateway == current {
			distance *= stickiness
		}
		if distance < least {
			best, least = gateway, distance
		}
	}
	if !math.IsInf(least, 1) {
		r.gateways[subnet] = best
	}
	return best
}

// Inward checks a packet that a node has signed for this one.
func (r *Router) Inward(from frame.NodeID, packet ip.Packet) error {
	// So a host can go by a packet's source address, and no member can speak for another.
	if !r.owns(from, packet.Source) {
		return ErrForeignSource
	}
	// Otherwise a member could use any host that forwards as a way into that host's other networks.
	if !r.owns(r.self, packet.Destination) && !slices.Contains(r.roster.GroupMembers(packet.Destination), r.self) {
		return ErrMisdirected
	}
	return nil
}
