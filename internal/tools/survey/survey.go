// Package survey tells from a mesh's links alone how well the full defence would protect it.
package survey

import (
	"fmt"
	"slices"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/sim"
)

// Version is the version of a Survey's JSON.
const Version = 1

// Each relay that the mesh needs costs a pass over its island, so the time can grow with the square of the size.
const (
	maxNodes = 20_000
	maxLinks = 400_000 // each direction counts
)

// Survey is what a mesh's links imply. docs/survey.md explains its JSON.
type Survey struct {
	Version  int      `json:"version"`
	Noise    string   `json:"noise"`
	Nodes    int      `json:"nodes"`
	Links    int      `json:"links"`    // pairs of nodes of which one at least hears the other
	Islands  int      `json:"islands"`  // of two nodes or more
	Isolated int      `json:"isolated"` // nodes without a link
	LeftOut  []string `json:"left_out"`

	Relays        []Relay        `json:"relays"`         // by name
	BlindSpots    []BlindSpot    `json:"blind_spots"`    // the least heard first
	Essential     []Essential    `json:"essential"`      // the costliest loss first
	ColludingSets []ColludingSet `json:"colluding_sets"` // those of the smallest size
	NewLinks      []NewLink      `json:"new_links"`      // each assumes the ones before it
}

// Run surveys a mesh whose nodes would use this frame format under this noise.
func Run(mesh *topology.Mesh, noise *noise.Noise, format *frame.Format) (*Survey, error) {
	if len(mesh.Names) > maxNodes || len(mesh.Links) > maxLinks {
		return nil, fmt.Errorf("the mesh has %d nodes and %d links, counting each direction; a survey takes at most %d and %d",
			len(mesh.Names), len(mesh.Links), maxNodes, maxLinks)
	}
	s := examine(mesh, sim.Graph(mesh, noise, format))
	s.Noise = noise.String()
	return s, nil
}

func examine(mesh *topology.Mesh, ratios route.Graph) *Survey {
	m := &surveyor{Mesh: mesh, ratios: ratios, hops: usableHops(ratios)}
	// Empty lists print as [], which is easier on programs than null.
	s := &Survey{Version: Version, Nodes: len(mesh.Names), LeftOut: append([]string{}, mesh.LeftOut...)}
	s.Links, s.Islands, s.Isolated = count(mesh)
	cuts := m.hops.cuts()
	s.Relays, s.BlindSpots, s.Essential, s.ColludingSets = m.relays(cuts), m.blindSpots(), m.essential(cuts), m.colludingSets()
	s.NewLinks = m.newLinks(cuts)
	return s
}

// surveyor is a mesh as its routes see it.
type surveyor struct {
	*topology.Mesh
	ratios route.Graph
	hops   *digraph
}

func (m *surveyor) names(nodes []int) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = m.Names[node]
	}
	return names
}

func count(mesh *topology.Mesh) (pairs, islands, isolated int) {
	radio := newDigraph(len(mesh.Names))
	for _, link := range mesh.Links {
		radio.add(link.From, link.To)
		radio.add(link.To, link.From)
	}
	for _, neighbours := range radio.out {
		pairs += len(neighbours)
	}
	_, sizes := radio.components(radio.everyNode(), func(int) bool { return true })
	islands = len(slices.DeleteFunc(slices.Clone(sizes), func(size int) bool { return size == 1 }))
	return pairs / 2, islands, len(sizes) - islands
}
