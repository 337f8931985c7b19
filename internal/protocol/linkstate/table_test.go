package linkstate

import (
	"crypto/ed25519"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

const tick = 5 * time.Millisecond

// world is tables on links that lose frames, in simulated time.
type world struct {
	now     time.Duration
	tables  []*Table
	quality map[[2]int]float64
	random  *rand.Rand
	sent    [][]byte
	delay   time.Duration
	flying  []arrival
}

type arrival struct {
	at   time.Duration
	node int
	wire []byte
}

func newWorld(t *testing.T, nodes int, quality map[[2]int]float64) *world {
	return newWorldOf(t, frame.Options{}, nodes, quality)
}

func newWorldOf(t *testing.T, options frame.Options, nodes int, quality map[[2]int]float64) *world {
	format, err := frame.NewFormat(options)
	if err != nil {
		t.Fatal(err)
	}
	w, keys := &world{quality: quality, random: rand.New(rand.NewPCG(1, 1))}, make(frame.Keys, nodes)
	for i := range nodes {
		seed := [32]byte{byte(i)}
		key := ed25519.NewKeyFromSeed(seed[:])
		keys[i] = key.Public().(ed25519.PublicKey)
		w.tables = append(w.tables, New(Config{Identity: frame.Identity{ID: frame.NodeID(i), Key: key}, Roster: keys, Format: format, Slot: time.Millisecond, Start: 1, Seed: seed}))
	}
	return w
}

func (w *world) run(span time.Duration) {
	for end := w.now + span; w.now < end; w.now += tick {
		for from, table := range w.tables {
			if table.Wake() > w.now {
				continue
			}
			wire, _ := table.Transmit(w.now)
			w.sent = append(w.sent, wire)
			for to := range w.tables {
				if w.random.Float64() < w.quality[[2]int{from, to}] {
					w.flying = append(w.flying, arrival{w.now + w.delay, to, wire})
				}
			}
		}
		for ; len(w.flying) > 0 && w.flying[0].at <= w.now; w.flying = w.flying[1:] {
			w.hear(w.flying[0].node, w.flying[0].wire)
		}
	}
}

func (w *world) hear(node int, wire []byte) {
	table := w.tables[node]
	var heard frame.Heard
	switch err := table.Format.Parse(&heard, wire); {
	case err != nil:
	case heard.Class == frame.ProbeFrame:
		table.TakeProbe(w.now, &heard, 0)
	default:
		if hello, isHello := heard.Control.Message.(*frame.Hello); isHello {
			table.TakeHello(w.now, &heard, hello)
		} else {
			table.TakeAdvert(w.now, heard.Control, heard.Control.Message.(*frame.Advert))
		}
	}
}

func (w *world) reach(node int) []frame.NodeID {
	return w.tables[node].Graph.Reachable(frame.NodeID(node), route.Nobody)
}

func chain() map[[2]int]float64 {
	return map[[2]int]float64{{0, 1}: 1, {1, 0}: 0.7, {1, 2}: 0.5, {2, 1}: 0.9, {2, 3}: 0.3, {3, 2}: 0.3}
}

func TestEveryNodeLearnsEveryLink(t *testing.T) {
	quality := chain()
	quality[[2]int{0, 3}] = 1 // one way only, so of no use
	w := newWorld(t, 4, quality)
	w.run(25 * time.Second)
	for node, table := range w.tables {
		for ends, want := range chain() {
			// An advert lags by up to the drift, and 128 probes have a standard error of 0.045.
			if got := table.Graph.Link(frame.NodeID(ends[0]), frame.NodeID(ends[1])).Data; math.Abs(got-want) > 0.2 {
				t.Errorf("node %d has %v for the link %v, want about %v", node, got, ends, want)
			}
		}
		if link := table.Graph.Link(0, 3); link.Control > 0 {
			t.Errorf("node %d has the one-way link: %v", node, link)
		}
	}
	w.sent = nil
	w.run(10 * time.Second)
	if each := len(w.sent) / 4 / 10; each > 12 {
		t.Errorf("a settled node sends %d frames a second", each)
	}
}

func TestALinkGoesDownDespiteReplaysAndComesBack(t *testing.T) {
	w := newWorld(t, 4, chain())
	w.run(3 * time.Second)
	old := w.sent
	w.tables[1].Changes()
	w.quality[[2]int{1, 2}], w.quality[[2]int{2, 1}] = 0, 0
	for i := range 10 {
		w.run(time.Second)
		for _, wire := range old[i*20:][:20] {
			w.hear(1, wire)
		}
	}
	if got, changes := w.reach(0), w.tables[1].Changes(); !slices.Equal(got, []frame.NodeID{1}) || !slices.Contains(changes, Change{Node: 2, Kind: Unlinked}) {
		t.Fatalf("after the cut node 0 reaches %v, and node 1 noted %v", got, changes)
	}
	w.quality = chain()
	w.run(3 * time.Second)
	if got := w.reach(0); !slices.Equal(got, []frame.NodeID{1, 2, 3}) {
		t.Errorf("after the healing node 0 reaches %v", got)
	}
}

func TestARestartIsNoticedAfarAndTheNodeIsBriefed(t *testing.T) {
	w := newWorld(t, 4, chain())
	w.run(4 * time.Second)
	w.tables[3].Changes()
	config := w.tables[0].Config
	config.Start = 9
	w.tables[0] = New(config)
	w.run(4 * time.Second)
	if changes := w.tables[3].Changes(); !slices.Contains(changes, Change{0, Started, 9}) {
		t.Errorf("node 3 noted %v", changes)
	}
	if got := w.reach(0); len(got) != 3 {
		t.Errorf("the restarted node reaches %v", got)
	}
}

func TestALiarChangesOnlyItsOwnLinksIn(t *testing.T) {
	w := newWorld(t, 4, chain())
	w.run(4 * time.Second)
	victim, liar := w.tables[0], w.tables[2]
	before := slices.Clone(victim.Graph[:4])
	boast := &frame.Advert{Start: 1, Sequence: 1 << 20}
	for node := range frame.NodeID(6) {
		boast.Heard = append(boast.Heard, frame.Hearing{From: node, Whole: 255, Headers: 255})
	}
	for signer := range frame.NodeID(6) {
		w.hear(0, liar.Format.EncodeControl(liar.Format.NewControl(frame.Identity{ID: signer, Key: liar.Identity.Key}, boast)))
	}
	for from := range frame.NodeID(6) {
		for to := range frame.NodeID(6) {
			want := before.Link(from, to)
			if to == 2 && want.Control > 0 {
				want.Data, want.Control = 1, 1
			}
			if got := victim.Graph.Link(from, to); got != want {
				t.Errorf("from %d: %v, want %v", from, got, want)
			}
		}
	}
}

func TestTheRoundTripFollowsDelayAndNotLoss(t *testing.T) {
	w := newWorld(t, 2, map[[2]int]float64{{0, 1}: 0.4, {1, 0}: 0.6})
	for _, w.delay = range []time.Duration{10 * time.Millisecond, 400 * time.Millisecond, 30 * time.Millisecond} {
		w.run(10 * time.Second)
		if got := w.tables[0].RoundTrip(w.now, 1); got != 2*w.delay {
			t.Errorf("the round trip is %v, want %v", got, 2*w.delay)
		}
	}
}

func TestTheRoundTripOfANeighbourThatHasGoneIsForgotten(t *testing.T) {
	w := newWorld(t, 2, map[[2]int]float64{{0, 1}: 0.3, {1, 0}: 0.3})
	w.delay = 300 * time.Millisecond
	w.run(3 * time.Second)
	w.quality = nil
	if w.run(4 * time.Second); w.tables[0].RoundTrip(w.now, 1) != 0 {
		t.Errorf("the round trip is still %v", w.tables[0].RoundTrip(w.now, 1))
	}
}

func TestAMemberThatKeepsRestartingIsSoonNoNews(t *testing.T) {
	w := newWorld(t, 4, chain())
	w.run(4 * time.Second)
	victim, liar := w.tables[1], w.tables[2]
	victim.Changes()
	for i := range uint32(300) {
		advert := &frame.Advert{Start: 2 + i, Heard: []frame.Hearing{{From: 1, Whole: 255, Headers: 255}}[:i%2]}
		w.hear(1, liar.Format.EncodeControl(liar.Format.NewControl(liar.Identity, advert)))
		w.now += 100 * time.Millisecond
	}
	changes := slices.DeleteFunc(victim.Changes(), func(c Change) bool { return c.Kind == Redrawn })
	if len(changes) > 80 || victim.SettledAt() > w.now {
		t.Errorf("%d changes, and sending waits for another %v", len(changes), victim.SettledAt()-w.now)
	}
}

func TestOnlyAnotherNodesOwnProbeCounts(t *testing.T) {
	w := newWorld(t, 3, nil)
	forger := w.tables[2].Config
	forger.Identity.ID = 1
	for _, sender := range []*Table{w.tables[0], New(forger)} {
		probe, _ := sender.Transmit(0)
		w.hear(0, probe)
	}
	if heard := w.tables[0].hearings(0); len(heard) > 0 {
		t.Errorf("node 0 hears %v", heard)
	}
	if strangers := w.tables[0].Trouble(0).Strangers; !slices.Equal(strangers, []frame.NodeID{1}) {
		t.Errorf("the strangers are %v", strangers)
	}
	forger.Identity.ID = 0
	probe, _ := New(forger).Transmit(0)
	if w.hear(0, probe); len(w.tables[0].Trouble(0).Strangers) != 1 {
		t.Error("another node with this one's ID is no stranger")
	}
}

func TestANeighbourThatHasGoneIsNoLongerHeard(t *testing.T) {
	w := newWorld(t, 2, map[[2]int]float64{{0, 1}: 1, {1, 0}: 1})
	w.run(time.Second)
	if before, after := w.tables[0].Trouble(w.now).Heard, w.tables[0].Trouble(w.now+time.Minute).Heard; before != 1 || after != 0 {
		t.Errorf("it hears %d nodes, and later %d", before, after)
	}
}

func TestAdvertsKeepTheirDistanceHoweverOftenATableIsAsked(t *testing.T) {
	w := newWorld(t, 4, chain())
	w.run(2 * time.Second)
	table, sent := w.tables[1], 0
	table.Forget(9) // of which it has never heard
	table.brief()
	for range 10 {
		if _, class := table.Transmit(w.now); class == frame.ControlFrame {
			sent++
		}
	}
	if sent > 1 {
		t.Errorf("%d adverts at once", sent)
	}
	alone := New(table.Config)
	for now := time.Duration(0); now < time.Second; now += time.Millisecond {
		if wire, class := alone.Transmit(now); (wire == nil) != (class == frame.NoFrame) {
			t.Fatalf("%d bytes of class %d", len(wire), class)
		}
	}
}

// Node 1 has the adverts of a whole chain to send in turn, and node 0 gets one frame in ten of it.
func TestANeighbourThatSeldomHearsANodeSoonGetsItsAdvert(t *testing.T) {
	const nodes, losses = 30, 3
	quality := map[[2]int]float64{}
	for node := range nodes - 1 {
		quality[[2]int{node, node + 1}], quality[[2]int{node + 1, node}] = 1, 1
	}
	quality[[2]int{1, 0}] = 0.1
	w := newWorldOf(t, frame.Options{Version: 2}, nodes, quality)
	w.run(15 * time.Second)
	began := w.now
	for range losses {
		w.tables[0].withdraw(1)
		for w.tables[0].entries[1] == nil && w.now < began+time.Minute {
			w.run(100 * time.Millisecond)
		}
	}
	if each := (w.now - began) / losses; each > 8*time.Second {
		t.Errorf("it took %v each time", each)
	}
}
