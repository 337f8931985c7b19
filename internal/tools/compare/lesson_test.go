package compare

import (
	"testing"

	"example.com/awdog/internal/protocol/engine"
)

func TestOnlyWhatWasMeasuredIsExplained(t *testing.T) {
	caught, missed, failed := outcome{intact: true, seconds: []float64{1}}, outcome{intact: true}, outcome{}
	for _, c := range []struct {
		defence engine.Defence
		runs    []outcome
		reasons int
	}{
		{engine.Full, []outcome{caught, caught}, 1},
		{engine.Full, []outcome{caught, missed}, 0},
		{engine.Paper, []outcome{failed, failed}, 1},
		{engine.Paper, []outcome{failed, missed}, 0},
		{engine.Paper, []outcome{failed, {framed: true}}, 0},
		{engine.None, []outcome{{wrong: 9}}, 1},
		{engine.None, []outcome{failed}, 0},
	} {
		if got := DemoLesson([]Row{summarise(c.defence, c.runs)}).Reasons; len(got) != c.reasons {
			t.Errorf("%s after %+v: %v", c.defence, c.runs, got)
		}
	}
}
