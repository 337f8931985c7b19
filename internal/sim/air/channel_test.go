package air

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/awdog/internal/link"
	"example.com/awdog/internal/sim/medium"
	"example.com/awdog/internal/sim/scenario"
)

// sharedFile has a and c on either side of b, and hidden from each other.
const sharedFile = "testdata/version1-shared.yaml"

// patience only ends a test that would hang.
const patience = time.Minute

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAChannelReadsBackAsItWasWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "air.yaml")
	check(t, os.WriteFile(path, load(t, sharedFile).Marshal(), 0o600))
	if got := load(t, path); got.Bitrate != 5.5e6 || got.QueueBytes != 64_000 {
		t.Errorf("got %+v", got)
	}
	if old := load(t, "testdata/version1.yaml"); old.Bitrate != 0 || bytes.Contains(old.Marshal(), []byte("bitrate")) {
		t.Errorf("a file without a bitrate got one: %s", old.Marshal())
	}
}

func TestAWrongChannelIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "air.yaml")
	for lines, want := range map[string]string{
		"bitrate: 0":                  `line 2, column 10: bitrate is wrong: "0" is not a rate from 20kbit/s to 10Gbit/s`,
		"bitrate: 11Gbit/s":           "is not a rate from",
		"bitrate: 6MB":                "counts bytes",
		"queue: 64kB":                 "queue goes with bitrate",
		"bitrate: 1Mbit\nqueue: 1399": `line 3, column 8: queue is wrong: "1399" is not a size from 1400 bytes`,
		"bitrate: 1Mbit\nqueue: 1TB":  "to 10MB",
	} {
		check(t, os.WriteFile(path, []byte("listen: 127.0.0.1:0\n"+lines), 0o600))
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: got %v, want %q", lines, err, want)
		}
	}
}

// offline returns an air with no socket, for a test that drives it on synctest's clock.
func offline(config Config, heard map[string]int) *Air {
	a := &Air{Heard: func(hearer string, _ []byte, _ bool) { heard[hearer]++ }}
	a.apply(&config)
	return a
}

// burst hands the air full frames from a sender whose address is unknown, so that nothing is written to it.
func (a *Air) burst(sender string, frames int) {
	tag := link.TagOf(sender)
	for range frames {
		a.take(append(append([]byte(link.AirMagic), tag[:]...), make([]byte, 1400)...), a.stations[tag].address)
	}
}

func (a *Air) after(wait time.Duration) {
	time.Sleep(wait)
	a.channel.catchUp(a.transmitted)
}

func TestTheRateHoldsHoweverCoarseTheTimer(t *testing.T) {
	for _, tick := range []time.Duration{100 * time.Microsecond, time.Millisecond, 20 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			config, heard := load(t, sharedFile), make(map[string]int)
			config.Bitrate = 6e6
			a := offline(config, heard)
			for range time.Second / tick {
				a.burst("a", 1+int(tick/time.Millisecond))
				a.after(tick)
			}
			// A frame takes 1,940 µs, after DIFS and a mean backoff of 7.5 slots: 489.8 in a second.
			if heard["b"] < 488 || heard["b"] > 491 || heard["c"] != 0 {
				t.Errorf("with a tick of %v, the nodes heard %v", tick, heard)
			}
		})
	}
}

func TestCollisionsAndDropsAreCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		heard := make(map[string]int)
		a := offline(load(t, sharedFile), heard)
		a.burst("a", 50) // of which 45 fit
		a.burst("c", 1)  // which overlaps only the first of them, or the first two
		a.after(time.Second)
		want := medium.Totals{Frames: 46, Bytes: 46 * 1400, Collisions: int64(46 - heard["b"]), QueueDrops: 5}
		if got := a.Totals(); got != want || got.Collisions < 2 || got.Collisions > 3 {
			t.Errorf("got %+v, want %+v with 2 or 3 collisions", got, want)
		}
	})
}

func TestEditsTakeEffectInMidFrame(t *testing.T) {
	ab, bc := scenario.Link{From: "a", To: "b", Quality: 1}, scenario.Link{From: "b", To: "c", Quality: 1}
	synctest.Test(t, func(t *testing.T) {
		config, heard := load(t, sharedFile), make(map[string]int)
		a := offline(config, heard)
		relink := func(links ...scenario.Link) {
			config.Mesh = meshOf(links)
			a.apply(&config)
		}
		want := func(when string, atA, atC int) {
			t.Helper()
			if a.after(time.Second); heard["a"] != atA || heard["c"] != atC {
				t.Errorf("%s: heard %v, want %d at a and %d at c", when, heard, atA, atC)
			}
			clear(heard)
		}
		a.burst("b", 10)
		a.after(time.Millisecond)
		relink(bc)
		want("a is cut off", 0, 10)

		a.burst("b", 10)
		a.after(time.Millisecond)
		relink(ab, bc)
		want("a is back", 9, 10)

		a.burst("a", 10)
		relink(bc)
		want("a is removed with frames queued", 0, 0)

		relink(ab, bc, scenario.Link{From: "A", To: "a", Quality: 1})
		a.burst("b", 10)
		want("a new node moves the others' numbers", 10, 10)

		config.Bitrate = 0
		relink(ab)
		if a.burst("b", 100); heard["a"] != 100 {
			t.Errorf("without a bitrate: heard %v", heard)
		}
	})
}

func TestQueuedFramesArriveInOrderAndNoSoonerThanTheRateAllows(t *testing.T) {
	a, err := Listen(load(t, sharedFile))
	check(t, err)
	arrivals := make(chan byte, 20)
	a.Heard = func(_ string, wire []byte, _ bool) { arrivals <- wire[0] }
	go a.Run(t.Context())
	radio, err := link.DialAir(a.Address().String(), "a")
	check(t, err)
	defer func() { check(t, radio.Close()) }()
	began := time.Now()
	for i := range byte(20) {
		check(t, radio.Send(bytes.Repeat([]byte{i}, 1400)))
	}
	for i := range byte(20) {
		select {
		case got := <-arrivals:
			if least := time.Duration(i+1) * 1400 * 8 * time.Second / 5_500_000; got != i || time.Since(began) < least {
				t.Fatalf("got frame %d after %v, want frame %d after %v or more", got, time.Since(began), i, least)
			}
		case <-time.After(patience):
			t.Fatalf("frame %d never arrived", i)
		}
	}
}
