package roster

import (
	"bytes"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

func loadNetwork(t *testing.T) *Roster {
	t.Helper()
	r, err := Load("testdata/network.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestEachAddressHasItsOwners(t *testing.T) {
	r := loadNetwork(t)
	for address, want := range map[string]string{
		"10.77.0.1": "[0]", "10.77.0.8": "[7]", "fd61:7764:6f67::8": "[7]",
		"192.168.7.9": "[7]", "198.51.100.1": "[0 7]", "2001:db8::1": "[0]",
		// A default route has neither the gaps among the nodes' addresses, nor what stays on one host or link.
		"10.77.0.0": "[]", "10.77.0.2": "[]", "fd61:7764:6f67::1:8": "[]", "fd61:7764:6f67::1:0:8": "[]",
		"127.0.0.1": "[]", "0.0.0.0": "[]", "255.255.255.255": "[]", "169.254.1.1": "[]", "fe80::1": "[]", "239.1.1.1": "[]",
	} {
		if _, owners := r.Owners(netip.MustParseAddr(address)); fmt.Sprint(owners) != want {
			t.Errorf("%s belongs to %v, want %s", address, owners, want)
		}
	}
	if got := fmt.Sprint(r.Addresses(7), r.Routes(7), r.GroupMembers(netip.MustParseAddr("239.1.1.1"))); got != "[10.77.0.8/24 fd61:7764:6f67::8/64] [239.1.1.1/32 ::/0] [0 7]" {
		t.Errorf("the addresses, routes and group of node 7 are %s", got)
	}
	if again, err := Load(write(t, r.Marshal())); err != nil || !reflect.DeepEqual(again, r) {
		t.Errorf("written and read again it is %+v: %v", again, err)
	}
}

func TestFaultsOfTheNetworkAreNamed(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{"version: 2", "version: 1", "take version 2"},
		{"10.77.0.0/24", "10.77.0.0/29", "too small for Mast 2, whose id is 7"},
		{"10.77.0.0/24", "10.77.0.1/24", "line 2, column 5: ip is wrong: 10.77.0.1/24 is an address within a network; that network is 10.77.0.0/24"},
		{"10.77.0.0/24", "10.77.0.0", "is not a network such as"},
		{"10.77.0.0/24", "127.0.0.0/8", "cannot be routed"},
		{"10.77.0.0/24", "0.0.0.0/0", "has no addresses for nodes"},
		{"10.77.0.0/24", "[10.77.0.0/24, 10.78.0.0/24]", "at most one prefix"},
		{"10.77.0.0/24", "['fd00::/64', 'fd01::/64']", "at most one prefix"},
		{"192.168.7.0/24", "10.77.0.128/25", "lies within 10.77.0.0/24"},
		{"239.1.1.1", "10.0.0.1", "is not a multicast address"},
		{"[base, Mast 2]", "[base, Mast 3]", `groups: 239.1.1.1: no node in the roster is called "Mast 3"`},
		{"nodes:", "  - {address: 239.1.1.1, members: base}\nnodes:", "listed twice"},
	} {
		path := write(t, bytes.Replace(read(t, "network.yaml"), []byte(c.old), []byte(c.with), 1))
		if _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.with, err, c.want)
		}
	}
}

func TestHostsHasOnlyPlainAndDistinctNames(t *testing.T) {
	r := &Roster{Frames: frame.Options{Version: 2}}
	for i, name := range []string{"Mast 2", "mast_2", "bank.example # x", "localhost", "☂", "42"} {
		if err := r.Add(Member{ID: frame.NodeID(i), Name: name, Key: bytes.Repeat([]byte{byte(i)}, 32), HostName: "roof"}); err != nil {
			t.Fatal(err)
		}
	}
	if err := r.PlanAddresses(); err != nil {
		t.Fatal(err)
	}
	const want = `::1	mast-2.awdog mast-2 roof.awdog roof
::2	mast-2-node-1.awdog mast-2-node-1
::3	bank-example-x.awdog bank-example-x
::4	localhost-node-3.awdog localhost-node-3
::5	node-4.awdog node-4
::6	42.awdog
`
	if got := strings.ReplaceAll(r.Hosts(), "fd61:7764:6f67", ""); got != want {
		t.Errorf("got\n%s", got)
	}
}
