package bearer

import (
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// shares has, for each neighbour from node 0 on, the share of each bearer's frames that it gets.
type shares [][]float64

func measured(bearers []Bearer, got shares) *Set {
	s := NewSet(frame.Size)
	s.Replace(bearers)
	for node := range frame.NodeID(len(got)) {
		s.Meet(node)
		for bearer, share := range got[node] {
			s.neighbours[node].estimates[bearer].add(0, 100, 100*share)
		}
	}
	return s
}

func (s *Set) bearersFor(audience route.Audience) (bearers []int) {
	departures, _ := s.Choose(0, audience, frame.DataFrame, frame.Size)
	for _, d := range departures {
		bearers = append(bearers, d.Bearer)
	}
	return bearers
}

func TestAFrameTakesTheLeastAirThatReachesAllOfItsAudience(t *testing.T) {
	basic, cable := three[0], Bearer{Link: 1, Basic: true}
	withUnicast := func(air time.Duration) []Bearer { return []Bearer{basic, {Air: air, Unicast: true}} }
	one, two, third := []frame.NodeID{0}, []frame.NodeID{0, 1}, []frame.NodeID{2}
	for name, c := range map[string]struct {
		bearers           []Bearer
		got               shares
		hearers, watchers []frame.NodeID
		want              []int
	}{
		"the quickest":                      {three, shares{{1, 1, 1}}, one, nil, []int{2}},
		"one whose time is not known":       {[]Bearer{basic, {}}, shares{{1, 1}}, one, nil, []int{0}},
		"a quick one that is all but dead":  {three, shares{{0, 0, 0.05}}, one, nil, []int{0}},
		"a unicast that saves little":       {withUnicast(basic.Air * 9 / 10), shares{{1, 1}}, one, nil, []int{0}},
		"a unicast for each hearer":         {withUnicast(basic.Air / 4), shares{{1, 1}, {1, 1}}, two, nil, []int{1, 1}},
		"a unicast, which nobody overhears": {withUnicast(basic.Air / 4), shares{{1, 1}, {}, {1, 0}}, one, third, []int{1}},
		"two hearers and a watcher":         {three, shares{{1, 1, 1}, {1, 1, 1}, {1, 1, 0}}, two, third, []int{1}},
		"a watcher that is not measured":    {three, shares{{1, 1, 1}, {}, {}}, one, third, []int{0}},
		"no slower rate for the watcher":    {[]Bearer{basic, three[1], cable}, shares{{1, 0}, {}, {0.2, 1}}, one, third, []int{0}},
	} {
		if got := measured(c.bearers, c.got).bearersFor(route.Audience{Hearers: c.hearers, Watchers: c.watchers}); !slices.Equal(got, c.want) {
			t.Errorf("%s: it leaves by %v, want %v", name, got, c.want)
		}
	}
}

func TestARateWhoseDataWentUnansweredIsLeftAtOnce(t *testing.T) {
	s := measured(three, shares{{1, 1, 1}})
	var used []int
	for _, unanswered := range []bool{false, true, false} {
		used = append(used, s.bearersFor(route.Audience{Hearers: []frame.NodeID{0}, Unanswered: unanswered})...)
	}
	if !slices.Equal(used, []int{2, 0, 1}) {
		t.Errorf("the frames left by %v", used)
	}
}

func TestOnlyAGapFarBeyondTheBasicRateOverrulesAFixedTime(t *testing.T) {
	for gap, want := range map[time.Duration]time.Duration{three[0].Air: three[2].Air, 5 * three[0].Air: 5 * three[0].Air} {
		s := measured(three, shares{{1, 1, 1}})
		if s.neighbours[0].estimates[2].addGap(gap); s.Air(Departure{Bearer: 2}, frame.Size) != want {
			t.Errorf("with gaps of %v a frame takes %v", gap, s.Air(Departure{Bearer: 2}, frame.Size))
		}
	}
}

func TestALoneBearerIsBestWithNoSamples(t *testing.T) {
	if best, known := measured(three[:1], shares{{}}).Best(0); best != 0 || !known {
		t.Errorf("got %d, %v", best, known)
	}
}

func TestANodeWithNoNeighbourSendsNoSamples(t *testing.T) {
	if _, _, due := measured(three, nil).NextTrain(2 * restTime); due {
		t.Error("a train is due")
	}
}

func TestAUnicastToOneNeighbourIsNotLostAtAnother(t *testing.T) {
	s := measured([]Bearer{three[0], {Unicast: true}}, shares{{}, {}})
	s.trains = []train{{Departure{Bearer: 1, To: 0}, 1, 0}}
	for node, want := range []float64{TrainLength, 0} {
		s.TakeReport(frame.NodeID(node), Report{Until: time.Second})
		if sent := s.neighbours[frame.NodeID(node)].estimates[1].sent; sent != want {
			t.Errorf("node %d missed %v samples, want %v", node, sent, want)
		}
	}
}

func TestOnlyABearerThatCouldBeChosenIsARival(t *testing.T) {
	for name, c := range map[string]struct {
		watcher []float64
		want    []int
	}{"with a near watcher": {[]float64{1, 1, 1}, []int{2}}, "with a far one": {[]float64{1, 1, 0}, nil}} {
		// The quickest bearer has lost a little too much to be best, and its samples are few.
		s := measured(three, shares{{1, 1}, c.watcher})
		n := s.neighbours[0]
		n.estimates[2].add(0, 4, 2)
		n.watchers = []frame.NodeID{1}
		var rivals []int
		for bearer := range three {
			if s.mightBeBest(0, n, bearer) {
				rivals = append(rivals, bearer)
			}
		}
		if !slices.Equal(rivals, c.want) {
			t.Errorf("%s the rivals are %v", name, rivals)
		}
	}
}
