package topology

import (
	"math"
	"testing"
)

func TestK7CountsABurstWithNoRowAsLost(t *testing.T) {
	m := parse(t, sample(t, "small.k7"))
	wantLinks(t, m, "0>1 0.8", "0>2 0.1", "1>0 0.7")
	wantLeftOut(t, m, "1 link of quality 0 or infinite cost", "1 row without a sender or receiver")
	wantSame(t, "early file", parse(t, edited(t, "small.k7", ",channel,", ",channels,", ",11,", ",[11],")), m)
}

func TestK7Errors(t *testing.T) {
	wantRefused(t, []refusal{
		{edited(t, "small.k7", "0.8", "1.8"), "line 5: pdr 1.8 is outside 0 to 1"},
		{edited(t, "small.k7", "pdr", "prd"), `line 2: unknown column "prd" (did you mean "pdr"?)`},
	})
}

func TestGrenoble(t *testing.T) {
	m := loadShared(t, "grenoble.k7.gz")
	wantSize(t, m, 50, 477)
	// Node 47 has 65 rows, with a mean of 0.336, for the 19 × 16 bursts of node 19.
	if got, want := quality(m, find(t, m, "19"), find(t, m, "47")), 65*0.336/(19*16); math.Abs(got-want) > 1e-9 {
		t.Errorf("quality %g, want %g", got, want)
	}
}

func TestK7RowsWithoutAChannelAreNoFurtherChannel(t *testing.T) {
	m := parse(t, sample(t, "small.k7")+"2026-01-01T09:00:00.0,0,1,,,0.0,\n2026-01-01T09:00:00.0,1,5,,,0.0,\n2026-01-01T09:00:00.0,1,2,,,0.3,\n")
	wantLinks(t, m, "0>1 0.8", "0>2 0.1", "1>0 0.7", "1>2 0.3")
	wantLeftOut(t, m, "1 row without a channel", "1 row without a sender or receiver", "2 links of quality 0 or infinite cost")
}
