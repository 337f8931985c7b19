package compare

import (
	"testing"

	"example.com/awdog/internal/protocol/trust"
)

func TestOnlyWhatWasMeasuredIsExplained(t *testing.T) {
	caught, missed, failed := outcome{intact: true, seconds: []float64{1}}, outcome{intact: true}, outcome{}
	for _, c := range []struct {
		defence trust.Defence
		runs    []outcome
		reasons int
	}{
		{trust.Full, []outcome{caught, caught}, 1},
		{trust.Full, []outcome{caught, missed}, 0},
		{trust.Paper, []outcome{failed, failed}, 1},
		{trust.Paper, []outcome{failed, missed}, 0},
		{trust.Paper, []outcome{failed, {framed: true}}, 0},
		{trust.None, []outcome{{wrong: 9}}, 1},
		{trust.None, []outcome{failed}, 0},
	} {
		if got := DemoLesson([]Row{summarise(c.defence, c.runs)}).Reasons; len(got) != c.reasons {
			t.Errorf("%s after %+v: %v", c.defence, c.runs, got)
		}
	}
}
