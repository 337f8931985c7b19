package topology

import (
	"math"
	"testing"
)

func TestLeipzig(t *testing.T) {
	m := loadShared(t, "leipzig.meshviewer.json")
	costs := etxFrom(m, find(t, m, "n223"))
	if len(m.Names) != 279 || len(costs) != 87 {
		t.Errorf("%d nodes, %d in n223's island; want 279 and 87", len(m.Names), len(costs))
	}
	path, sum := []string{"n056", "n261", "n199", "n228", "n223"}, 0.0
	for i := range path[1:] {
		sum += etx(m, find(t, m, path[i]), find(t, m, path[i+1]))
	}
	if best := costs[find(t, m, "node-056")]; math.Abs(sum-6.97) > 0.005 || math.Abs(sum-best) > 1e-9 {
		t.Errorf("the path has ETX %g and the best has %g; want 6.97 for both", sum, best)
	}
	wantLeftOut(t, m, "38 cable or other links", "71 offline nodes")
}

func TestMeshviewer(t *testing.T) {
	m := parse(t, sample(t, "small.meshviewer.json"))
	wantLinks(t, m, "a>b 0.9", "b>a 0.6", "b>c 0.7")
	wantLeftOut(t, m, "1 VPN link", "1 cable or other link", "1 direction of quality 0", "1 link from a node to itself",
		"1 link of quality 0 or infinite cost", "1 link to a node that is not listed", "1 link to an offline node", "1 offline node")
	retyped := edited(t, "small.meshviewer.json", "0.9", `"0,9"`, "0.7", `"70%"`, "wifi", "WiFi", "source_tq", "Source_TQ",
		`"links"`, `"Links"`, "false", `"FALSE"`, "attic", `\u001b[2J`)
	wantSame(t, "retyped", parse(t, retyped), m)
}

func TestMeshviewerErrors(t *testing.T) {
	with := func(pairs ...string) string { return edited(t, "small.meshviewer.json", pairs...) }
	wantRefused(t, []refusal{
		{with("0.7", "1.7"), `line 11, column 5: entry 3 of "links": source_tq 1.7 is outside 0 to 1`},
		{with("0.7", "[]"), `"source_tq" cannot hold a JSON array`},
		{with("0.7", "0,7"), "line 11, column 67: invalid character"},
		{with("target_tq", "target_qt"), `"target_tq" is missing (is "target_qt" a misspelling of it?)`},
		{with(`"links"`, `"link"`), `"links" is missing (is "link" a misspelling of it?)`},
		{with("is_online", "is_onlin"), `unknown key "is_onlin" (did you mean "is_online"?)`},
		{with("false", `"no idea"`), `line 6, column 5: entry 4 of "nodes": is_online must be true or false`},
		{with("wifi", "wfii"), `unknown type "wfii" (did you mean "wifi"?)`},
		{with("wifi", "vpn"), "no radio links; left out 1 cable or other link"},
		{with(`"d"`, `"\u009b2J"`), `the name "\u009b2J" holds a control character`},
		{`{"nodes": [7], "links": []}`, "a JSON number, where an object was expected"},
		{`{"nodes": 1e999}`, `line 1, column 11: "nodes" must be a list`},
		{`{"nodes": null, "links": null}`, "no radio links"},
		{`{"links": [], "Links": []}`, `a second "links"`},
		{`{"nodes": [`, "unexpected end of JSON input"},
	})
}

func TestMeshviewerTypesThatNameABand(t *testing.T) {
	want := parse(t, sample(t, "small.meshviewer.json"))
	for _, radio := range []string{"wifi24", "wifi5", "wifi6", "WiFi 2.4GHz", "wireless"} {
		wantSame(t, radio, parse(t, edited(t, "small.meshviewer.json", "wifi", radio)), want)
	}
}
