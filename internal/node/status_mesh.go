package node

import (
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/frame"
)

// This file is the part of a status that describes the whole mesh: its nodes, its links, and the routes over them.

// Member is a node of the roster.
type Member struct {
	Node     string `json:"node"`
	HostName string `json:"host_name,omitempty"`
}

// MeshLink is one direction of a link between any two nodes.
type MeshLink struct {
	From    string  `json:"from"`
	To      string  `json:"to"`
	Quality float64 `json:"quality"` // the share of frames that arrive whole at the basic rate, as To advertises it
}

func (n *Node) nodes() []Member {
	nodes := make([]Member, len(n.members.Members))
	for i, member := range n.members.Members {
		nodes[i] = Member{Node: member.Name, HostName: member.HostName}
	}
	return nodes
}

// links leaves out what lies beyond a cut. The adverts from there are still held, but no newer ones can arrive.
func (n *Node) meshLinks() []MeshLink {
	graph, links := n.station.Graph(), []MeshLink{}
	joined, seen := []frame.NodeID{n.self.ID}, map[frame.NodeID]bool{n.self.ID: true}
	for i := 0; i < len(joined); i++ {
		for _, link := range graph.From(joined[i]) {
			links = append(links, MeshLink{From: n.members.Name(joined[i]), To: n.members.Name(link.To), Quality: n.quality(joined[i], link.To)})
			if !seen[link.To] {
				joined, seen[link.To] = append(joined, link.To), true
			}
		}
	}
	return links
}

func (n *Node) paths(plan *frame.Plan) [][]string {
	paths := [][]string{}
	for _, lane := range n.station.Graph().Lanes(plan) {
		for _, source := range plan.Flow.Sources {
			if !lane.Has(source) {
				continue
			}
			path := []frame.NodeID{source}
			for at := source; at != lane.Receiver; path = append(path, at) {
				at = lane.Next(at)
			}
			paths = append(paths, n.members.names(path))
		}
	}
	return paths
}

// Helpers returns the members that are on none of the flow's paths, sorted.
func (f Flow) Helpers() []string {
	onPaths := slices.Concat(f.Paths...)
	return slices.DeleteFunc(slices.Sorted(slices.Values(f.Members)), func(member string) bool { return slices.Contains(onPaths, member) })
}

// Route describes the flow's way in the direction of its data, such as "a > b > d, helped by e".
func (f Flow) Route() string {
	helpers := strings.Join(f.Helpers(), ", ")
	var paths []string
	for _, path := range f.Paths {
		paths = append(paths, strings.Join(path, " > "))
	}
	switch route := strings.Join(paths, "; "); {
	case len(f.Members) == 0:
		return "no path"
	case route == "": // A node of the first release tells only the members.
		return "among " + helpers
	case helpers == "":
		return route
	default:
		return route + ", helped by " + helpers
	}
}
