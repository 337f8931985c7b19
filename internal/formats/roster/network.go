package roster

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/protocol/frame"
)

// This file is the IP addresses that a roster gives out. A node's own are its id plus
// one, counted from the start of each prefix, so they stay when other nodes come and go.

// DefaultPrefix is the IPv6 prefix of a roster that names none. It is a private one, and spells awdog.
var DefaultPrefix = netip.MustParsePrefix("fd61:7764:6f67::/64")

// Limits of a roster's network.
const (
	maxSubnets = 4096
	maxGroups  = 256
)

// Group is a multicast address, and the nodes that get its packets.
type Group struct {
	Address netip.Addr
	Members []string // their names
}

// network answers for each packet whose an address is. [Roster.PlanAddresses] fills it in.
type network struct {
	prefixes []netip.Prefix // IPv4 first, if there is one
	gateways map[netip.Prefix][]frame.NodeID
	lengths  []int // of the subnets, the longest first
	groups   map[netip.Addr][]frame.NodeID
}

// ParsePrefix reads a network such as 10.77.0.0/24.
func ParsePrefix(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(text)
	switch {
	case err != nil || prefix.Addr().Is4In6():
		return netip.Prefix{}, fmt.Errorf("%s is not a network such as 10.77.0.0/24 or fd00:1::/64", input.Quote(text))
	case prefix != prefix.Masked():
		return netip.Prefix{}, fmt.Errorf("%s is an address within a network; that network is %s", prefix, prefix.Masked())
	case !prefix.Addr().IsGlobalUnicast() && !prefix.Addr().IsUnspecified():
		return netip.Prefix{}, fmt.Errorf("%s is for loopback, one link or multicast, and cannot be routed", prefix)
	}
	return prefix, nil
}

// PlanAddresses checks the prefixes, subnets and groups, and makes the roster answer for
// addresses. [Load] calls it. A roster that is built by hand needs it after its last Add.
func (r *Roster) PlanAddresses() error {
	r.network = network{gateways: map[netip.Prefix][]frame.NodeID{}, groups: map[netip.Addr][]frame.NodeID{}}
	if r.Frames.Version < 2 {
		hasSubnets := func(m Member) bool { return len(m.Subnets) > 0 }
		if len(r.Prefixes) > 0 || len(r.Groups) > 0 || slices.ContainsFunc(r.Members, hasSubnets) {
			return fmt.Errorf("ip, subnets and groups take version 2, and the roster has version %d", max(r.Frames.Version, 1))
		}
		return nil
	}
	if err := r.planPrefixes(); err != nil {
		return fmt.Errorf("ip: %w", err)
	}
	if err := r.planSubnets(); err != nil {
		return fmt.Errorf("subnets: %w", err)
	}
	if err := r.planGroups(); err != nil {
		return fmt.Errorf("groups: %w", err)
	}
	return nil
}

func (r *Roster) planPrefixes() error {
	prefixes := slices.SortedFunc(slices.Values(r.Prefixes), netip.Prefix.Compare)
	if len(prefixes) == 0 || prefixes[len(prefixes)-1].Addr().Is4() {
		prefixes = append(prefixes, DefaultPrefix)
	}
	if len(prefixes) > 2 || len(prefixes) == 2 && prefixes[0].Addr().Is4() == prefixes[1].Addr().Is4() {
		return errors.New("give at most one prefix of IPv4 and one of IPv6")
	}
	for _, prefix := range prefixes {
		if prefix.Addr().IsUnspecified() {
			return fmt.Errorf("%s has no addresses for nodes; choose a private network", prefix)
		}
		for _, m := range r.Members {
			// The last address of an IPv4 network is for broadcasts.
			if !prefix.Contains(addressIn(prefix, m.ID).Next()) {
				return fmt.Errorf("%s is too small for %s, whose id is %d; choose a shorter prefix", prefix, m.Name, m.ID)
			}
		}
	}
	r.network.prefixes = prefixes
	return nil
}

func (r *Roster) planSubnets() error {
	n, count := &r.network, 0
	for _, m := range r.Members {
		if count += len(m.Subnets); count > maxSubnets {
			return fmt.Errorf("there are more than %d", maxSubnets)
		}
		for _, subnet := range m.Subnets {
			for _, own := range n.prefixes {
				if own.Contains(subnet.Addr()) && subnet.Bits() >= own.Bits() {
					return fmt.Errorf("%s of %s lies within %s, which is for the nodes themselves", subnet, m.Name, own)
				}
			}
			if !slices.Contains(n.gateways[subnet], m.ID) {
				n.gateways[subnet], n.lengths = append(n.gateways[subnet], m.ID), append(n.lengths, subnet.Bits())
			}
		}
	}
	slices.SortFunc(n.lengths, func(a, b int) int { return cmp.Compare(b, a) })
	n.lengths = slices.Compact(n.lengths)
	return nil
}

func (r *Roster) planGroups() error {
	if len(r.Groups) > maxGroups {
		return fmt.Errorf("there are %d, and the limit is %d", len(r.Groups), maxGroups)
	}
	for _, g := range r.Groups {
		if _, taken := r.network.groups[g.Address]; taken {
			return fmt.Errorf("%s is listed twice", g.Address)
		}
		var members []frame.NodeID
		for _, name := range g.Members {
			m, err := r.Find(name)
			if err != nil {
				return fmt.Errorf("%s: %w", g.Address, err)
			}
			members = append(members, m.ID)
		}
		slices.Sort(members)
		if members = slices.Compact(members); len(members) == 0 || len(members) > frame.MaxLanes {
			return fmt.Errorf("%s has %d members, and must have from 1 to %d", g.Address, len(members), frame.MaxLanes)
		}
		r.network.groups[g.Address] = members
	}
	return nil
}

// lowBits returns the last four bytes of an address.
func lowBits(address netip.Addr) uint32 {
	bytes := address.As16()
	return binary.BigEndian.Uint32(bytes[12:])
}

func addressIn(prefix netip.Prefix, id frame.NodeID) netip.Addr {
	bytes := prefix.Addr().As16()
	binary.BigEndian.PutUint32(bytes[12:], lowBits(prefix.Addr())+uint32(id)+1)
	return netip.AddrFrom16(bytes).Unmap()
}

// Addresses returns a node's own, each with the length of the mesh's prefix. IPv6 comes last. Under version 1 there are none.
func (r *Roster) Addresses(id frame.NodeID) (addresses []netip.Prefix) {
	for _, prefix := range r.network.prefixes {
		addresses = append(addresses, netip.PrefixFrom(addressIn(prefix, id), prefix.Bits()))
	}
	return addresses
}

// Owners returns the narrowest network that has an address, and the nodes to which the roster gives
// that network: one node for its own address, or a subnet's gateways. The caller must not change the list.
func (r *Roster) Owners(address netip.Addr) (netip.Prefix, []frame.NodeID) {
	n := &r.network
	// Not even a default route has these.
	if !address.IsGlobalUnicast() {
		return netip.Prefix{}, nil
	}
	for _, prefix := range n.prefixes {
		if !prefix.Contains(address) {
			continue
		}
		id := frame.NodeID(lowBits(address) - lowBits(prefix.Addr()) - 1)
		if at, listed := r.byID[id]; listed && addressIn(prefix, id) == address {
			return netip.PrefixFrom(address, address.BitLen()), r.ids[at : at+1]
		}
		return prefix, nil
	}
	for _, length := range n.lengths {
		if subnet, err := address.Prefix(length); err == nil && n.gateways[subnet] != nil {
			return subnet, n.gateways[subnet]
		}
	}
	return netip.Prefix{}, nil
}

// IsNodeAddress reports whether an address is within the prefixes that are for the nodes themselves.
func (r *Roster) IsNodeAddress(address netip.Addr) bool {
	return slices.ContainsFunc(r.network.prefixes, func(prefix netip.Prefix) bool { return prefix.Contains(address) })
}

// GroupMembers returns the nodes of a multicast address, or nil. The caller must not change the list.
func (r *Roster) GroupMembers(address netip.Addr) []frame.NodeID { return r.network.groups[address] }

// Routes returns, in order, what a node's host has to send into the mesh beyond the mesh's own prefixes.
func (r *Roster) Routes(self frame.NodeID) (routes []netip.Prefix) {
	for subnet, gateways := range r.network.gateways {
		if !slices.Contains(gateways, self) {
			routes = append(routes, subnet)
		}
	}
	for group := range r.network.groups {
		routes = append(routes, netip.PrefixFrom(group, group.BitLen()))
	}
	slices.SortFunc(routes, netip.Prefix.Compare)
	return routes
}
