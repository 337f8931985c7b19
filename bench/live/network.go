package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"example.com/awdog/bench/internal/host"
	"example.com/awdog/internal/formats/topology"
)

// Each node has a namespace, with one interface on a bridge in another, the hub. The bridge
// floods every frame, and nftables lets each node hear only what the topology says.

const (
	hub   = "hub"
	group = "239.255.97.119:6177"
)

func (m *mesh) namespace(node string) string {
	if m.emulated {
		node = hub
	}
	return fmt.Sprintf("awdog-live-%d-%s-%s", os.Getpid(), m.name, node)
}

// batch has ip or tc carry out some lines in a namespace.
func (m *mesh) batch(program, node string, lines ...string) error {
	return host.Batch(m.ctx, program, m.namespace(node), lines...)
}

func (m *mesh) addNamespace(node string) error {
	remove, err := host.AddNamespace(m.ctx, m.namespace(node))
	if err != nil {
		return err
	}
	m.cleanUp(remove)
	return m.batch("ip", node, "link set lo up")
}

func macAddress(index int) string { return fmt.Sprintf("02:00:00:00:00:%02x", index+1) }

func (m *mesh) wire() error {
	if err := m.addNamespace(hub); err != nil || m.emulated {
		return err
	}
	if err := m.batch("ip", hub, "link add name ether type bridge mcast_snooping 0", "link set ether addrgenmode none", "link set ether up", "address add 192.0.2.254/24 dev ether"); err != nil {
		return err
	}
	for i, node := range m.names {
		if err := m.addNamespace(node); err != nil {
			return err
		}
		if err := m.batch("ip", hub, fmt.Sprintf("link add name port%d up master ether type veth peer name mesh0 netns %s address %s", i, m.namespace(node), macAddress(i))); err != nil {
			return err
		}
		if err := m.batch("ip", node, fmt.Sprintf("address add 192.0.2.%d/24 dev mesh0", i+1), "link set mesh0 addrgenmode none", "link set mesh0 up"); err != nil {
			return err
		}
	}
	return m.relink(m.links)
}

func linksFile(rows string) string { return "from,to,quality\n" + strings.ReplaceAll(rows, " ", "\n") }

func parseLinks(rows string) (*topology.Mesh, error) {
	return topology.Parse(strings.NewReader(linksFile(rows)))
}

// relink gives the same nodes other links, and tells none of them.
func (m *mesh) relink(rows string) error {
	links, err := parseLinks(rows)
	if err != nil {
		return err
	}
	for _, node := range m.names {
		rules := "flush ruleset\ntable inet radio {\nchain in {\ntype filter hook input priority 0; policy drop;\niif lo accept\n"
		for _, l := range links.Links {
			if links.Names[l.To] != node {
				continue
			}
			rules += "ether saddr " + macAddress(slices.Index(m.names, links.Names[l.From]))
			if l.Quality < 1 {
				rules += fmt.Sprintf(" numgen random mod 1000 < %.0f", 1000*l.Quality)
			}
			rules += " accept\n"
		}
		if _, err := host.Run(m.ctx, rules+"}\n}\n", "ip", "netns", "exec", m.namespace(node), "nft", "-f", "-"); err != nil {
			return err
		}
	}
	return nil
}

// shareOneQueue makes all that enters the bridge cross one token bucket first. The bucket holds one full frame, which is the least.
func (m *mesh) shareOneQueue(bitrate, queueBytes int) error {
	if err := m.batch("ip", hub, "link add name channel up type ifb"); err != nil {
		return skipped("this kernel cannot make an ifb interface, for the shared queue")
	}
	lines := []string{fmt.Sprintf("qdisc add dev channel root tbf rate %dbit burst 1514 limit %d", bitrate, queueBytes)}
	for i := range m.names {
		lines = append(lines, fmt.Sprintf("qdisc add dev port%d ingress", i),
			fmt.Sprintf("filter add dev port%d parent ffff: protocol ip u32 match u32 0 0 action mirred egress redirect dev channel", i))
	}
	return m.batch("tc", hub, lines...)
}
