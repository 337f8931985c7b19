package topology

import (
	"math"
	"testing"
)

func TestNetJSON(t *testing.T) {
	m := parse(t, sample(t, "small.netjson.json"))
	wantLinks(t, m, "a>b 0.8", "b>a 0.8", "b>c 0.5", "c>b 0.5")
	wantLeftOut(t, m, "1 VPN link", "1 link marked down", "1 link of quality 0 or infinite cost",
		"1 link to a node that is not listed", "2 cable or other links")
	wantAlias(t, m, "Café", "a")
	wantAlias(t, m, "10.1.0.1", "a")
	wantAlias(t, m, "tower", "b")
	for _, infinite := range []string{"Infinity", `"INFINITE"`} {
		wantSame(t, infinite, parse(t, edited(t, "small.netjson.json", "4096", infinite)), m)
	}
}

func TestNetJSONMetrics(t *testing.T) {
	graph := func(metric string) *Mesh {
		return parse(t, `{"type": "NetworkGraph", "metric": `+metric+`, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [
			{"source": 1, "target": 2, "cost": 4}, {"source": 2, "target": 1, "cost": 1},
			{"source": 2, "target": 3, "cost": 4}, {"source": 3, "target": 2, "cost": Infinity}]}`)
	}
	wantLinks(t, graph(`"etx_ff"`), "1>2 0.5", "2>1 1", "2>3 0.5")
	wantLinks(t, graph(`"TQ"`), "1>2 0.25", "2>1 1", "2>3 0.25")
	wantLinks(t, graph("null"), "1>2 1", "2>1 1", "2>3 1")
	wantLeftOut(t, graph("null"), "1 direction of quality 0", "3 costs with no measure of loss")
}

func TestNetJSONErrors(t *testing.T) {
	with := func(pairs ...string) string { return edited(t, "small.netjson.json", pairs...) }
	wantRefused(t, []refusal{
		{with("ETX", "airtime"), `line 5, column 13: the metric "airtime" does not tell how many frames arrive`},
		{with("metric", "metirc"), `"metric" is missing (is "metirc" a misspelling of it?)`},
		{with(`"type": "Net`, `"typ": "Net`), `"type" is missing (is "typ" a misspelling of it?)`},
		{with("NetworkGraph", "NetworkRoutes"), `the type is "NetworkRoutes"`},
		{with("1.5625", "0.7"), `entry 1 of "links": cost 0.7 is below 1`},
		{with("1.5625", "0"), "cost 0 is below 1"},
		{with("1.5625", "-1"), "cost -1 is negative"},
		{with("cost", "costs"), `"cost" is missing (is "costs" a misspelling of it?)`},
	})
}

func TestRomaKeepsItsETX(t *testing.T) {
	m := loadShared(t, "roma.netjson.json")
	wantSize(t, m, 147, 2*190)
	wantLeftOut(t, m, "1 link of quality 0 or infinite cost")
	if got := etx(m, find(t, m, "172.16.159.6"), find(t, m, "172.16.172.10")); math.Abs(got-1.1689453125) > 1e-12 {
		t.Errorf("ETX %g, want the file's 1.1689453125", got)
	}
}

func TestNetJSONAsOlsrdWritesIt(t *testing.T) {
	with := func(pairs ...string) string { return edited(t, "small.olsrd-collection.json", pairs...) }
	for _, text := range []string{with(), with(`"metric": ""`, `"metric": null`, "olsrv1", "OLSR")} {
		m := parse(t, text)
		wantLinks(t, m, "10.0.0.1>10.0.0.2 0.5", "10.0.0.2>10.0.0.1 0.5", "10.0.0.2>10.0.0.3 0.8", "10.0.0.3>10.0.0.2 0.8")
		wantLeftOut(t, m, "1 link to a node that is not listed") // two nodes have its address
	}
	wantRefused(t, []refusal{
		{with("NetworkRoutes", "NetworkGraph"), `line 3, column 3: entry 2 of "collection": a second NetworkGraph`},
		{with("NetworkGraph", "NetworkRoutes"), "the collection holds no NetworkGraph"},
		{with("1.5625", "-1"), `line 12, column 6: entry 3 of "links": cost -1 is negative`},
		{`{"type": "NetworkCollection", "collection": [7]}`, "an object was expected"},
	})
}
