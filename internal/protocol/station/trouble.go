package station

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/linkstate"
)

// maxGuesses is how many unreadable frames are tried in other formats between two calls of Trouble.
// Anybody can send them, and each try costs as much as several frames do.
const maxGuesses = 32

// Trouble is what only the station can see of a mesh that is set up wrongly.
// It is counted for the operator, and the station never acts on it.
type Trouble struct {
	linkstate.Trouble
	// Unreadable counts the frames, since the last call, that may be ours and do not
	// parse. They are either of another frame format, or badly damaged.
	Unreadable int
	// Dialects are the other formats in which nodes of the roster have signed frames since then.
	Dialects []frame.Dialect
}

// unreadable is what a station has made of the frames that it could not parse.
type unreadable struct {
	frames, guesses int
	dialects        []frame.Dialect
}

// Trouble returns how things stand.
func (s *Station) Trouble(now time.Duration) Trouble {
	trouble := Trouble{Unreadable: s.unreadable.frames, Dialects: s.unreadable.dialects}
	s.unreadable = unreadable{}
	if s.links != nil {
		trouble.Trouble = s.links.Trouble(now)
	}
	return trouble
}

func (s *Station) noteUnreadable(wire []byte) {
	u := &s.unreadable
	// Version 2 sends few full frames, so there any length counts.
	if s.node.Format.Version2() || len(wire) == frame.Size {
		u.frames++
	}
	if u.guesses == maxGuesses {
		return
	}
	u.guesses++
	dialect, known := frame.Identify(wire, s.node.Roster)
	// The node's own frames from before a change say nothing about its neighbours.
	if known && dialect.Signer != s.node.Self() && !slices.Contains(u.dialects, dialect) {
		u.dialects = append(u.dialects, dialect)
	}
}
