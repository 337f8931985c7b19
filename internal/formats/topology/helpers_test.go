package topology

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func parse(t *testing.T, text string) *Mesh {
	t.Helper()
	m, err := Parse(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func sample(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// edited returns a sample with some replacements, given as pairs of old and new.
func edited(t *testing.T, name string, pairs ...string) string {
	t.Helper()
	text := sample(t, name)
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("%s does not hold %q", name, pair[0])
		}
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}

func wantSame(t *testing.T, what string, got, want *Mesh) {
	t.Helper()
	if !slices.Equal(got.Names, want.Names) || !slices.Equal(got.Links, want.Links) || !slices.Equal(got.LeftOut, want.LeftOut) {
		t.Errorf("%s\n got %v\nwant %v", what, got, want)
	}
}

func wantSize(t *testing.T, m *Mesh, nodes, links int) {
	t.Helper()
	if len(m.Names) != nodes || len(m.Links) != links {
		t.Errorf("%d nodes and %d links, want %d and %d", len(m.Names), len(m.Links), nodes, links)
	}
}

func wantAlias(t *testing.T, m *Mesh, alias, id string) {
	t.Helper()
	if got := m.Names[find(t, m, alias)]; got != id {
		t.Errorf("%q finds %q, want %q", alias, got, id)
	}
}

func loadShared(t *testing.T, name string) *Mesh {
	t.Helper()
	m, err := Load(filepath.Join("../../../../shared/data/topologies", name))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("../shared/data/topologies/%s is absent", name)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func find(t *testing.T, m *Mesh, name string) int {
	t.Helper()
	node, err := m.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return node
}

// wantLinks compares with links written as "a>b 0.5" or "a>b 0.5 ber 0.01".
func wantLinks(t *testing.T, m *Mesh, want ...string) {
	t.Helper()
	var got []string
	for _, l := range m.Links {
		text := fmt.Sprintf("%s>%s %.4g", m.Names[l.From], m.Names[l.To], l.Quality)
		if l.HasBER {
			text += fmt.Sprintf(" ber %g", l.BER)
		}
		got = append(got, text)
	}
	if !slices.Equal(got, want) {
		t.Errorf("links\n got %q\nwant %q", got, want)
	}
}

// wantLeftOut compares with the sentences up to their colons.
func wantLeftOut(t *testing.T, m *Mesh, want ...string) {
	t.Helper()
	var got []string
	for _, sentence := range m.LeftOut {
		what, _, _ := strings.Cut(sentence, ":")
		got = append(got, what)
	}
	if !slices.Equal(got, want) {
		t.Errorf("left out\n got %q\nwant %q", got, want)
	}
}

type refusal struct{ text, want string }

func wantRefused(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		if _, err := Parse(strings.NewReader(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.100q\n got %v\nwant %s", c.text, err, c.want)
		}
	}
}

func quality(m *Mesh, from, to int) float64 {
	if at, ok := slices.BinarySearchFunc(m.Links, Link{From: from, To: to}, byEnds); ok {
		return m.Links[at].Quality
	}
	return 0
}

func etx(m *Mesh, from, to int) float64 { return 1 / (quality(m, from, to) * quality(m, to, from)) }

// etxFrom returns the least ETX to every node that can be reached.
func etxFrom(m *Mesh, start int) map[int]float64 {
	costs := map[int]float64{start: 0}
	for changed := true; changed; {
		changed = false
		for _, l := range m.Links {
			here, reached := costs[l.From]
			cost := here + etx(m, l.From, l.To)
			if old, ok := costs[l.To]; reached && !math.IsInf(cost, 1) && (!ok || cost < old) {
				costs[l.To], changed = cost, true
			}
		}
	}
	return costs
}
