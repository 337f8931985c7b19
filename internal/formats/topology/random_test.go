package topology

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestRandomIsConnectedBothWays(t *testing.T) {
	seedRapid(t)
	rapid.Check(t, func(t *rapid.T) {
		nodes := rapid.IntRange(1, 120).Draw(t, "nodes")
		m := Random(nodes, rapid.Uint64().Draw(t, "seed"))
		if err := checkInvariants(m); err != nil {
			t.Fatal(err)
		}
		if reached := len(etxFrom(m, 0)); len(m.Names) != nodes || reached != nodes {
			t.Fatalf("%d nodes, of which %d can be reached", len(m.Names), reached)
		}
	})
}

func TestRandomDegreeAndAsymmetry(t *testing.T) {
	for _, nodes := range []int{50, 300, 10_000} {
		m, uneven := Random(nodes, 1), 0
		if degree := float64(len(m.Links)) / float64(nodes); degree < 6 || degree > 8 {
			t.Errorf("%d nodes have a mean degree of %.2f", nodes, degree)
		}
		for _, l := range m.Links {
			gap := l.Quality - quality(m, l.To, l.From)
			if gap > 0.101 {
				t.Fatalf("%+v is %g better than its reverse", l, gap)
			}
			if gap != 0 {
				uneven++
			}
		}
		if uneven < len(m.Links)/2 {
			t.Errorf("only %d of %d links differ from their reverse", uneven, len(m.Links))
		}
	}
}

// A seed in a published result must give the same mesh on every CPU and in every release.
func TestRandomIsReproducible(t *testing.T) {
	m := Random(200, 7)
	if got := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, m.Names, m.Links))); got != "fff1e674af05a2d0" {
		t.Errorf("the mesh of seed 7 has changed: digest %s", got)
	}
	if slices.Equal(m.Links, Random(200, 8).Links) {
		t.Error("two seeds give the same mesh")
	}
}
