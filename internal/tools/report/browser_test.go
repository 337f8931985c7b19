package report

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.com/awdog/internal/checks/browsertest"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/tools/compare"
)

func TestInChromium(t *testing.T) {
	browser := browsertest.Start(t)
	large := topology.Random(300, 1)
	largeRun := htmlOf(runPage(t, scenario(large, "n001", "n002", 10_000, "n182")))
	hostileHTML := htmlOf(runPage(t, hostileRun()))
	run := pollutedDetour()
	rows := must(compare.Run(t.Context(), run, []trust.Defence{trust.Full, trust.None}, 2, sim.Run))
	faults := string(must(os.ReadFile("testdata/faults.js")))
	for _, c := range []struct {
		name, html string
		screens    []screen
	}{
		{"run300", largeRun, []screen{desktop, phone, grey}},
		{"survey300", htmlOf(surveyPage(large)), []screen{phone, grey}},
		{"survey-empty", htmlOf(surveyPage(&topology.Mesh{Names: []string{"alone"}})), []screen{desktop}},
		{"hostile", hostileHTML, []screen{phone}},
		{"comparison", htmlOf(Comparison(&run, rows, compare.DemoLesson(rows))), []screen{phone}},
		{"audit", htmlOf(Audit(findingsOfEachKind(), []string{"It delivers damaged frames."})), []screen{phone}},
	} {
		for _, s := range c.screens {
			t.Run(c.name+"/"+s.name, func(t *testing.T) {
				page := open(browser, t, c.html, s)
				page.photograph(c.name + "-" + s.name)
				if found := evaluate[[]string](page, faults); len(found) > 0 {
					t.Error(strings.Join(found[:min(len(found), 10)], "\n"))
				}
			})
		}
	}
	t.Run("slider", func(t *testing.T) { testSlider(browser, t) })
	t.Run("watchers", func(t *testing.T) { testWatchers(open(browser, t, largeRun, desktop)) })
	t.Run("find", func(t *testing.T) { testFind(open(browser, t, largeRun, desktop)) })
	t.Run("survey map", func(t *testing.T) { testSurveyMap(browser, t) })
	t.Run("names", func(t *testing.T) {
		page := open(browser, t, hostileHTML, desktop)
		for _, selector := range []string{"h1", "#command", ".panel figcaption", "#map .labels text"} {
			if texts := page.texts(selector); !slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, "<script>") }) {
				t.Errorf("%s shows %q", selector, texts)
			}
		}
	})
}

func testSlider(browser context.Context, t *testing.T) {
	page := open(browser, t, htmlOf(runPage(t, pollutedDetour())), desktop)
	type state struct {
		Label, Caption       string
		Route, Before, Proof int // hops, hops and marks
		Explained            bool
	}
	want := func(when string, want state) {
		t.Helper()
		got := evaluate[state](page, `({
			Label: [...document.querySelectorAll("#map .labels text")].map(e => e.textContent).find(text => text.startsWith("r")),
			Caption: document.querySelector(".panel figcaption").textContent,
			Route: document.querySelector("#map .line.route").getAttribute("d").split("M").length - 1,
			Before: document.querySelector("#map .line.before").getAttribute("d").split("M").length - 1,
			Proof: document.querySelectorAll(".curve.ended").length,
			Explained: document.querySelector(".panel").innerText.includes("was convicted because"),
		})`)
		if got != want {
			t.Errorf("%s: %+v, want %+v", when, got, want)
		}
	}
	before, after := state{"r (adversary)", "Against r", 2, 0, 0, false}, state{"r (convicted)", "Against r: convicted", 3, 2, 1, true}
	want("on opening", after)
	page.do(chromedp.Focus(chromedp.CSS("#time")), chromedp.KeyEvent(kb.Home))
	want("at the start", before)
	page.do(chromedp.Click(chromedp.CSS("#later")))
	want("at the conviction", after)
	if told := page.texts("#moment")[0]; !strings.HasPrefix(told, "s convicts r") {
		t.Errorf("at the conviction the page says %q", told)
	}
	page.do(chromedp.Focus(chromedp.CSS("#time")), chromedp.KeyEvent(kb.ArrowLeft))
	want("just before it", before)
	page.do(chromedp.Click(chromedp.CSS("#play")), chromedp.WaitVisible(chromedp.CSS("#map .convicted")))
}

func testWatchers(page tab) {
	lines := evaluate[[][2]string](page, `[...document.querySelector(".panel").querySelectorAll(".curve .trace")]
		.map(e => getComputedStyle(e)).map(style => [style.stroke, style.strokeDasharray])`)
	if len(lines) < 2 || lines[0][0] == lines[1][0] || lines[0][1] == lines[1][1] {
		page.Errorf("the watchers' lines have the colours and dashes %q", lines)
	}
	if titles := page.texts("#evidence > .panel:first-child .title"); len(titles) != 4 {
		page.Errorf("the axes of the evidence and of the frames sent have the titles %q", titles)
	}
	if corners := evaluate[int](page, `document.querySelector(".sent .trace").getAttribute("d").split("L").length`); corners < 10 {
		page.Errorf("the line of the convicted relay's frames has %d corners", corners)
	}
}

func testFind(page tab) {
	page.do(chromedp.Click(chromedp.CSS("#show-all")))
	if drawn := len(page.texts("#map .node")); drawn != 300 {
		page.Errorf("%d nodes are in view", drawn)
	}
	page.do(chromedp.SendKeys(chromedp.CSS("#find"), "n300"))
	if told := page.texts("#selected")[0]; !strings.HasPrefix(told, "n300: ") || !slices.Contains(page.texts("#map .labels text"), "n300") {
		page.Errorf("after a search the page says %q", told)
	}
}
