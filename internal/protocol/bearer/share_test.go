package bearer

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

func TestTheShareIsThatOfTheBearerInUse(t *testing.T) {
	s := NewSet(frame.Size)
	s.Replace(three)
	s.Meet(honest)
	now := time.Duration(0)
	for range 30 {
		now += 250 * time.Millisecond
		if by, first, due := s.NextTrain(now); due {
			s.TakeReport(honest, truthful(by, first, now))
		}
	}
	if s.Share(honest) != 0 || s.Share(liar) != 0 {
		t.Error("a share is known before any data has left")
	}
	if s.Choose(now, route.Audience{Hearers: []frame.NodeID{honest}}, frame.DataFrame, frame.Size); s.Share(honest) != 1 {
		t.Errorf("the share of a bearer that lost nothing is %v", s.Share(honest))
	}
}
