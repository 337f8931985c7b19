package topology

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Lengths and qualities are integers, since some CPUs fuse floating-point
// operations and would round them differently.
const (
	radioRange = 1000
	// areaPerNode is π·radioRange²/7, for seven neighbours.
	areaPerNode = 448_799
	// edgeAllowance shrinks the square, since nodes at its edge have fewer neighbours.
	edgeAllowance = 470

	perfectQuality = 1000
	lossAtRange    = 700
	asymmetry      = 50
)

// Random returns a connected mesh of nodes scattered over a square, with about
// seven neighbours each. Quality falls with distance, from 1 to about 0.3, and
// differs a little between the two directions.
func Random(nodes int, seed uint64) *Mesh {
	m := &Mesh{}
	if nodes <= 0 {
		return m
	}
	random := rand.New(rand.NewPCG(seed, uint64(nodes)))
	p := scatter(nodes, random)
	digits := len(strconv.Itoa(nodes))
	for from, here := range p.points {
		m.Names = append(m.Names, fmt.Sprintf("n%0*d", digits, from+1))
		for _, to := range p.inRange(here) {
			if to == from {
				continue
			}
			loss := lossAtRange * here.squaredDistance(p.points[to]) / (radioRange * radioRange)
			quality := min(perfectQuality-loss+random.Int64N(2*asymmetry+1)-asymmetry, perfectQuality)
			m.Links = append(m.Links, Link{From: from, To: to, Quality: float64(quality) / perfectQuality})
		}
	}
	return m
}

// scatter places nodes uniformly, keeps the largest island, and draws the few
// others again until they land in range of it.
func scatter(nodes int, random *rand.Rand) *plane {
	side := max(int64(math.Sqrt(float64(int64(nodes-1)*areaPerNode)))-edgeAllowance, radioRange)
	draw := func() point { return point{random.Int64N(side), random.Int64N(side)} }
	scattered, connected := newPlane(), newPlane()
	for range nodes {
		scattered.add(draw())
	}
	for _, node := range scattered.largestIsland() {
		connected.add(scattered.points[node])
	}
	for len(connected.points) < nodes {
		if at := draw(); len(connected.inRange(at)) > 0 {
			connected.add(at)
		}
	}
	return connected
}

type point struct{ x, y int64 }

func (p point) squaredDistance(q point) int64 { return (p.x-q.x)*(p.x-q.x) + (p.y-q.y)*(p.y-q.y) }

// plane files points in cells one radio range wide, so that neighbours are
// found without looking at every node.
type plane struct {
	points []point
	cells  map[point][]int
}

func newPlane() *plane { return &plane{cells: map[point][]int{}} }

func (p *plane) add(at point) {
	cell := point{at.x / radioRange, at.y / radioRange}
	p.cells[cell] = append(p.cells[cell], len(p.points))
	p.points = append(p.points, at)
}

// inRange returns the nodes that hear a point, in order.
func (p *plane) inRange(at point) []int {
	var nodes []int
	for i := range int64(9) {
		for _, node := range p.cells[point{at.x/radioRange + i%3 - 1, at.y/radioRange + i/3 - 1}] {
			if at.squaredDistance(p.points[node]) <= radioRange*radioRange {
				nodes = append(nodes, node)
			}
		}
	}
	slices.Sort(nodes)
	return nodes
}

func (p *plane) largestIsland() []int {
	var largest []int
	seen := make([]bool, len(p.points))
	for first := range p.points {
		if seen[first] {
			continue
		}
		seen[first] = true
		island := []int{first}
		for i := 0; i < len(island); i++ {
			for _, node := range p.inRange(p.points[island[i]]) {
				if !seen[node] {
					seen[node] = true
					island = append(island, node)
				}
			}
		}
		if len(island) > len(largest) {
			largest = island
		}
	}
	// In the order of drawing, so that a node's number says nothing about its place.
	slices.Sort(largest)
	return largest
}
