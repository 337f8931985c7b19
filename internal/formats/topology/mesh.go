// Package topology reads who hears whom in a mesh, from the files that
// operators have. docs/topologies.md describes the formats.
package topology

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// Link is one direction of a radio link between two indices of Mesh.Names.
type Link struct {
	From, To int
	// Quality is the chance that a frame arrives clean. At 0 the link is still
	// there, and every frame arrives damaged.
	Quality float64
	// BER is the bit error rate of the damaged frames, if HasBER.
	BER    float64
	HasBER bool
}

// Mesh is a set of nodes and the radio links between them.
type Mesh struct {
	// Names is sorted, and safe to print on a terminal.
	Names []string
	// Links is sorted by From and then To, with one entry for a direction.
	Links []Link
	// LeftOut says what the file held that the mesh does not, and what had to be assumed.
	LeftOut []string
	// Positions has the nodes whose place the file gives.
	Positions map[int]Position

	aliases   []alias
	hostNames map[int]string
}

// Labels returns what to call each node before a person: its host name, or its id if it has none.
// Where a host name alone would be ambiguous, the id follows in brackets. Find knows each label.
func (m *Mesh) Labels() []string {
	const ambiguous = -1
	meanings := make(map[string]int, len(m.Names)+len(m.aliases))
	for node, id := range m.Names {
		meanings[id] = node
	}
	for _, a := range m.aliases {
		if node, taken := meanings[a.name]; taken && node != a.node {
			meanings[a.name] = ambiguous
		} else {
			meanings[a.name] = a.node
		}
	}
	labels := slices.Clone(m.Names)
	for node, name := range m.hostNames {
		if meanings[name] == ambiguous {
			name = m.withID(node)
		}
		// An owner could choose a host name that is another node's label.
		if rival, taken := meanings[name]; !taken || rival == node {
			labels[node] = name
		}
	}
	return labels
}

func (m *Mesh) withID(node int) string { return m.hostNames[node] + " (" + m.Names[node] + ")" }

// alias is a host name or second address. Several nodes may claim the same one.
type alias struct {
	name string
	node int
}

// Find returns the index of the node with this id, host name or label. An id comes
// before a host name, and an exact match before one in another letter case.
func (m *Mesh) Find(name string) (int, error) {
	name = normalName(name)
	ids := make([]alias, len(m.Names))
	for node, id := range m.Names {
		ids[node] = alias{id, node}
	}
	var qualified []alias
	if strings.HasSuffix(name, ")") {
		for node := range m.hostNames {
			qualified = append(qualified, alias{m.withID(node), node})
		}
	}
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, candidates := range [][]alias{ids, m.aliases, qualified} {
			var nodes []int
			for _, c := range candidates {
				if same(c.name, name) {
					nodes = append(nodes, c.node)
				}
			}
			slices.Sort(nodes)
			switch nodes = slices.Compact(nodes); len(nodes) {
			case 0:
			case 1:
				return nodes[0], nil
			default:
				return 0, fmt.Errorf("%d nodes are called %s: give an id, such as %s",
					len(nodes), input.Quote(name), m.examples(nodes))
			}
		}
	}
	return 0, m.unknown(name)
}

func (m *Mesh) unknown(name string) error {
	known := slices.Clone(m.Names)
	for _, a := range m.aliases {
		known = append(known, a.name)
	}
	hint := input.Hint(name, known)
	if hint == "" && len(m.Names) > 0 {
		hint = " (the mesh has names such as " + m.examples([]int{0, len(m.Names) - 1}) + ")"
	}
	return fmt.Errorf("no node is called %s%s", input.Quote(name), hint)
}

func (m *Mesh) examples(nodes []int) string {
	return input.Quote(m.Names[nodes[0]]) + " or " + input.Quote(m.Names[nodes[1]])
}

// Without returns the mesh with these nodes' links removed. Names and indices
// stay as they are, and the two meshes share all but Links.
func (m *Mesh) Without(nodes ...int) *Mesh {
	gone := make(map[int]bool, len(nodes))
	for _, node := range nodes {
		gone[node] = true
	}
	rest := *m
	rest.Links = slices.DeleteFunc(slices.Clone(m.Links), func(l Link) bool { return gone[l.From] || gone[l.To] })
	return &rest
}
