package survey

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// Some cards hand over a damaged frame, whose header a watcher can mostly still read, and
// others drop it. Unless the user says which they have, a survey tells both cases.

// Cases returns the findings of each case, that of cards which drop damaged frames first.
func (s *Survey) Cases() []*Findings {
	if s.IfDropped == nil {
		return []*Findings{&s.Findings}
	}
	return []*Findings{s.IfDropped, &s.Findings}
}

// Cautious returns the case to plan by.
func (s *Survey) Cautious() *Findings { return s.Cases()[0] }

// CardTable sets the two cases side by side, below a header. It is empty if there is only one.
func (s *Survey) CardTable() [][]string {
	if s.IfDropped == nil || len(s.Relays) == 0 {
		return nil
	}
	rows := [][]string{
		{"if your cards", "drop damaged frames", "deliver them (" + s.Noise + ")"},
		{"frames to convict the median relay"}, {"frames to convict at worst"}, {"blind spots"}, {"relays with no way around"},
	}
	for _, f := range s.Cases() {
		cells := []string{notARelay, notARelay, strconv.Itoa(len(f.BlindSpots)), fmt.Sprintf("%d of %d", len(f.Essential), len(f.Relays))}
		if len(f.Relays) > 0 {
			typical, worst := f.Frames()
			cells[0], cells[1] = fmt.Sprintf("%.1f", typical), fmt.Sprintf("%.1f", worst)
		}
		for i, cell := range cells {
			rows[i+1] = append(rows[i+1], cell)
		}
	}
	return rows
}

// notARelay fills a cell for which a case has no figure.
const notARelay = "-"

// RelayRow is a relay in words.
type RelayRow struct {
	Node      string   // its id
	Frames    []string // to a conviction, in each case
	WayAround string
	Watchers  []string // each with the share of the relay's frames that it hears clean
}

// FrameColumns returns a title for each of a RelayRow's Frames.
func (s *Survey) FrameColumns() []string {
	if s.IfDropped == nil {
		return []string{"frames"}
	}
	return []string{"frames if dropped", "if delivered"}
}

// RelayRows returns the relays, those that could take longest to convict first.
func (s *Survey) RelayRows() (rows []RelayRow) {
	// Damaged frames only add hops, so the survey's own case has every relay and watcher.
	slowest := slices.SortedStableFunc(slices.Values(s.Relays), func(a, b Relay) int {
		return cmp.Compare(s.Cautious().relay(b.Node).WorstFrames, s.Cautious().relay(a.Node).WorstFrames)
	})
	for _, relay := range slowest {
		row := RelayRow{Node: relay.Node}
		for _, f := range s.Cases() {
			row.Frames = append(row.Frames, f.relay(relay.Node).span())
		}
		switch cautious := s.Cautious().relay(relay.Node); {
		case cautious.Node == "" || cautious.WayAround == relay.WayAround:
			row.WayAround = map[bool]string{true: "yes", false: "no"}[relay.WayAround]
		case relay.WayAround:
			row.WayAround = "if delivered"
		default:
			row.WayAround = "if dropped"
		}
		for _, w := range relay.Watchers {
			row.Watchers = append(row.Watchers, fmt.Sprintf("%s (%.0f%%)", s.Name(w.Node), 100*w.Clean))
		}
		rows = append(rows, row)
	}
	return rows
}

// relay returns the relay with an id, or the zero Relay.
func (f *Findings) relay(id string) Relay {
	if at, found := slices.BinarySearchFunc(f.Relays, id, func(r Relay, id string) int { return cmp.Compare(r.Node, id) }); found {
		return f.Relays[at]
	}
	return Relay{}
}

// inBothCases tells each finding once, and marks those that hold in only one case.
func inBothCases[F finding](s *Survey, of func(*Findings) []F) []string {
	own := told(s, of(&s.Findings))
	if s.IfDropped == nil {
		return own
	}
	pending := make(map[string]bool, len(own))
	for _, sentence := range own {
		pending[sentence] = true
	}
	all := told(s, of(s.IfDropped))
	for i, sentence := range all {
		if !pending[sentence] {
			all[i] += " (if cards drop damaged frames)"
		}
		delete(pending, sentence)
	}
	for _, sentence := range own {
		if pending[sentence] {
			all = append(all, sentence+" (if cards deliver damaged frames)")
		}
	}
	return all
}
