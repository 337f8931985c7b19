package medium

import (
	"fmt"
	"math"

	"example.com/awdog/internal/fileio/input"
)

// The bit rates that a medium may have, in bit/s.
const (
	MinBitrate     = 20e3
	DefaultBitrate = 6e6
	MaxBitrate     = 10e9
)

// ParseBitrate reads a rate such as 6Mbit/s, and refuses one that a medium may not have.
func ParseBitrate(text string) (float64, error) {
	bits, err := input.BitRate(text)
	if err != nil {
		return 0, err
	}
	if bits < MinBitrate || bits > MaxBitrate {
		return 0, fmt.Errorf("%s is not a rate from %s to %s", input.Quote(text), FormatBitrate(MinBitrate), FormatBitrate(MaxBitrate))
	}
	return float64(bits), nil
}

// FormatBitrate writes a rate in the largest unit that keeps it whole.
func FormatBitrate(bitrate float64) string {
	units := []string{"bit/s", "kbit/s", "Mbit/s", "Gbit/s"}
	for len(units) > 1 && math.Mod(bitrate, 1000) == 0 {
		bitrate, units = bitrate/1000, units[1:]
	}
	return fmt.Sprintf("%.0f%s", bitrate, units[0])
}

// NodeRate returns the rate for each node on a channel. A relay shares the air with its
// parent and its child, so that is about a third of the bitrate.
func NodeRate(bitrate float64) int64 {
	const least = 10_000 // that a node takes
	return max(least, 1000*int64(bitrate/3/1000))
}
