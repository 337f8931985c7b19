package bearer

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// A plan can name any node, and a neighbour can go at any time.
func TestANodeThatWasNeverMetGetsTheBasicBearer(t *testing.T) {
	const stranger frame.NodeID = 9
	s := NewSet(frame.Size)
	s.Replace(three)
	s.Meet(honest)
	now := time.Duration(0)
	for range 30 {
		now += 250 * time.Millisecond
		if by, first, due := s.NextTrain(now); due {
			s.TakeReport(stranger, truthful(by, first, now))
			s.TakeReport(honest, truthful(by, first, now))
		}
	}
	for _, unanswered := range []bool{false, true} {
		audience := route.Audience{Hearers: []frame.NodeID{stranger}, Unanswered: unanswered}
		if by, _ := s.Choose(now, audience, frame.DataFrame, frame.Size); len(by) != 1 || by[0].Bearer != 0 {
			t.Errorf("it gets %+v", by)
		}
	}
	if _, known := s.Best(stranger); known || s.Air(Departure{To: stranger}, 1) != 0 || s.Air(Departure{Bearer: len(three), To: honest}, 1) != 0 {
		t.Error("something is known of it, or of a bearer that there is not")
	}
	s.Replace(three)
	audience := route.Audience{Hearers: []frame.NodeID{honest}, Watchers: []frame.NodeID{stranger}}
	if by, _ := s.Choose(now, audience, frame.DataFrame, frame.Size); len(by) != 1 || by[0].Bearer != 1 {
		t.Errorf("with the stranger to watch, and the same bearers again, a neighbour gets %+v", by)
	}
}
