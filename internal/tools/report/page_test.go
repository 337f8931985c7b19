package report

import (
	"html"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

func TestRunIsToldInWords(t *testing.T) {
	framed := &sim.Result{Convicted: []sim.Verdict{{Node: "x", By: "s", Evidence: "inference", Detail: "why"}}, Adversaries: []sim.Culprit{{Node: "r", Kinds: []string{"drop=1"}}}}
	cutOff := scenario(detour("s", "r", "x", "y", "t"), "s", "t", 10_000, "r", "x")
	unwatched := pollutedDetour()
	unwatched.Defence = trust.None
	for _, c := range []struct {
		text string
		want []string
	}{
		{htmlOf(runPage(t, pollutedDetour())), []string{
			"r was convicted, and the data arrived intact", "r was convicted by s at 0.", "it signed a false fingerprint of an input. It had polluted 1 frame",
			"First route: s → r → t", "after the conviction: s → x → y → t", "Seed 7", "Permission to use, copy, modify",
		}},
		{htmlOf(runPage(t, cutOff)), []string{"r and x were convicted, and the data did not arrive intact", "no honest path is left"}},
		{htmlOf(runPage(t, unwatched)), []string{"Nobody was convicted, and the data did not", "No node checked", "r, an adversary (flip=0.1), was not convicted"}},
		{strings.Join(verdictsInWords(framed), "\n"), []string{"by inference from overheard frames: why. It was honest."}},
	} {
		for _, want := range c.want {
			if !strings.Contains(html.UnescapeString(c.text), want) {
				t.Errorf("a page does not say %q", want)
			}
		}
	}
}

func TestTheSameRunGivesTheSamePage(t *testing.T) {
	first := htmlOf(runPage(t, pollutedDetour()))
	if htmlOf(runPage(t, pollutedDetour())) != first {
		t.Error("the pages differ")
	}
}

func TestNamesStayText(t *testing.T) {
	run := hostileRun()
	for _, page := range []string{htmlOf(runPage(t, run)), htmlOf(surveyPage(run.Mesh))} {
		if strings.Count(page, "<script") != 2 || strings.Count(page, "</script") != 2 || strings.Contains(page, "<img") || strings.Contains(page, "<!--") {
			t.Error("a name became markup")
		}
		for _, name := range hostile {
			if !slices.ContainsFunc(drawingsIn(page).Map.Nodes, func(n mapNode) bool { return n.Name == name }) || !strings.Contains(html.UnescapeString(page), name) {
				t.Errorf("%s is missing", name)
			}
		}
	}
}

func TestCommandCanBePastedIntoAShell(t *testing.T) {
	shell, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("no shell:", err)
	}
	words := append([]string{"", "a b", "it's", "$HOME", "*", "~", "größe", "b:flip=0.1"}, hostile...)
	echo := exec.Command(shell, "-c", `printf '%s\n' `+shellLine(words))
	echo.Dir = t.TempDir()
	if got := string(must(echo.Output())); got != strings.Join(words, "\n")+"\n" {
		t.Errorf("the shell read %q", got)
	}
}

// A run of any length is played into the trace directly.
func TestALongRunMakesABoundedPage(t *testing.T) {
	pageSize := func(length int) int {
		s := pollutedDetour()
		trace, result := must(NewTrace(&s)), &sim.Result{}
		for i := range length {
			at := time.Duration(i) * time.Second
			trace.checked(at, i%5, (i+1)%5, float64(i%13))
			if err := trace.event(at, 0, event.Delivered{Data: make([]byte, 10)}); err != nil {
				t.Fatal(err)
			}
			if i%10 == 0 {
				result.Plans = append(result.Plans, sim.Plan{Seconds: at.Seconds(), Cause: "dispute", Paths: [][]string{{"s", "r", "t"}}, Beside: []string{"x"}})
			}
		}
		page := htmlOf(trace.Page(result))
		if want := "on the slider: " + counted(length/10-maxOfAKind, "event"); !strings.Contains(page, want) {
			t.Errorf("the page does not say %q", want)
		}
		return len(page)
	}
	if short, long := pageSize(2000), pageSize(40_000); long > short+short/50 {
		t.Errorf("20 times the run made the page grow from %d to %d bytes", short, long)
	}
}

func TestAHugeMeshIsDrawnAroundTheFlow(t *testing.T) {
	mesh := topology.Random(maxDrawnNodes+1500, 1)
	s := scenario(mesh, mesh.Names[3998], mesh.Names[3999], 0)
	m := scenarioSketch(&s).finish()
	if len(m.Nodes) != maxDrawnNodes || m.omitted != "Not drawn: the 1,500 nodes furthest away." || m.Nodes[m.Focus[1]].Name != mesh.Names[3999] {
		t.Fatalf("%d nodes, focus %v: %s", len(m.Nodes), m.Focus, m.omitted)
	}
	linked := make(map[[2]string]bool)
	for _, link := range mesh.Links {
		linked[[2]string{mesh.Names[link.From], mesh.Names[link.To]}] = true
	}
	for _, link := range m.Links {
		if pair := [2]string{m.Nodes[link.A].Name, m.Nodes[link.B].Name}; !linked[pair] {
			t.Fatalf("%v is drawn, and is no link", pair)
		}
	}
}

func TestOutagesAreMarked(t *testing.T) {
	s := newSketch(&topology.Mesh{})
	s.drawOutages([]sim.Change{
		{At: 3 * time.Second, Join: []int{0, 1}},
		{At: time.Second, Fail: []int{0}},
		{At: 4 * time.Second, Fail: []int{1}, Join: []int{0}},
	})
	if want := []mark{{span{4, forever}, "down", 1}, {span{1, 3}, "down", 0}, {span{0, 3}, "down", 1}}; !slices.Equal(s.marks, want) {
		t.Errorf("marks %v, want %v", s.marks, want)
	}
}
