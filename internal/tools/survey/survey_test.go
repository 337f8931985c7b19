package survey

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
)

// The sample is the first release's JSON. Keys may be added, and none may change.
func TestJSONKeepsItsKeys(t *testing.T) {
	s := surveyOf(parse("a,b,0.8 b,a,0.5 b,c,1 c,d,0.5 d,c,0.05 d,e,1 c,e,1 x,y,1"), "erasure")
	s.LeftOut = append(s.LeftOut, "1 VPN link: a tunnel cannot be overheard")
	got := string(must(json.MarshalIndent(s, "", " "))) + "\n"
	if want := strings.ReplaceAll(string(must(os.ReadFile("testdata/version1.json"))), "\r", ""); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestCounts(t *testing.T) {
	mesh := parse("a,b,1 b,c,0 c,d,0.5 d,c,0 x,y,1 y,z,1")
	s := surveyOf(mesh.Without(must(mesh.Find("z"))), "erasure")
	if got := []int{s.Nodes, s.Links, s.Islands, s.Isolated}; !slices.Equal(got, []int{7, 4, 2, 1}) {
		t.Errorf("nodes, links, islands and isolated are %v", got)
	}
}

func TestNoListIsNull(t *testing.T) {
	for _, mesh := range []*topology.Mesh{{}, parse("a,b,1")} {
		if text := string(must(json.Marshal(surveyOf(mesh, "erasure")))); strings.Contains(text, "null") {
			t.Error(text)
		}
	}
}

func TestCSVKeepsNamesAsText(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-a": "'-a", "@a": "'@a", "a;=1+1": "a;'=1+1", `"=1`: `'"=1`,
		"a=b": "a=b", "<script>": "<script>", `a,"b"`: `a,"b"`,
	} {
		var text strings.Builder
		if err := (&Survey{Findings: Findings{Relays: []Relay{{Node: name, Watchers: []Watcher{{Node: name}}}}}}).WriteCSV(&text); err != nil {
			t.Fatal(err)
		}
		if row := must(csv.NewReader(strings.NewReader(text.String())).ReadAll())[1]; row[0] != want || row[1] != want {
			t.Errorf("%s became %q, want %s", name, row[:2], want)
		}
	}
}

func TestRefusesAMeshPastTheLimit(t *testing.T) {
	_, err := Run(&topology.Mesh{Names: make([]string, maxNodes+1)}, Config{Format: defaultFormat})
	if err == nil || !strings.Contains(err.Error(), "at most 20000") {
		t.Error(err)
	}
}

func BenchmarkSurvey(b *testing.B) {
	var rows []string
	for i := range 1999 {
		rows = append(rows, fmt.Sprintf("n%d,n%d,0.9", i, i+1))
	}
	// In a chain every relay is essential, which is the worst case.
	for name, mesh := range map[string]*topology.Mesh{"random2000": topology.Random(2000, 1), "chain2000": parse(strings.Join(rows, " "))} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				surveyOf(mesh, noise.Default)
			}
		})
	}
}
