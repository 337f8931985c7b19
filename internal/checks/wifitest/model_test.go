package wifitest

import (
	"math/rand/v2"
	"testing"
	"time"
)

// The times are worked from the formulas of 802.11 by hand.
func TestDurations(t *testing.T) {
	for _, c := range []struct {
		rate         string
		bytes, micro int
	}{{"6Mbit/s", 14, 44}, {"24Mbit/s", 14, 28}, {"54Mbit/s", 1536, 248}, {"mcs7", 1536, 228}} {
		if got := Named(c.rate).Duration(c.bytes); got != time.Duration(c.micro)*time.Microsecond {
			t.Errorf("%d bytes at %s take %v, want %d µs", c.bytes, c.rate, got, c.micro)
		}
	}
}

func TestLossRisesWithTheRateAndTheLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	arrive := func(rate string, bytes int) (count int) {
		for range 2000 {
			if Survives(random, Named(rate).BitErrorRate(random, -72), bytes) {
				count++
			}
		}
		return count
	}
	slow, middling, fast, short := arrive("6Mbit/s", 1436), arrive("24Mbit/s", 1436), arrive("36Mbit/s", 1436), arrive("36Mbit/s", 100)
	if slow < 1990 || middling > slow-100 || fast > middling/2 || short < fast+200 {
		t.Errorf("of 2000, %d arrive at 6 Mbit/s, %d at 24 and %d at 36, and %d short ones at 36", slow, middling, fast, short)
	}
}
