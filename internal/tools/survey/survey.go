// Package survey tells from a mesh's links alone how well the full defence would protect it.
package survey

import (
	"cmp"
	"errors"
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

// erasure is the noise of cards that drop damaged frames.
const erasure = "erasure"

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

	Findings // under Noise
	// IfDropped is the findings for cards that drop damaged frames, if no noise was named.
	IfDropped *Findings `json:"if_dropped,omitempty"`

	HostNames map[string]string `json:"host_names,omitempty"` // by id, for the nodes that have one
	// Reach is the longest new link that is suggested, or 0 if the mesh's positions do not tell.
	Reach float64 `json:"reach_metres,omitempty"`
}

// Findings is what holds under one noise. Nodes are named by id.
type Findings struct {
	Relays        []Relay        `json:"relays"`         // by name
	BlindSpots    []BlindSpot    `json:"blind_spots"`    // the least heard first
	Essential     []Essential    `json:"essential"`      // the costliest loss first
	ColludingSets []ColludingSet `json:"colluding_sets"` // those of the smallest size
	NewLinks      []NewLink      `json:"new_links"`      // each assumes the ones before it
}

// Config is what a survey assumes.
type Config struct {
	Format *frame.Format
	// Noise is nil to survey both kinds of card: those that deliver damaged frames, and those that drop them.
	Noise *noise.Noise
	// Reach is the longest new link to suggest, in metres. At 0 it follows from the mesh's own links.
	Reach float64
}

// Run surveys a mesh.
func Run(mesh *topology.Mesh, config Config) (*Survey, error) {
	if len(mesh.Names) > maxNodes || len(mesh.Links) > maxLinks {
		return nil, fmt.Errorf("the mesh has %d nodes and %d links, counting each direction; a survey takes at most %d and %d",
			len(mesh.Names), len(mesh.Links), maxNodes, maxLinks)
	}
	if config.Reach > 0 && len(mesh.Positions) == 0 {
		return nil, errors.New("a reach needs the nodes' positions, and this topology has none")
	}
	// Empty lists print as [], which is easier on programs than null.
	s := &Survey{Version: Version, Nodes: len(mesh.Names), LeftOut: append([]string{}, mesh.LeftOut...), HostNames: map[string]string{}}
	s.Links, s.Islands, s.Isolated = count(mesh)
	s.Reach = cmp.Or(config.Reach, usualReach(mesh))
	for node, label := range mesh.Labels() {
		if id := mesh.Names[node]; label != id {
			s.HostNames[id] = label
		}
	}
	under := func(model *noise.Noise) *Findings {
		return examine(mesh, sim.Graph(mesh, model, config.Format), s.Reach)
	}
	model := config.Noise
	if model == nil {
		delivered, deliveredErr := noise.Parse(noise.Default)
		dropped, droppedErr := noise.Parse(erasure)
		if err := cmp.Or(deliveredErr, droppedErr); err != nil {
			return nil, err
		}
		model, s.IfDropped = delivered, under(dropped)
	}
	s.Noise, s.Findings = model.String(), *under(model)
	return s, nil
}

func examine(mesh *topology.Mesh, ratios route.Graph, reach float64) *Findings {
	m := &surveyor{Mesh: mesh, ratios: ratios, hops: usableHops(ratios), reach: reach}
	cuts := m.hops.cuts()
	f := &Findings{Relays: m.relays(cuts), BlindSpots: m.blindSpots(), Essential: m.essential(cuts), ColludingSets: m.colludingSets()}
	f.NewLinks = m.newLinks(cuts) // last, since it adds them to the hops
	return f
}

// surveyor is a mesh as its routes see it.
type surveyor struct {
	*topology.Mesh
	ratios route.Graph
	hops   *digraph
	reach  float64 // in metres, or 0 if it is not known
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
