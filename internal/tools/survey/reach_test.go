package survey

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/awdog/internal/formats/topology"
)

// at returns the position so many metres from where the equator meets the meridian of Greenwich.
func at(east, north float64) topology.Position {
	const metresPerDegree = math.Pi / 180 * topology.EarthRadius
	return topology.Position{Latitude: north / metresPerDegree, Longitude: east / metresPerDegree}
}

func TestOneLongLinkDoesNotSetTheReach(t *testing.T) {
	mesh := parse("a,b,1 b,c,1 c,d,1 d,e,1 e,f,1 f,g,1 g,h,1 h,i,1 i,j,1 j,k,1 k,l,1")
	mesh.Positions = map[int]topology.Position{10: at(9000, 0)} // and l has none
	for node := range 10 {
		mesh.Positions[node] = at(100*float64(node), 0)
	}
	if s := surveyOf(mesh, erasure); s.Reach != 100 || len(s.NewLinks) != 1 || s.NewLinks[0].Metres != nil {
		t.Errorf("the reach is %g m, and the new links are %+v; want 100 m, and only the link to l", s.Reach, s.NewLinks)
	}
}

func TestNewLinksAreTheBestWithinReach(t *testing.T) {
	suggested := 0
	for seed := range uint64(200) {
		mesh, random := smallMesh(seed, 0), rand.New(rand.NewPCG(seed, 1))
		mesh.Positions = map[int]topology.Position{}
		var east, north []float64
		for node := range mesh.Names {
			east, north = append(east, 300*random.Float64()), append(north, 300*random.Float64())
			mesh.Positions[node] = at(east[node], north[node])
		}
		apart := func(a, b int) float64 { return math.Round(math.Hypot(east[a]-east[b], north[a]-north[b])) }
		reach, m := usualReach(mesh), matrixOf(mesh)
		mostSaved := 0
		for a := range m {
			for b := range a {
				if !m[a][b] && m.shareNeighbour(a, b) && apart(a, b) <= reach {
					mostSaved = max(mostSaved, m.saves(a, b))
				}
			}
		}
		links := surveyOfSmall(mesh).NewLinks
		if mostSaved > 0 && (len(links) == 0 || links[0].Saves != mostSaved) {
			t.Fatalf("seed %d: %+v, but a link within reach saves %d", seed, links, mostSaved)
		}
		for _, link := range links {
			if want := apart(index(link.From), index(link.To)); *link.Metres != want || want > reach {
				t.Fatalf("seed %d: %s to %s is given as %g m and is %g m, with a reach of %g m", seed, link.From, link.To, *link.Metres, want, reach)
			}
			suggested++
		}
	}
	if suggested < 200 {
		t.Errorf("only %d links were suggested", suggested)
	}
}
