package survey

import (
	"math"
	"slices"

	"example.com/awdog/internal/formats/topology"
)

// usualReach returns the length that nine in ten of a mesh's links do not exceed, or 0 if none has a length.
// The longest would overstate it: they are aimed dishes, or have an end with a wrong position.
func usualReach(mesh *topology.Mesh) float64 {
	var lengths []float64
	for _, link := range mesh.Links {
		if metres, known := distance(mesh, link.From, link.To); known && metres > 0 && link.Quality >= Faint {
			lengths = append(lengths, metres)
		}
	}
	if len(lengths) == 0 {
		return 0
	}
	slices.Sort(lengths)
	return lengths[(9*len(lengths)-1)/10]
}

// distance returns the whole metres between two nodes, if both have a position.
func distance(mesh *topology.Mesh, a, b int) (metres float64, known bool) {
	here, hereKnown := mesh.Positions[a]
	there, thereKnown := mesh.Positions[b]
	if !hereKnown || !thereKnown {
		return 0, false
	}
	return math.Round(here.MetresTo(there)), true
}

// prospect is how likely a new link is to work. A greater one is better.
type prospect int

const (
	outOfReach prospect = iota
	unmeasured
	withinReach
)

func (m *surveyor) prospect(a, b int) prospect {
	switch metres, known := distance(m.Mesh, a, b); {
	case !known || m.reach == 0:
		return unmeasured
	case metres > m.reach:
		return outOfReach
	}
	return withinReach
}
