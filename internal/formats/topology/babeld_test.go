package topology

import (
	"slices"
	"strings"
	"testing"
)

// The ids that babeld drew when the samples were recorded.
const alderID, birchID, cedarID = "50:8c:d2:89:5d:a1:e5:08", "c0:c4:c8:66:55:ad:de:ec", "c8:ed:b4:85:10:f5:2b:63"

func TestBabeldShowsTheMeshThatWasBuilt(t *testing.T) {
	// Of birch's last 16 hellos, alder had heard 7 at the first dump, and 8 at the second.
	for name, lossy := range map[string]string{"real.babeld.txt": "0.4375", "real.babeld-log.txt": "0.5"} {
		m := parse(t, sample(t, name))
		wantLinks(t, m, alderID+">"+birchID+" 1", birchID+">"+alderID+" "+lossy, birchID+">"+cedarID+" 1", cedarID+">"+birchID+" 1")
		wantSize(t, m, 4, 4)
		wantLeftOut(t, m, "1 cable or other link")
	}
	if labels := parse(t, sample(t, "real.babeld.txt")).Labels(); !slices.Equal(labels, []string{"alder", "elm", "birch", "cedar"}) {
		t.Errorf("the nodes are called %q", labels)
	}
}

func TestBabeldFromOneNode(t *testing.T) {
	ofBirch := "BABEL" + strings.Split(sample(t, "real.babeld.txt"), "BABEL")[2]
	m := parse(t, ofBirch)
	wantLinks(t, m, alderID+">"+birchID+" 1", birchID+">"+alderID+" 0.3026", birchID+">"+cedarID+" 1", cedarID+">"+birchID+" 1")
	wantLeftOut(t, m, "2 neighbours whose own dump is missing")

	withoutRoutes, _, _ := strings.Cut(ofBirch, "add xroute")
	if names := parse(t, withoutRoutes).Names; !slices.Equal(names, []string{birchID, "fe80::ff:fe00:a01", "fe80::ff:fe00:c01"}) {
		t.Errorf("the nodes are %q", names)
	}
}

func TestBabeldDoesNotMirrorALinkThatWorksOneWay(t *testing.T) {
	for _, silence := range [][]string{{"reach 86b2", "reach 0000"}, {"add neighbour 555a3552f050", "gone"}} {
		m := parse(t, edited(t, "real.babeld.txt", silence...))
		wantLinks(t, m, alderID+">"+birchID+" 1", birchID+">"+cedarID+" 1", cedarID+">"+birchID+" 1")
	}
}

func TestBabeldErrors(t *testing.T) {
	with := func(pairs ...string) string { return edited(t, "real.babeld.txt", pairs...) }
	wantRefused(t, []refusal{
		{with("reach 86b2", "reach 86z2"), `line 7: reach "86z2" is not a number of 16 bits`},
		{with("txcost", "tx"), `line 7: "txcost" is missing`},
		{with("my-id "+birchID, ""), `line 20: no "my-id" above this line`},
		{with("add neighbour", "change neighbour"), `line 7: this is the output of "monitor"`},
	})
}
