package survey

import (
	"reflect"
	"slices"
	"testing"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
)

func TestBothCasesAreTheTwoSurveys(t *testing.T) {
	for seed := range uint64(5) {
		mesh := topology.Random(30, seed)
		both := must(Run(mesh, Config{Format: defaultFormat}))
		if !reflect.DeepEqual(both.Findings, surveyOf(mesh, noise.Default).Findings) || !reflect.DeepEqual(*both.IfDropped, surveyOf(mesh, erasure).Findings) {
			t.Errorf("seed %d: a case differs from its own survey", seed)
		}
	}
}

func TestFindingsOfOneCaseAreMarked(t *testing.T) {
	// With a bit error rate this low, frames that fail their FCS still get data across the last two links.
	mesh := must(topology.Parse(csvOf("from,to,quality,ber", "a,b,1 b,c,1 c,d,1 a,c,0,1e-9 d,e,0,1e-9")))
	s := must(Run(mesh, Config{Format: defaultFormat}))
	want := []string{
		"b is the only way from a to c; its loss cuts off 1 node (if cards drop damaged frames)",
		"c is the only way from b to d; its loss cuts off 1 node (if cards drop damaged frames)",
		"c is the only way from a to d; its loss cuts off 2 nodes (if cards deliver damaged frames)",
		"d is the only way from c to e; its loss cuts off 1 node (if cards deliver damaged frames)",
	}
	if got := s.Words().Essential; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	rows := s.RelayRows()
	if b, d := rows[0], rows[len(rows)-1]; b.WayAround != "if delivered" || d.Node != "d" || !slices.Equal(d.Frames, []string{notARelay, "1.0"}) {
		t.Errorf("got %q", rows)
	}
	if got := s.Headline(); got != "There is no way around any relay, if cards drop damaged frames" {
		t.Error(got)
	}
}
