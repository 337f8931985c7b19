//go:build linux

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/topology"
)

func namespace(name string) string { return fmt.Sprintf("awdog-%d-%s", os.Getpid(), name) }

func (m *mesh) system(format string, args ...string) {
	m.Helper()
	line := strings.NewReplacer(args...).Replace(format)
	if text, err := m.command(m.Context(), strings.Fields(line)...).CombinedOutput(); err != nil {
		m.Fatalf("%s: %v\n%s", line, err, text)
	}
}

// isolate gives each node a namespace of its own, in which it uses this link.
func (m *mesh) isolate(nodes []string, link string) {
	for _, name := range append([]string{"hub"}, nodes...) {
		m.system("ip netns add NS", "NS", namespace(name))
		m.Cleanup(func() { check(m, exec.Command("ip", "netns", "delete", namespace(name)).Run()) })
	}
	m.wrap = func(node string) []string { return []string{"ip", "netns", "exec", namespace(node)} }
	for _, node := range nodes {
		m.relink(node, link+"\ninterface: mesh0\nrate: 40Mbit/s\n")
	}
}

// relink puts other lines in place of those with which init put a node on the emulated air.
func (m *mesh) relink(node, lines string) {
	text, err := os.ReadFile(m.path(file(node)))
	check(m, err)
	m.edit(file(node), regexp.MustCompile(`(?s)link: air.*`).FindString(string(text)), lines)
}

// bridge joins the namespaces on one Ethernet, where nftables lets each node hear only what the topology says.
func (m *mesh) bridge(link string) {
	links, err := topology.Load(m.path("links.csv"))
	check(m, err)
	m.isolate(links.Names, link)
	m.system("ip -n HUB link add name ether up type bridge mcast_snooping 0", "HUB", namespace("hub"))
	for i, node := range links.Names {
		names := []string{"HUB", namespace("hub"), "NS", namespace(node), "N", fmt.Sprint(i + 1)}
		m.system("ip -n HUB link add name portN up master ether type veth peer name mesh0 netns NS address 02:00:00:00:00:0N", names...)
		m.system("ip -n NS address add 192.0.2.N/24 broadcast + dev mesh0", names...)
		m.system("ip -n NS address add fe80::N/64 dev mesh0 nodad", names...)
		m.system("ip -n NS link set mesh0 addrgenmode none up", names...)
		rules := "table inet radio {\nchain in {\ntype filter hook input priority 0; policy drop;\n"
		for _, l := range links.Links {
			if l.To == i {
				rules += fmt.Sprintf("ether saddr 02:00:00:00:00:0%d numgen random mod 1000 < %.0f accept\n", l.From+1, 999*l.Quality)
			}
		}
		check(m, os.WriteFile(m.path("rules.nft"), []byte(rules+"}\n}\n"), 0o600))
		m.system("ip netns exec NS nft -f rules.nft", names...)
	}
}

func TestEightNodesOverUDP(t *testing.T) {
	needRoot(t, "ip", "nft")
	m := exampleMesh(t)
	m.bridge("link: udp")
	m.start("a", "--pcap", "a.pcap")
	m.start(honest[1:])
	m.drill("a.pcap")
	for _, n := range m.status("h").Neighbours {
		if n.Node != "d" || n.QualityIn == 1 {
			t.Errorf("nftables did not shape what h hears: %+v", n)
		}
	}
}

func TestBroadcastAndIPv6(t *testing.T) {
	needRoot(t, "ip", "nft")
	for name, address := range map[string]string{"subnet": "192.0.2.255:7000", "everyone": "255.255.255.255:7000", "ipv6": "'[ff02::6177]:7000'"} {
		t.Run(name, func(t *testing.T) {
			m := newMesh(t, "a,b,0.8 b,d,0.8")
			m.bridge("link: udp\naddress: " + address)
			m.start("a b d")
			m.deliver("file", 200_000)
		})
	}
}

func TestRadioLinkOnAVethPair(t *testing.T) {
	needRoot(t, "ip")
	m := newMesh(t, "a,d,1")
	m.isolate([]string{"a", "d"}, "link: radio")
	m.plug()
	m.atBothEnds("link set mesh0 up")
	m.start("a d")
	m.deliver("file", 1_000_000)
}

// TestTwoLinksOfOneNode has a raw link and a UDP link between the same two nodes, and takes each away in turn.
func TestTwoLinksOfOneNode(t *testing.T) {
	needRoot(t, "ip")
	m := newMesh(t, "a,d,1")
	m.isolate([]string{"a", "d"}, "link: radio")
	for _, node := range []string{"a", "d"} {
		m.edit(file(node), "link: radio\ninterface: mesh0", "links: [{link: radio, interface: mesh0}, {link: udp, interface: cable0}]")
	}
	m.plug()
	m.system("ip -n A link add name cable0 type veth peer name cable0 netns D", "A", namespace("a"), "D", namespace("d"))
	m.atBothEnds("address add 192.0.2.N/24 dev cable0")
	m.start("a d")
	for _, turn := range [][2]string{{"mesh0", "cable0"}, {"cable0", "mesh0"}} {
		up, down := turn[0], turn[1]
		m.atBothEnds("link set " + up + " up")
		m.atBothEnds("link set " + down + " down")
		m.wantNamed("a", "fault", down+" is down")
		m.deliver(up, 300_000)
		m.eventually("a sends by "+up, func() bool {
			m.deliver("more", 100_000)
			check(t, os.Remove(m.path("mesh/d/inbox/more")))
			neighbours := m.status("a").Neighbours
			return len(neighbours) == 1 && strings.HasPrefix(neighbours[0].Via, up)
		})
	}
}
