package linkstate

import (
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/frame"
)

var lean = frame.Options{Version: 2}

func pair() map[[2]int]float64 { return map[[2]int]float64{{0, 1}: 1, {1, 0}: 1} }

func nextHello(table *Table) []byte {
	wire, _ := table.beacon(0)
	return wire
}

// forger returns a table with node 1's ID and another node's key.
func (w *world) forger() *Table {
	config := w.tables[len(w.tables)-1].Config
	config.Identity.ID = 1
	return New(config)
}

func TestOnlyAnotherNodesOwnNewHelloCounts(t *testing.T) {
	w := newWorldOf(t, lean, 3, nil)
	w.hear(0, nextHello(w.tables[0]))
	if w.hear(0, nextHello(w.forger())); len(w.tables[0].hearings(0)) > 0 {
		t.Fatalf("node 0 hears %v", w.tables[0].hearings(0))
	}
	var old [][]byte
	for range 20 {
		old = append(old, nextHello(w.tables[1]))
		w.hear(0, old[len(old)-1])
	}
	if len(w.tables[0].hearings(0)) != 1 {
		t.Fatal("node 0 does not hear node 1")
	}
	for _, wire := range old {
		w.now += time.Second
		w.hear(0, wire)
	}
	if heard := w.tables[0].hearings(w.now); len(heard) > 0 {
		t.Errorf("replays keep up %v", heard)
	}
}

func TestOnlyANeighboursOwnNewProbeCounts(t *testing.T) {
	w := newWorldOf(t, frame.Options{Version: 2, HeaderBER: 0.01}, 3, nil)
	neighbour, packet := w.tables[1], make(frame.Packet, w.tables[1].Format.PacketSize())
	packet[3] = 1 // the hello that it follows; without one it would be a sample
	earlier := New(neighbour.Config)
	earlier.Start = 0
	w.hear(0, neighbour.probe(1, packet))
	w.hear(0, nextHello(neighbour))
	broken := neighbour.probe(4, packet)
	for i := range 8 {
		broken[700+i] ^= 1
	}
	for _, step := range []struct {
		what    string
		wire    []byte
		counted uint32
	}{
		{"a probe", neighbour.probe(1, packet), 1},
		{"its replay", neighbour.probe(1, packet), 1},
		{"one of an earlier start", earlier.probe(2, packet), 1},
		{"a forged one", w.forger().probe(3, packet), 1},
		{"a damaged one", broken, 1},
	} {
		if w.hear(0, step.wire); w.tables[0].meters[1].probes.arrived != 1 || w.tables[0].meters[1].probes.counted != step.counted {
			t.Errorf("after %s the tally is %+v", step.what, w.tables[0].meters[1].probes)
		}
	}
}

func TestOnlyANeighboursOwnNewSampleIsSighted(t *testing.T) {
	w := newWorldOf(t, frame.Options{Version: 2}, 3, nil)
	neighbour, packet := w.tables[1], make(frame.Packet, w.tables[1].Format.PacketSize())
	w.hear(0, nextHello(neighbour))
	for _, wire := range [][]byte{neighbour.probe(4, packet), neighbour.probe(6, packet), neighbour.probe(4, packet), w.forger().probe(7, packet)} {
		w.now += time.Millisecond
		w.hear(0, wire)
	}
	want := frame.Sighting{Of: 1, Newest: 6, Seen: 0b101, Microseconds: 500}
	if got := w.tables[0].sightings(w.now); len(got) != 1 || got[0] != want {
		t.Errorf("the sightings are %+v", got)
	}
	if got := w.tables[0].sightings(w.now + time.Minute); len(got) > 0 || w.tables[0].meters[1].probes.arrived > 0 {
		t.Errorf("a minute later they are %+v, and the probes %+v", got, w.tables[0].meters[1].probes)
	}
}

func TestAGapIsTimedOnlyFromTheHelloThatAProbeFollowed(t *testing.T) {
	for gap, want := range map[time.Duration]time.Duration{2 * time.Millisecond: 2 * time.Millisecond, shortestSlot / 2: 0} {
		w := newWorldOf(t, lean, 2, nil)
		for !w.tables[1].HasFollower() {
			if w.hear(0, nextHello(w.tables[1])); w.tables[0].ChannelSlot(w.now) != 0 {
				t.Fatal("a slot is known before any probe")
			}
		}
		w.now += gap
		probe, _ := w.tables[1].Transmit(w.now)
		if w.hear(0, probe); w.tables[0].ChannelSlot(w.now) != want {
			t.Errorf("after a gap of %v the slot is %v", gap, w.tables[0].ChannelSlot(w.now))
		}
	}
}

func TestProbesOverruleHellosOnlyWhereTheyFareFarWorse(t *testing.T) {
	for _, c := range []struct{ sent, arrived, least, most float64 }{
		{2, 0, 0.2, 0.5}, {1, 0, 1, 1}, {20, 0, 0, 0}, {20, 14, 1, 1}, {20, 4, 0.2, 0.2},
	} {
		m := meter{sample: window, probes: probeTally{sent: c.sent, arrived: c.arrived}}
		copy(m.fates[:], slices.Repeat([]fate{arrivedWhole}, window))
		if whole, _ := m.hearing(); whole < c.least || whole > c.most {
			t.Errorf("%+v: the link counts as %v", c, whole)
		}
	}
}

func TestIdleNodesOfVersion2SendNoAdvertsAndSoonMissANeighbour(t *testing.T) {
	w := newWorldOf(t, lean, 2, pair())
	w.run(60 * time.Second)
	w.sent = nil
	w.run(5 * time.Second)
	for _, wire := range w.sent {
		var heard frame.Heard
		if w.tables[0].Format.Parse(&heard, wire) == nil && heard.Control != nil {
			if _, isAdvert := heard.Control.Message.(*frame.Advert); isAdvert {
				t.Fatal("an advert is repeated that every neighbour has")
			}
		}
	}
	table, later := w.tables[0], w.now+2*time.Second
	if len(table.hearings(later)) > 0 {
		t.Error("a silent neighbour still counts")
	}
	if table.HeardData(later); len(table.hearings(later)) != 1 {
		t.Error("hellos that may have collided with data are missed as soon")
	}
}

func TestOnlyAChangeThatMattersIsWorthAnAdvert(t *testing.T) {
	for other, want := range map[frame.Hearing]bool{
		{From: 1, Whole: 12, Headers: 250}: true,
		{From: 2, Whole: 10, Headers: 255}: false,
		{From: 1, Whole: 30, Headers: 255}: false,
		{From: 1, Whole: 10, Headers: 240}: false,
	} {
		if alike(frame.Hearing{From: 1, Whole: 10, Headers: 255}, other) != want {
			t.Errorf("%+v: alike is not %v", other, want)
		}
	}
	if alike(frame.Hearing{Whole: 100}, frame.Hearing{Whole: 140}) {
		t.Error("a drift of 40 is no change")
	}
}

func TestAHelloOfAnotherFormatMakesNoLink(t *testing.T) {
	w := newWorldOf(t, lean, 2, nil)
	w.hear(0, nextHello(newWorldOf(t, frame.Options{Version: 2, Size: 500}, 2, nil).tables[1]))
	if trouble := w.tables[0].Trouble(0); trouble.Heard > 0 || len(trouble.Misfits) != 1 {
		t.Errorf("%+v", trouble)
	}
}

func TestOneLateProbeDoesNotMakeTheChannelEndlesslySlow(t *testing.T) {
	w := newWorldOf(t, lean, 2, nil)
	var hello []byte
	for !w.tables[1].HasFollower() {
		hello = nextHello(w.tables[1])
	}
	w.hear(0, hello)
	w.now += 20 * time.Second
	probe, _ := w.tables[1].Transmit(w.now)
	if w.hear(0, probe); w.tables[0].ChannelSlot(w.now) != longestSlot {
		t.Errorf("the slot is %v", w.tables[0].ChannelSlot(w.now))
	}
}

// Beside data it takes longer to miss a neighbour, so one can be gone and then never have been.
func TestANeighbourThatWasMissedForAMomentGetsItsBearersBack(t *testing.T) {
	w := newWorldOf(t, lean, 2, pair())
	table := w.tables[0]
	table.Bearers.Replace([]bearer.Bearer{{Air: time.Millisecond, Basic: true}})
	w.run(60 * time.Second)
	w.now += 2 * time.Second
	if len(table.hearings(w.now)) > 0 {
		t.Fatal("it was not missed")
	}
	table.HeardData(w.now)
	w.run(5 * time.Second)
	if _, known := table.Bearers.Best(1); !known {
		t.Error("it is heard again, and no bearer is known to reach it")
	}
}

// A station takes a second copy of the newest hello as news of another link, with no check of its signature.
func TestOnlyAnExactCopyOfTheNewestHelloIsTheNewest(t *testing.T) {
	w := newWorldOf(t, lean, 3, nil)
	table, forger := w.tables[0], w.forger()
	old, newest := nextHello(w.tables[1]), nextHello(w.tables[1])
	nextHello(forger)
	w.hear(0, newest)
	for i, wire := range [][]byte{newest, old, nextHello(forger)} {
		var heard frame.Heard
		if err := table.Format.Parse(&heard, wire); err != nil || table.TakeHello(0, &heard, heard.Control.Message.(*frame.Hello)) != (i == 0) {
			t.Errorf("hello %d is misjudged: %v", i, err)
		}
	}
}

func TestAnOldHelloUnderTheNewestSignatureIsNotTheNewest(t *testing.T) {
	w := newWorldOf(t, lean, 2, nil)
	table, old := w.tables[0], nextHello(w.tables[1])
	w.hear(0, nextHello(w.tables[1]))
	var heard frame.Heard
	if err := table.Format.Parse(&heard, old); err != nil {
		t.Fatal(err)
	}
	if heard.Control.Signature = table.meters[1].signature; table.TakeHello(0, &heard, heard.Control.Message.(*frame.Hello)) {
		t.Error("it is")
	}
}

// Another frame gets into the first gap, and the last sample is dated before the third.
func TestATrainIsTimedByItsShortestTrueGap(t *testing.T) {
	var s sightings
	for i, at := range []time.Duration{0, 3000, 3600, 3500} {
		s.add(at*time.Microsecond, uint32(4+i))
	}
	if s.Microseconds != 600 {
		t.Errorf("the gap is %d µs", s.Microseconds)
	}
}
