package medium

import (
	"math"
	"slices"
	"testing"
	"time"
)

const us = time.Microsecond

func linkAll(m *Shared, nodes int) {
	for from := range nodes {
		for to := range nodes {
			m.SetLink(from, to, true)
		}
	}
}

// record returns a callback that keeps a copy of each transmission.
func record(log *[]Transmission) func(Transmission) {
	return func(t Transmission) {
		t.Heard, t.Collided = slices.Clone(t.Heard), slices.Clone(t.Collided)
		*log = append(*log, t)
	}
}

func TestAirTime(t *testing.T) {
	for _, c := range []struct {
		bitrate float64
		bytes   int
		want    time.Duration
	}{
		{36e6, 64, 44 * us},    // 100 bytes with the header: 822 bits in 6 symbols of 144
		{0, 1400, 1940 * us},   // 11,510 bits in 480 symbols of 24
		{54e6, 1400, 236 * us}, // and in 54 symbols of 216
		{1e6, 1400, 6 * 1940 * us},
		{20e3, 255, 300 * (20 + 98*4) * us},
	} {
		if got := New(Config{Bitrate: c.bitrate}).AirTime(c.bytes); got != c.want {
			t.Errorf("%d bytes at %v bit/s take %v, want %v", c.bytes, c.bitrate, got, c.want)
		}
	}
}

func TestAFullQueueDropsAndCounts(t *testing.T) {
	m := New(Config{Nodes: 2, QueueBytes: 2500})
	var taken []bool
	for _, size := range []int{1000, 1001, 1000, 0, 499, 1} {
		taken = append(taken, m.Send(0, 0, make([]byte, size)))
	}
	if !slices.Equal(taken, []bool{true, true, false, false, true, false}) || m.Queued(0) != 2500 || m.Queued(1) != 0 {
		t.Errorf("took %v, and holds %d and %d bytes", taken, m.Queued(0), m.Queued(1))
	}
	var left []int
	note := func(Transmission) { left = append(left, m.Queued(0)) }
	if m.Advance(m.Next(), note); m.Queued(0) != 2500 {
		t.Errorf("holds %d bytes with the first frame on the air", m.Queued(0))
	}
	if m.Advance(time.Second, note); !slices.Equal(left, []int{1500, 499, 0}) || m.Next() != math.MaxInt64 {
		t.Errorf("after each frame it held %v bytes, and its next event is at %v", left, m.Next())
	}
	if got, want := m.Totals(), (Totals{Frames: 3, Bytes: 2500, QueueDrops: 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAFrameWaitsForItsTimeAndForTheClock(t *testing.T) {
	m := New(Config{Nodes: 1})
	var log []Transmission
	m.Advance(time.Second, record(&log))
	m.Send(0, 0, []byte("late"))
	m.Send(2*time.Second, 0, []byte("early"))
	m.Advance(3*time.Second, record(&log))
	if len(log) != 2 {
		t.Fatalf("sent %+v", log)
	}
	for i, sent := range log {
		if wait := sent.Start - time.Duration(i+1)*time.Second; wait < 34*us || wait > (34+15*9)*us {
			t.Errorf("%s started at %v", sent.Frame, sent.Start)
		}
	}
}

// busyGrid is a square of nodes that each hear the eight around them, and always have a frame.
// It returns a function that runs until one more frame has ended.
func busyGrid(side int) (step func()) {
	m := New(Config{Nodes: side * side})
	for from := range side * side {
		for y := max(0, from/side-1); y <= min(side-1, from/side+1); y++ {
			for x := max(0, from%side-1); x <= min(side-1, from%side+1); x++ {
				m.SetLink(from, y*side+x, true)
			}
		}
		for range 5 {
			m.Send(0, from, make([]byte, 1400))
		}
	}
	again := func(t Transmission) { m.Send(t.End, t.From, t.Frame) }
	var frames int64
	return func() {
		for frames++; m.Totals().Frames < frames; {
			m.Advance(m.Next(), again)
		}
	}
}

func TestFramesAllocateNothing(t *testing.T) {
	step := busyGrid(5)
	// AllocsPerRun warms up with one run, and rounds down, so all frames go in a single run.
	if allocations := testing.AllocsPerRun(1, func() {
		for range 10_000 {
			step()
		}
	}); allocations > 0 {
		t.Errorf("%v allocations in 10,000 frames", allocations)
	}
}

func BenchmarkFrame(b *testing.B) {
	for _, c := range []struct {
		name string
		side int
	}{{"25 nodes", 5}, {"2025 nodes", 45}} {
		b.Run(c.name, func(b *testing.B) {
			step := busyGrid(c.side)
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
		})
	}
}

func TestABitrateReadsBackAsItWasWritten(t *testing.T) {
	for _, text := range []string{"20kbit/s", "38400bit/s", "5500kbit/s", "6Mbit/s", "10Gbit/s"} {
		if bitrate, err := ParseBitrate(text); err != nil || FormatBitrate(bitrate) != text {
			t.Errorf("%s became %s: %v", text, FormatBitrate(bitrate), err)
		}
	}
}
