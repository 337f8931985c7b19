package report

import (
	"cmp"
	"math"
	"slices"

	"example.com/awdog/internal/formats/topology"
)

// Past these a browser takes too long over the layout, and the picture says nothing.
const (
	maxDrawnNodes = 2500
	maxDrawnLinks = 20_000
)

// forever is later than any moment of a run. JSON has no infinity.
const forever = 1e15

// meshMap is the picture of a mesh. Nodes are indices into Nodes.
type meshMap struct {
	Nodes []mapNode `json:"nodes"`
	Links []mapLink `json:"links"`
	Marks []mark    `json:"marks"`
	Lines []line    `json:"lines"`
	// Focus is the nodes that the first view frames, a source first, or none for the whole mesh.
	Focus []int `json:"focus"`
	// Graded colours the links by quality. Where routes are drawn, the colours are theirs.
	Graded bool `json:"graded,omitempty"`

	omitted string // in words
}

type mapNode struct {
	Name string `json:"name"`
	ID   string `json:"key,omitempty"` // if the name is a host name
	Note string `json:"note,omitempty"`
	// Place is the latitude and the longitude, if they are known.
	Place []float64 `json:"place,omitempty"`
}

type mapLink struct {
	A       int     `json:"a"`
	B       int     `json:"b"`
	Quality float64 `json:"q"` // of the worse direction
}

// span is the seconds of a run in which something shows.
type span struct {
	From  float64 `json:"from"`
	Until float64 `json:"until"`
}

var always = span{0, forever}

// mark gives a node one of the roles that map.js knows.
type mark struct {
	span
	Kind string `json:"kind"`
	Node int    `json:"node"`
}

// line is hops to draw over the links, in one of the styles that map.js knows.
type line struct {
	span
	Kind string   `json:"kind"`
	Hops [][2]int `json:"hops"`
}

// sketch gathers a picture in the mesh's own indices.
type sketch struct {
	names []string // sorted
	links []topology.Link
	notes map[int]string
	marks []mark // the most important first
	lines []line
	focus []int

	labels    []string // what to show for each of names
	positions map[int]topology.Position
	unlinked  bool // whether nodes without a link are drawn too
}

func newSketch(mesh *topology.Mesh) *sketch {
	return &sketch{names: mesh.Names, labels: mesh.Labels(), links: slices.Clip(mesh.Links), notes: make(map[int]string)}
}

// index finds a node by its name, or else by its label.
func (s *sketch) index(name string) int {
	if node, found := slices.BinarySearch(s.names, name); found {
		return node
	}
	return max(slices.Index(s.labels, name), 0)
}

func (s *sketch) mark(kind string, when span, nodes ...int) {
	for _, node := range nodes {
		s.marks = append(s.marks, mark{when, kind, node})
	}
}

// pairs returns one link for each two nodes that have any.
func (s *sketch) pairs() (pairs []mapLink) {
	quality := make(map[[2]int]float64, len(s.links))
	for _, link := range s.links {
		quality[[2]int{link.From, link.To}] = link.Quality
	}
	for _, link := range s.links {
		there, back := [2]int{link.From, link.To}, [2]int{link.To, link.From}
		if q, pending := quality[there]; pending {
			pairs = append(pairs, mapLink{link.From, link.To, math.Round(100*min(q, quality[back])) / 100})
			delete(quality, there)
			delete(quality, back)
		}
	}
	return pairs
}

// choose returns the nodes to draw: those with a link, and in a mesh that is too
// large the ones nearest to the focus, or else to the first mark.
func (s *sketch) choose(pairs []mapLink) (chosen []int, linked int) {
	neighbours := make([][]int, len(s.names))
	for _, pair := range pairs {
		neighbours[pair.A], neighbours[pair.B] = append(neighbours[pair.A], pair.B), append(neighbours[pair.B], pair.A)
	}
	seen := make([]bool, len(s.names))
	visit := func(nodes ...int) {
		for _, node := range nodes {
			if !seen[node] && (s.unlinked || len(neighbours[node]) > 0) {
				seen[node], chosen = true, append(chosen, node)
			}
		}
	}
	spread := func(starts ...int) {
		next := len(chosen)
		for visit(starts...); next < len(chosen); next++ {
			visit(neighbours[chosen[next]]...)
		}
	}
	spread(s.focus...)
	for _, m := range s.marks {
		spread(m.Node)
	}
	for node := range s.names {
		spread(node)
	}
	return chosen[:min(len(chosen), maxDrawnNodes)], len(chosen)
}

func (s *sketch) node(index int) mapNode {
	node := mapNode{Name: s.labels[index], Note: s.notes[index]}
	if node.Name != s.names[index] {
		node.ID = s.names[index]
	}
	if at, known := s.positions[index]; known {
		node.Place = []float64{at.Latitude, at.Longitude}
	}
	return node
}

func (s *sketch) finish() *meshMap {
	pairs := s.pairs()
	chosen, linked := s.choose(pairs)
	m := &meshMap{Nodes: []mapNode{}, Links: []mapLink{}, Marks: []mark{}, Lines: []line{}, Focus: []int{}}
	place := slices.Repeat([]int{-1}, len(s.names))
	for _, node := range chosen {
		place[node], m.Nodes = len(m.Nodes), append(m.Nodes, s.node(node))
	}
	for _, pair := range pairs {
		if pair.A, pair.B = place[pair.A], place[pair.B]; pair.A >= 0 && pair.B >= 0 {
			m.Links = append(m.Links, pair)
		}
	}
	for _, mark := range s.marks {
		if mark.Node = place[mark.Node]; mark.Node >= 0 {
			m.Marks = append(m.Marks, mark)
		}
	}
	for _, line := range s.lines {
		hops := [][2]int{}
		for _, hop := range line.Hops {
			if from, to := place[hop[0]], place[hop[1]]; from >= 0 && to >= 0 {
				hops = append(hops, [2]int{from, to})
			}
		}
		line.Hops = hops
		m.Lines = append(m.Lines, line)
	}
	for _, node := range s.focus {
		if place[node] >= 0 && !slices.Contains(m.Focus, place[node]) {
			m.Focus = append(m.Focus, place[node])
		}
	}
	m.trim(len(s.names), linked)
	return m
}

// trim drops the weakest links if there are too many, and says what is not drawn.
func (m *meshMap) trim(nodes, linked int) {
	var omitted []string
	if nodes > linked {
		omitted = append(omitted, counted(nodes-linked, "node")+" without a radio link")
	}
	if linked > len(m.Nodes) {
		omitted = append(omitted, "the "+counted(linked-len(m.Nodes), "node")+" furthest away")
	}
	if len(m.Links) > maxDrawnLinks {
		omitted = append(omitted, "the "+counted(len(m.Links)-maxDrawnLinks, "weakest link"))
		slices.SortStableFunc(m.Links, func(a, b mapLink) int { return cmp.Compare(b.Quality, a.Quality) })
		m.Links = m.Links[:maxDrawnLinks]
	}
	if len(omitted) > 0 {
		m.omitted = "Not drawn: " + listed(omitted) + "."
	}
}
