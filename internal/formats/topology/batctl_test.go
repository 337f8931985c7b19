package topology

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

// The real.* samples are what batctl 2023.0 on Linux 6.1 and babeld 1.12.1 printed. testdata/record.sh describes their mesh.
const alder, birch, cedar, elm = "02:00:00:00:0a:01", "02:00:00:00:0b:01", "02:00:00:00:0c:01", "02:00:00:00:0e:01"

func TestBatctlShowsTheMeshThatWasBuilt(t *testing.T) {
	built := map[[2]string]float64{{alder, birch}: 1, {birch, alder}: 0.6, {birch, cedar}: 1, {cedar, birch}: 1, {cedar, elm}: 1, {elm, cedar}: 1}
	for _, name := range []string{"real.batctl.txt", "real.batctl.json"} {
		m := parse(t, sample(t, name))
		wantSize(t, m, 4, len(built))
		wantLeftOut(t, m)
		wantAlias(t, m, "02:00:00:00:0B:02", birch)
		for ends, want := range built {
			if got := quality(m, find(t, m, ends[0]), find(t, m, ends[1])); math.Abs(got-want) > 0.06 {
				t.Errorf("%s: %s has quality %g, want about %g", name, ends, got, want)
			}
		}
	}
}

func TestBatctlSaysWhenItCannotTellNodesFromInterfaces(t *testing.T) {
	withoutIPLink := regexp.MustCompile(`(?m)^.*LOWER_UP.*\n`).ReplaceAllString(sample(t, "real.batctl.txt"), "")
	wantLeftOut(t, parse(t, withoutIPLink), "2 neighbours whose own dump is missing")

	first, _, _ := strings.Cut(withoutIPLink, "\n[")
	alone := parse(t, first)
	wantLinks(t, alone, alder+">"+birch+" 0.9451", birch+">"+alder+" 0.9451")
	wantLeftOut(t, alone, "1 neighbour whose own dump is missing")
}

func TestBatctlLeavesOutAnAddressThatTwoNodesHave(t *testing.T) {
	m := parse(t, edited(t, "real.batctl.txt", "46:47:7f:2b:16:46 <", "02:00:00:00:0b:02 <"))
	wantLeftOut(t, m, "1 link to an address that several nodes have")
}

func TestColoursInADumpChangeNothing(t *testing.T) {
	for name, word := range map[string]string{"real.batctl.txt": "UP ", "real.babeld-log.txt": "Neighbour"} {
		wantSame(t, name, parse(t, edited(t, name, word, "\x1b[01;32m\x1b[K"+word+"\x1b[0m")), parse(t, sample(t, name)))
	}
}

func TestBatctlErrors(t *testing.T) {
	_, withoutMesh, _ := strings.Cut(sample(t, "real.batctl.json"), "\n")
	wantRefused(t, []refusal{
		{sample(t, "real.batctl-v.txt"), "line 1: B.A.T.M.A.N. V rates links by throughput"},
		{sample(t, "real.batctl-v.json"), "line 1, column 1: B.A.T.M.A.N. V rates links by throughput"},
		{sample(t, "real.batctl-neighbors.txt"), "line 2: batctl neighbors does not say how good a link is"},
		{withoutMesh, "put the output of batctl mesh_json above it"},
		{sample(t, "real.batctl.json") + "[{", "line 13, column 1: unexpected EOF"},
		{edited(t, "real.batctl.json", `"tq"`, `"qt"`), `line 3, column 2: entry 1 of the list: "tq" is missing (is "qt"`},
		{edited(t, "real.batctl.txt", "(241)", "(941)"), "line 3: tq 941 is outside 0 to 255"},
		{edited(t, "real.batctl.txt", "(241)", ""), "line 3: not a whole row"},
		{edited(t, "real.batctl.txt", "* "+birch, "* birch"), `line 3: "birch" is not a MAC address`},
	})
}
