package netjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/node"
)

func TestAGraphHasWhatNetJSONRequires(t *testing.T) {
	var written, compact bytes.Buffer
	err := Write(&written, node.Status{
		Node: "a", Nodes: []node.Member{{Node: "a", HostName: `the "roof"`}, {Node: "b"}, {Node: "c"}, {Node: "d"}},
		Reachable: []string{"c"}, Convicted: []node.Verdict{{Node: "b"}}, Avoided: []node.Verdict{{Node: "c"}},
		Links: []node.MeshLink{{From: "c", To: "a", Quality: 0.5}, {From: "a", To: "c", Quality: 0.8}, {From: "a", To: "b", Quality: 1}, {From: "b", To: "a"}},
	})
	if err != nil || json.Compact(&compact, written.Bytes()) != nil {
		t.Fatal(err, written.String())
	}
	for _, want := range []string{
		`{"type":"NetworkGraph","protocol":"awdog","version":"`,
		`"metric":"ETX","router_id":"a","nodes":[{"id":"a","label":"the \"roof\"","properties":{"reachable":true}},`,
		`{"id":"b","label":"b","properties":{"reachable":false,"verdict":"convicted"}},`,
		`{"id":"c","label":"c","properties":{"reachable":true,"verdict":"avoided"}},`,
		`{"id":"d","label":"d","properties":{"reachable":false}}],`,
		`"links":[{"source":"a","target":"c","cost":2.5,"properties":{"quality":0.8}},{"source":"c","target":"a","cost":2.5,"properties":{"quality":0.5}}]}`,
	} {
		if !strings.Contains(compact.String(), want) {
			t.Errorf("%s\nlacks %s", &compact, want)
		}
	}
}

func TestTheTopologyReaderGetsBackEachDirection(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		status, want := node.Status{Node: "n0"}, make(map[[2]string]float64)
		for i := range rapid.IntRange(2, 6).Draw(t, "nodes") {
			name := fmt.Sprint("n", i)
			for _, other := range status.Nodes {
				for _, ends := range [][2]string{{name, other.Node}, {other.Node, name}} {
					want[ends] = float64(rapid.IntRange(1, 100).Draw(t, "percent")) / 100
					status.Links = append(status.Links, node.MeshLink{From: ends[0], To: ends[1], Quality: want[ends]})
				}
			}
			status.Nodes = append(status.Nodes, node.Member{Node: name})
		}
		var written bytes.Buffer
		if err := Write(&written, status); err != nil {
			t.Fatal(err)
		}
		mesh, err := topology.Parse(&written)
		if err != nil {
			t.Fatal(err)
		}
		got := make(map[[2]string]float64)
		for _, link := range mesh.Links {
			got[[2]string{mesh.Names[link.From], mesh.Names[link.To]}] = link.Quality
		}
		if !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestANodeOfTheFirstReleaseIsNotShownAsAnEmptyMesh(t *testing.T) {
	if err := Write(io.Discard, node.Status{Node: "a", Reachable: []string{"b"}}); err == nil || !strings.Contains(err.Error(), "restart it") {
		t.Error(err)
	}
}
