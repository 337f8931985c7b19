package topology

import "testing"

func TestBatadvVis(t *testing.T) {
	const a, b, c = "02:00:00:00:0a:01", "02:00:00:00:0b:01", "02:00:00:00:0c:01"
	for _, name := range []string{"small.vis.json", "small.vis.jsonl"} {
		m := parse(t, sample(t, name))
		wantLinks(t, m, a+">"+b+" 0.8", b+">"+a+" 0.5", b+">"+c+" 0.25", c+">"+b+" 0.25")
		wantLeftOut(t, m, "1 link to a node that is not listed")
		wantAlias(t, m, "02:00:00:00:0B:02", b)
		wantSame(t, "upper case", parse(t, edited(t, name, `0b:02", "`, `0B:02", "`)), m)
	}
}

func TestBatadvVisAddressWithTwoOwners(t *testing.T) {
	const sender = `{"primary": "s", "neighbors": [{"neighbor": "x", "metric": 1}, {"neighbor": "b", "metric": 2}]}`
	const a, b = `{"primary": "a", "secondary": ["x", "b"]}`, `{"primary": "b", "secondary": ["x"]}`
	for _, nodes := range []string{a + "," + b, b + "," + a} {
		wantLinks(t, parse(t, `{"vis": [`+sender+","+nodes+"]}"), "a>s 1", "b>s 0.5", "s>a 1", "s>b 0.5")
	}
}

func TestBatadvVisErrors(t *testing.T) {
	wantRefused(t, []refusal{
		{edited(t, "small.vis.json", "4.000", "0.5"), `line 8, column 5: entry 2 of "vis": neighbor 2: metric 0.5 is below 1`},
		{edited(t, "small.vis.json", "neighbors", "neighbours"), `unknown key "neighbours" (did you mean "neighbors"?)`},
		{edited(t, "small.vis.json", "metric", "metrik"), `neighbor 1: "metric" is missing (is "metrik" a misspelling of it?)`},
		{edited(t, "small.vis.json", `"vis"`, `"viz"`), `"vis" is missing (is "viz" a misspelling of it?)`},
		{edited(t, "small.vis.jsonl", "4.000", "x"), `line 8: label: "x" is not a number`},
		{edited(t, "small.vis.jsonl", `"4.000" }`, `"4.000"`), "line 8: unexpected end of JSON input"},
	})
}

func TestBatadvVisFromARealMesh(t *testing.T) {
	m := loadShared(t, "small.batadv-vis.json")
	wantSize(t, m, 5, 8)
	if got := quality(m, find(t, m, "02:00:00:00:00:08"), find(t, m, "02:00:00:00:00:07")); got > 0.985 || got < 0.984 {
		t.Errorf("quality %g, want 251/255", got)
	}
}
