package report

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/tools/survey"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// detour is a mesh in which the best path from its first node to its last has one relay, and another path has two.
func detour(source, relay, x, y, receiver string) *topology.Mesh {
	rows := "from,to,quality\n"
	for _, link := range [][3]string{{source, relay, "0.9"}, {relay, receiver, "0.9"}, {source, x, "0.8"}, {x, y, "0.8"}, {y, receiver, "0.8"}} {
		for _, name := range link[:2] {
			rows += `"` + strings.ReplaceAll(name, `"`, `""`) + `",`
		}
		rows += link[2] + "\n"
	}
	return must(topology.Parse(strings.NewReader(rows)))
}

func scenario(mesh *topology.Mesh, from, to string, size int64, polluters ...string) sim.Scenario {
	s := sim.Scenario{Mesh: mesh, Noise: must(noise.Parse(noise.Default)), Alpha: 1e-6, CheckRate: 1, Seed: 7}
	s.Flows = []sim.Flow{sim.RandomFlow([]int{must(mesh.Find(from))}, []int{must(mesh.Find(to))}, size)}
	for _, name := range polluters {
		s.Adversaries = append(s.Adversaries, sim.Adversary{Node: must(mesh.Find(name)), Spec: must(adversary.Parse("flip"))})
	}
	return s
}

func pollutedDetour() sim.Scenario {
	return scenario(detour("s", "r", "x", "y", "t"), "s", "t", 40_000, "r")
}

// hostile is names that would break out of a script, an attribute, a template or a table.
var hostile = []string{"<script>document.title='owned'</script>", "=1+1", `"><img src=x onerror=alert(1)>`, "{{.}}${1}<!--", strings.Repeat("W", 255)}

func hostileRun() sim.Scenario {
	return scenario(detour(hostile[1], hostile[0], hostile[2], hostile[3], hostile[4]), hostile[1], hostile[4], 20_000, hostile[0])
}

func traced(t *testing.T, s sim.Scenario) (*Trace, *sim.Result) {
	t.Helper()
	trace := must(NewTrace(&s))
	s.Observers = []sim.Observer{trace.Observer()}
	return trace, must(sim.Run(t.Context(), s))
}

func runPage(t *testing.T, s sim.Scenario) *Page {
	t.Helper()
	trace, result := traced(t, s)
	return trace.Page(result)
}

func surveyPage(mesh *topology.Mesh) *Page {
	return Survey(mesh, must(survey.Run(mesh, survey.Config{Format: must(frame.NewFormat(frame.Options{}))})))
}

func htmlOf(p *Page) string {
	var text strings.Builder
	if err := p.Write(&text, []string{"awdog", "sim", "--from", hostile[0]}); err != nil {
		panic(err)
	}
	return text.String()
}

var drawingsElement = regexp.MustCompile(`(?s)<script id="drawings" type="application/json">(.*?)</script>`)

// drawingsIn reads back what the page's scripts get.
func drawingsIn(html string) (d drawings) {
	if err := json.Unmarshal([]byte(drawingsElement.FindStringSubmatch(html)[1]), &d); err != nil {
		panic(err)
	}
	return d
}
