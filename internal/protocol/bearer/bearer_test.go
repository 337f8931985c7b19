package bearer

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// The tests of package station show what is chosen on a model of Wi-Fi.

const honest, liar frame.NodeID = 1, 2

var three = []Bearer{{Air: 2 * time.Millisecond, Basic: true}, {Air: time.Millisecond}, {Air: time.Millisecond / 2}}

// truthful returns the report of a neighbour that gets every sample but those of the quickest bearer.
func truthful(by Departure, first uint32, now time.Duration) Report {
	if by.Bearer == 2 {
		return Report{Until: now}
	}
	return Report{Sighting: frame.Sighting{Newest: first + TrainLength - 1, Seen: 1<<TrainLength - 1}, Until: now}
}

func TestALiarCannotSpoilWhatAnotherNeighbourGets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := NewSet(frame.Size)
		s.Replace(three)
		s.Meet(honest)
		s.Meet(liar)
		now := time.Duration(0)
		for range 30 {
			now += 250 * time.Millisecond
			by, first, due := s.NextTrain(now)
			if due {
				s.TakeReport(honest, truthful(by, first, now))
			}
			s.TakeReport(liar, Report{Until: now, Sighting: frame.Sighting{
				Newest: first + rapid.Uint32().Draw(t, "newest"), Seen: rapid.Uint32().Draw(t, "seen"), Microseconds: rapid.Uint16().Draw(t, "gap"),
			}})
			s.Choose(now, route.Audience{Hearers: []frame.NodeID{liar}, Unanswered: rapid.Bool().Draw(t, "unanswered")}, frame.DataFrame, frame.Size)
			s.TakeBurst(now, liar, 32, rapid.IntRange(0, 32).Draw(t, "arrived"))
		}
		departures, _ := s.Choose(now, route.Audience{Hearers: []frame.NodeID{honest, liar}}, frame.DataFrame, frame.Size)
		for _, d := range departures {
			if d.Bearer != 2 {
				return
			}
		}
		t.Fatalf("a frame for both leaves by %v", departures)
	})
}

func TestATrainIsLostOnlyWhenAHelloShouldHaveNamedIt(t *testing.T) {
	const sentAt = 10 * time.Second
	for name, c := range map[string]struct {
		report        Report
		sent, arrived float64
	}{
		"on its way":         {Report{Until: sentAt - 1}, 0, 0},
		"half on its way":    {Report{Sighting: frame.Sighting{Newest: 5, Seen: 0b11}, Until: sentAt - 1}, 0, 0},
		"lost":               {Report{Until: sentAt}, 4, 0},
		"forgotten":          {Report{From: sentAt + 1, Until: 2 * sentAt}, 0, 0},
		"its end lost":       {Report{Sighting: frame.Sighting{Newest: 5, Seen: 0b1111}, Until: sentAt}, 4, 2},
		"its end seen":       {Report{Sighting: frame.Sighting{Newest: 7, Seen: 0b1011}}, 4, 3},
		"behind later ones":  {Report{Sighting: frame.Sighting{Newest: 35, Seen: 0b0111 << 28}}, 4, 3},
		"beyond the bit map": {Report{Sighting: frame.Sighting{Newest: 36, Seen: 1<<32 - 1}}, 0, 0},
	} {
		s := NewSet(frame.Size)
		s.Replace(three)
		s.Meet(honest)
		by, _, _ := s.NextTrain(sentAt)
		s.TakeReport(honest, c.report)
		s.TakeReport(honest, c.report)
		if e := s.neighbours[honest].estimates[by.Bearer]; e.sent != c.sent || e.arrived != c.arrived {
			t.Errorf("%s: %v of %v arrived, want %v of %v", name, e.arrived, e.sent, c.arrived, c.sent)
		}
	}
}
