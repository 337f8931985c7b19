package bearer

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// sampled returns a set that has met only the honest node, after some nodes have reported truthfully on its trains.
func sampled(reporters ...frame.NodeID) (s *Set, now time.Duration) {
	s = NewSet(frame.Size)
	s.Replace(three)
	s.Meet(honest)
	for range 30 {
		now += 250 * time.Millisecond
		if by, first, due := s.NextTrain(now); due {
			for _, node := range reporters {
				s.TakeReport(node, truthful(by, first, now))
			}
		}
	}
	return s, now
}

func TestTheShareIsThatOfTheBearerInUse(t *testing.T) {
	s, now := sampled(honest)
	if s.Share(honest) != 0 || s.Share(liar) != 0 {
		t.Error("a share is known before any data has left")
	}
	if s.Choose(now, route.Audience{Hearers: []frame.NodeID{honest}}, frame.DataFrame, frame.Size); s.Share(honest) != 1 {
		t.Errorf("the share of a bearer that lost nothing is %v", s.Share(honest))
	}
}
