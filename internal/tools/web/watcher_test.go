package web

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/node"
	"example.com/awdog/internal/tools/report"
)

var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func TestRatesComeOnlyFromOneRunOfTheNode(t *testing.T) {
	var view report.NodeView
	told := func(second, started, sent int64) {
		status := node.Status{Started: time.Unix(started, 0), Traffic: node.Traffic{BytesSent: sent, BytesHeard: 3 * sent}}
		view = next(view, status, noon.Add(time.Duration(second)*time.Second))
	}
	told(0, 1, 500)
	told(2, 1, 1500)
	told(3, 1, 100)  // a restart within the second
	told(4, 2, 9000) // and a later one
	view.Failure = errors.New("no answer")
	told(9, 2, 9500)
	if want := (report.Rate{From: noon, Until: noon.Add(2 * time.Second), Sent: 4000, Heard: 12_000}); len(view.Rates) != 1 || view.Rates[0] != want {
		t.Errorf("got %+v, want only %+v", view.Rates, want)
	}
	for i := range int64(2 * maxRates) {
		told(10+i, 2, 10_000+i)
	}
	if len(view.Rates) != maxRates || !view.Rates[maxRates-1].Until.Equal(view.At) {
		t.Errorf("%d rates are kept, the last until %v", len(view.Rates), view.Rates[len(view.Rates)-1].Until)
	}
}

func TestAProofThatCannotBeReadIsNotExplained(t *testing.T) {
	config := liveMesh(t, "from,to,quality\na,b,1\n")["a"]
	junk := filepath.Join(t.TempDir(), "b.proof")
	if err := os.WriteFile(junk, []byte("junk"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"": "not been able to save it", junk: "it is not an awdog proof"} {
		view := next(report.NodeView{Roster: config.Roster}, node.Status{Node: "a", Convicted: []node.Verdict{{Node: "b", Proof: path}}}, noon)
		var page strings.Builder
		if err := report.Live(view).WriteUpdate(&page); err != nil || !strings.Contains(page.String(), want) || strings.Contains(page.String(), "awdog verify") {
			t.Errorf("%v: the page should say %q, and offer no check:\n%s", err, want, &page)
		}
	}
}
