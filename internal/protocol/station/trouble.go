package station

import (
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/linkstate"
)

// Trouble is what only the station can see of a mesh that is set up wrongly.
// It is counted for the operator, and the station never acts on it.
type Trouble struct {
	linkstate.Trouble
	// Unreadable counts the frames, since the last call, that are as long as a data frame and do not
	// parse. They are either of another frame format, or badly damaged.
	Unreadable int
}

// Trouble returns how things stand.
func (s *Station) Trouble(now time.Duration) Trouble {
	trouble := Trouble{Unreadable: s.unreadable}
	s.unreadable = 0
	if s.links != nil {
		trouble.Trouble = s.links.Trouble(now)
	}
	return trouble
}

func (s *Station) noteUnreadable(wire []byte) {
	if len(wire) == frame.Size {
		s.unreadable++
	}
}
