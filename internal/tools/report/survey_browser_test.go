package report

import (
	"context"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/awdog/internal/formats/topology"
)

// town has Barn 1,112 m south of Mill, and a node as far east of Barn. One node has no position, and two share a host name.
const town = `{"nodes": [
	{"node_id": "c1", "hostname": "Barn", "location": {"latitude": 60, "longitude": 10}},
	{"node_id": "c2", "hostname": "Mill", "location": {"latitude": 60.01, "longitude": 10}},
	{"node_id": "c3", "hostname": "gluon", "location": {"latitude": 60, "longitude": 10.02}},
	{"node_id": "c4", "hostname": "gluon"}], "links": [
	{"type": "wifi", "source": "c1", "target": "c2", "source_tq": 0.9, "target_tq": 1},
	{"type": "wifi", "source": "c1", "target": "c3", "source_tq": 1, "target_tq": 0.6},
	{"type": "wifi", "source": "c3", "target": "c4", "source_tq": 0.3, "target_tq": 0.9}]}`

func testSurveyMap(browser context.Context, t *testing.T) {
	page := open(browser, t, htmlOf(surveyPage(must(topology.Parse(strings.NewReader(town))))), desktop)
	page.photograph("survey-town")
	if faults := evaluate[[]string](page, string(must(os.ReadFile("testdata/faults.js")))); len(faults) > 0 {
		t.Error(faults)
	}
	if names := slices.Sorted(slices.Values(page.texts("#map .labels text"))); !slices.Equal(names, []string{"Barn", "Mill", "gluon (c3)", "gluon (c4)"}) {
		t.Errorf("the map names %q", names)
	}
	if colours := evaluate[int](page, `new Set([...document.querySelectorAll("#map .link")].map(e => getComputedStyle(e).stroke)).size`); colours != 3 {
		t.Errorf("three grades of link have %d colours", colours)
	}

	type box struct{ X, Y, Width, Height float64 }
	boxOf := func(selector string) box {
		return evaluate[box](page, `(({x, y, width, height}) => ({x, y, width, height}))(document.querySelector("#map `+selector+`").getBBox())`)
	}
	northward, eastward, bar := boxOf(".link.good"), boxOf(".link.fair"), boxOf(".scale path")
	if off := math.Abs(northward.Height-eastward.Width) + math.Abs(northward.Y+northward.Height-eastward.Y) + math.Abs(northward.X-eastward.X); off > 1 {
		t.Errorf("the links north and east of Barn are drawn at %+v and %+v", northward, eastward)
	}
	metres := must(strconv.ParseFloat(strings.TrimSuffix(page.texts("#map .scale text")[0], " m"), 64))
	if math.Abs(bar.Width/northward.Height-metres/1112) > 0.002 {
		t.Errorf("the scale says %g m for %g pixels, and 1,112 m take %g", metres, bar.Width, northward.Height)
	}
	if hollow := len(page.texts("#map .unplaced")); hollow != 1 {
		t.Errorf("%d nodes are drawn as having no position", hollow)
	}

	page.do(chromedp.Click(chromedp.CSS("#arrange")))
	if told := page.texts("#selected")[0]; !strings.Contains(told, "not geographic") || len(page.texts("#map .scale text")) > 0 {
		t.Errorf("arranged by links, the page keeps its scale or says %q", told)
	}
	page.do(chromedp.SendKeys(chromedp.CSS("#find"), "c2"))
	if told := page.texts("#selected")[0]; !strings.HasPrefix(told, "Mill (c2): 1 neighbour") {
		t.Errorf("after a search by id the page says %q", told)
	}
}
