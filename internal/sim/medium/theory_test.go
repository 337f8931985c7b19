package medium

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// bianchi returns the frames a second that get through among stations that all hear
// each other and always have one. It is the saturation throughput in G. Bianchi, "Performance
// Analysis of the IEEE 802.11 Distributed Coordination Function" (2000), for one backoff stage
// and no acknowledgement. It has its own copy of 802.11a's figures, and rounds to no symbols.
func bianchi(stations, bytes int, bitrate float64) float64 {
	const attempt = 2.0 / (16 + 1)
	microsecond := 1e-6 * max(1, 6e6/bitrate)
	n := float64(stations)
	idle := math.Pow(1-attempt, n)
	success := n * attempt * math.Pow(1-attempt, n-1)
	busy := (20+34)*microsecond + float64(22+8*(36+bytes))/bitrate
	return success / (idle*9*microsecond + (1-idle)*busy)
}

func TestSaturationThroughputIsBianchis(t *testing.T) {
	worst := 0.0
	for _, bitrate := range []float64{20e3, 1e6, 6e6, 54e6} {
		for _, stations := range []int{1, 2, 5, 10, 20} {
			for _, bytes := range []int{40, 255, 1400} {
				m := New(Config{Nodes: stations + 1, Bitrate: bitrate, Seed: uint64(bytes + stations)})
				linkAll(m, stations+1)
				for from := range stations {
					m.Send(0, from, make([]byte, bytes))
				}
				arrived, now := 0, time.Duration(0)
				for arrived < 4000 && m.Totals().Frames < 100_000 {
					now = m.Next()
					m.Advance(now, func(sent Transmission) {
						arrived += len(sent.Heard) / stations
						m.Send(sent.End, sent.From, sent.Frame)
					})
				}
				got, want := float64(arrived)/now.Seconds(), bianchi(stations, bytes, bitrate)
				if worst = max(worst, math.Abs(got/want-1)); math.Abs(got/want-1) > 0.1 {
					t.Errorf("%d stations, %d bytes, %v bit/s: %.1f frames a second, want %.1f", stations, bytes, bitrate, got, want)
				}
			}
		}
	}
	t.Logf("the largest difference is %.1f%%", 100*worst)
}

// Two senders that cannot hear each other are independent. A frame of one survives if it starts
// in a silence of the other, with enough of that left. Each silence here is a fixed wait, a backoff,
// and an exponential pause, for which that chance has a closed form.
func TestHiddenSendersCollideAsOftenAsChanceSays(t *testing.T) {
	for _, pause := range []time.Duration{2000 * us, 5000 * us, 20_000 * us} {
		m := New(Config{Nodes: 3, Seed: 1})
		random := rand.New(rand.NewPCG(1, uint64(pause)))
		for from := range 2 {
			m.SetLink(from, 2, true)
			m.SetLink(2, from, true)
			m.Send(0, from, make([]byte, 1400))
		}
		m.Advance(20_000*pause, func(sent Transmission) {
			m.Send(sent.End+time.Duration(random.ExpFloat64()*float64(pause)), sent.From, sent.Frame)
		})
		frame, mean, want := float64(1940*us), float64(pause), 0.0
		for slots := range 16 {
			wait := float64(34*us) + float64(slots)*float64(9*us)
			want += mean * math.Exp((wait-frame)/mean) / 16
		}
		want /= frame + float64(34*us) + 7.5*float64(9*us) + mean
		got := 1 - float64(m.Totals().Collisions)/float64(m.Totals().Frames)
		if t.Logf("pauses of %v: %.3f survive, and chance says %.3f", pause, got, want); math.Abs(got-want) > 0.015 {
			t.Error("they differ")
		}
	}
}
