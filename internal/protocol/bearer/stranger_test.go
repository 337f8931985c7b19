package bearer

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// A plan can name any node, and a neighbour can go at any time.
func TestANodeThatWasNeverMetGetsTheBasicBearer(t *testing.T) {
	const stranger frame.NodeID = 9
	s, now := sampled(stranger, honest)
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
