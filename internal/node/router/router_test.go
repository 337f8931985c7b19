package router_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"testing"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/node/router"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
)

// members has the nodes 10.0.0.1 to 10.0.0.4. Node 0 has a subnet, and 2 and 3 a default route.
func members(t *testing.T) *roster.Roster {
	r := &roster.Roster{
		Frames: frame.Options{Version: 2}, Prefixes: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/24")},
		Groups: []roster.Group{{Address: netip.MustParseAddr("239.0.0.1"), Members: []string{"0", "1", "2"}}, {Address: netip.MustParseAddr("239.0.0.2"), Members: []string{"1"}}},
	}
	var err error
	for id, subnet := range []string{"192.168.0.0/24", "192.168.1.0/24", "0.0.0.0/0", "0.0.0.0/0"} {
		err = errors.Join(err, r.Add(roster.Member{
			ID: frame.NodeID(id), Name: fmt.Sprint(id), Key: bytes.Repeat([]byte{byte(id)}, 32), Subnets: []netip.Prefix{netip.MustParsePrefix(subnet)},
		}))
	}
	if err := errors.Join(err, r.PlanAddresses()); err != nil {
		t.Fatal(err)
	}
	return r
}

func packet(from, to string) ip.Packet {
	return ip.Packet{Source: netip.MustParseAddr(from), Destination: netip.MustParseAddr(to)}
}

func TestPacketsGoOutByTheRoster(t *testing.T) {
	r := router.New(members(t), 0, func(node frame.NodeID) float64 { return float64(node) })
	for _, c := range []struct {
		from, to, nodes string
		err             error
	}{
		{"10.0.0.1", "10.0.0.2", "[1]", nil},
		{"192.168.0.9", "192.168.1.9", "[1]", nil},
		{"10.0.0.1", "198.51.100.1", "[2]", nil},
		{"10.0.0.1", "239.0.0.1", "[1 2]", nil},
		{"10.0.0.1", "239.0.0.3", "[]", router.ErrUnroutable},
		{"10.0.0.1", "10.0.0.9", "[]", router.ErrUnroutable},
		{"10.0.0.1", "192.168.0.9", "[]", router.ErrUnroutable},
		{"10.0.0.2", "10.0.0.3", "[]", router.ErrForeignSource},
	} {
		if nodes, err := r.Outward(packet(c.from, c.to)); fmt.Sprint(nodes) != c.nodes || !errors.Is(err, c.err) {
			t.Errorf("%+v: got %v, %v", c, nodes, err)
		}
	}
}

func TestAMemberSpeaksOnlyForItsOwnAddresses(t *testing.T) {
	r := router.New(members(t), 0, nil)
	for _, c := range []struct {
		sender   frame.NodeID
		from, to string
		err      error
	}{
		{1, "10.0.0.2", "10.0.0.1", nil},
		{3, "198.51.100.1", "192.168.0.9", nil},
		{3, "10.0.0.4", "239.0.0.1", nil},
		{1, "198.51.100.1", "10.0.0.1", router.ErrForeignSource},
		// A default route does not cover what the roster gives to others.
		{3, "10.0.0.2", "10.0.0.1", router.ErrForeignSource},
		{3, "192.168.1.9", "10.0.0.1", router.ErrForeignSource},
		{3, "192.168.0.9", "10.0.0.1", router.ErrForeignSource},
		{1, "10.0.0.2", "172.16.0.1", router.ErrMisdirected},
		{1, "10.0.0.2", "127.0.0.1", router.ErrMisdirected},
		{1, "10.0.0.2", "239.0.0.2", router.ErrMisdirected},
	} {
		if err := r.Inward(c.sender, packet(c.from, c.to)); !errors.Is(err, c.err) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestAGatewayIsKeptUntilAnotherIsMuchNearer(t *testing.T) {
	var distances [4]float64
	r := router.New(members(t), 0, func(node frame.NodeID) float64 { return distances[node] })
	for _, step := range []struct {
		two, three float64
		want       frame.NodeID
	}{{3, 2, 3}, {2, 2.5, 3}, {2, 4, 2}, {math.Inf(1), 9, 3}} {
		distances[2], distances[3] = step.two, step.three
		if nodes, _ := r.Outward(packet("10.0.0.1", "198.51.100.1")); len(nodes) != 1 || nodes[0] != step.want {
			t.Errorf("%+v: got %v", step, nodes)
		}
	}
}
