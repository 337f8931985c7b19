package awdog_test

import (
	"bytes"
	"slices"
	"testing"

	"example.com/awdog"
)

func TestStatusHasTheMeshAndEachRouteForwards(t *testing.T) {
	t.Parallel()
	m := newMesh(t, "a,b,1 b,d,1 d,h,1")
	m.start("a b d h")
	m.awaitReach(3)
	const size = 100_000
	check(t, m.send("file", bytes.NewReader(randomBytes(size)), "d", "h"))
	for _, name := range []string{"a", "b", "h"} {
		if flows := m.status(name).Flows; len(flows) != 1 || flows[0].Route() != "a > b > d; a > b > d > h" {
			t.Errorf("%s has the flows %+v", name, flows)
		}
	}
	if a, h := m.status("a").Traffic, m.status("h").Traffic; a.BytesSent < size || a.BytesReceived != 0 || h.BytesHeard < size || h.BytesReceived < size {
		t.Errorf("a counts %+v, and h %+v", a, h)
	}
	linksAre := func(want ...string) func() bool {
		return func() bool {
			var got []string
			for _, link := range m.status("a").Links {
				got = append(got, link.From+link.To)
			}
			slices.Sort(got)
			return slices.Equal(got, want)
		}
	}
	m.eventually("a has every link", linksAre("ab", "ba", "bd", "db", "dh", "hd"))
	m.relink("a,b,1 d,h,1")
	m.eventually("a shows nothing beyond the cut", linksAre("ab", "ba"))
}

func TestRouteText(t *testing.T) {
	for want, flow := range map[string]awdog.Flow{
		"a > b > d, helped by c, e": {Members: []string{"d", "e", "b", "c", "a"}, Paths: [][]string{{"a", "b", "d"}}},
		"among a, b, d":             {Members: []string{"d", "b", "a"}},
		"no path":                   {},
	} {
		if got := flow.Route(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
