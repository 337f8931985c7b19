package survey

import (
	"math/bits"
	"slices"
	"testing"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// matrix says which node can send data to which. Nothing here uses the package's own graph code.
type matrix [][]bool

const nobody = -1

func matrixOf(mesh *topology.Mesh) matrix {
	m := make(matrix, len(mesh.Names))
	for i := range m {
		m[i] = make([]bool, len(m))
	}
	for _, link := range mesh.Links {
		m[link.From][link.To] = link.Quality == 1
	}
	return m
}

func (m matrix) clone() matrix {
	c := make(matrix, len(m))
	for i := range m {
		c[i] = slices.Clone(m[i])
	}
	return c
}

// reach is Warshall's closure, without one node.
func (m matrix) reach(without int) matrix {
	r := m.clone()
	for via := range r {
		r[via][via] = true
		for a := range r {
			for b := range r {
				r[a][b] = r[a][b] || via != without && r[a][via] && r[via][b]
			}
		}
	}
	return r
}

// loss returns whether any two other nodes need this one, and how many nodes its loss cuts off.
func (m matrix) loss(node int) (essential bool, cutsOff int) {
	with, without := m.reach(nobody), m.reach(node)
	members, largest := 0, 0
	for a := range m {
		together := 0
		for b := range m {
			if a != node && b != node {
				essential = essential || with[a][b] && !without[a][b]
				if without[a][b] && without[b][a] {
					together++
				}
			}
		}
		if a != node && with[a][node] && with[node][a] {
			members, largest = members+1, max(largest, together)
		}
	}
	return essential, members - largest
}

func (m matrix) totalLoss() (total int) {
	for node := range m {
		_, cutsOff := m.loss(node)
		total += cutsOff
	}
	return total
}

func (m matrix) watchers(relay int) (nodes []int) {
	for parent := range m {
		for child := range m {
			if parent != child && m[parent][relay] && m[relay][child] {
				nodes = append(nodes, parent)
				break
			}
		}
	}
	return nodes
}

// hides tries the corollary's two cases on a set of nodes.
func (m matrix) hides(set uint, relay int) bool {
	parents, children := true, true
	for node := range m {
		if set>>node&1 == 0 {
			parents, children = parents && !m[node][relay], children && !m[relay][node]
		}
	}
	return parents || children
}

// surveyOfSmall skips the measurement of the noise, which takes most of a small survey's time.
func surveyOfSmall(mesh *topology.Mesh) *Findings {
	ratios := make(route.Graph, len(mesh.Names))
	for _, link := range mesh.Links {
		ratios[link.From] = append(ratios[link.From], route.Link{To: frame.NodeID(link.To), Data: link.Quality, Control: 1})
	}
	return examine(mesh, ratios, usualReach(mesh))
}

func index(name string) int { return int(name[0] - 'a') }

func TestRelaysAgainstBruteForce(t *testing.T) {
	essentials := 0
	for seed := range uint64(1500) {
		mesh := smallMesh(seed, float64(seed%3)/2.5)
		m, s := matrixOf(mesh), surveyOfSmall(mesh)
		for node, name := range mesh.Names {
			var watchers []int
			around := true
			if i := slices.IndexFunc(s.Relays, func(r Relay) bool { return r.Node == name }); i >= 0 {
				around = s.Relays[i].WayAround
				for _, w := range s.Relays[i].Watchers {
					watchers = append(watchers, index(w.Node))
				}
			}
			if slices.Sort(watchers); !slices.Equal(watchers, m.watchers(node)) {
				t.Fatalf("seed %d: %s is watched by %v, want %v", seed, name, watchers, m.watchers(node))
			}
			essential, cutsOff := m.loss(node)
			i := slices.IndexFunc(s.Essential, func(e Essential) bool { return e.Node == name })
			if essential != (i >= 0) || essential == around {
				t.Fatalf("seed %d: %s is listed at %d with a way around %v, but essential is %v", seed, name, i, around, essential)
			}
			if !essential {
				continue
			}
			essentials++
			from, to := index(s.Essential[i].From), index(s.Essential[i].To)
			if s.Essential[i].CutsOff != cutsOff || !m[from][node] || !m[node][to] || m.reach(node)[from][to] {
				t.Fatalf("seed %d: %v; want %d cut off, and two nodes that need it", seed, s.Essential[i], cutsOff)
			}
		}
	}
	if essentials < 1000 {
		t.Errorf("only %d essential relays were drawn", essentials)
	}
}

func TestColludingSetsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(300) {
		mesh := smallMesh(seed, 0.4)
		m := matrixOf(mesh)
		var want, got []uint // the relay's index above the bits of its set
		fewest := len(m)
		for relay := range m {
			for set := uint(0); set < 1<<len(m) && len(m.watchers(relay)) > 0; set++ {
				if size := bits.OnesCount(set); size <= fewest && m.hides(set, relay) {
					if size < fewest {
						fewest, want = size, nil
					}
					want = append(want, uint(relay)<<16|set)
				}
			}
		}
		for _, c := range surveyOfSmall(mesh).ColludingSets {
			set := uint(index(c.Relay)) << 16
			for _, name := range c.With {
				set |= 1 << index(name)
			}
			got = append(got, set)
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("seed %d: sets %x, want %x", seed, got, want)
		}
	}
}

// Each link must save what it says. Where all links work both ways, no other between
// two nodes that share a neighbour may save more.
func (m matrix) shareNeighbour(a, b int) bool {
	for via := range m {
		if a != b && m[a][via] && m[via][a] && m[via][b] && m[b][via] {
			return true
		}
	}
	return false
}

func (m matrix) saves(a, b int) int {
	joined := m.clone()
	joined[a][b], joined[b][a] = true, true
	return m.totalLoss() - joined.totalLoss()
}

func TestNewLinksAgainstBruteForce(t *testing.T) {
	saved := 0
	for seed := range uint64(300) {
		oneWay := float64(seed%2) / 4
		mesh := smallMesh(seed, oneWay)
		original := matrixOf(mesh)
		m := original.clone()
		for _, link := range surveyOfSmall(mesh).NewLinks {
			from, to := index(link.From), index(link.To)
			if want := m.saves(from, to); link.Saves != want || !original.shareNeighbour(from, to) || m[from][to] && m[to][from] {
				t.Fatalf("seed %d: %+v saves %d, or is no new link between near nodes", seed, link, want)
			}
			for a := 0; a < len(m) && oneWay == 0; a++ {
				for b := range a {
					if !m[a][b] && original.shareNeighbour(a, b) && m.saves(a, b) > link.Saves {
						t.Fatalf("seed %d: %+v, but %s to %s saves %d", seed, link, mesh.Names[a], mesh.Names[b], m.saves(a, b))
					}
				}
			}
			saved += link.Saves
			m[from][to], m[to][from] = true, true
		}
	}
	if saved < 300 {
		t.Errorf("the links saved only %d nodes in all", saved)
	}
}
