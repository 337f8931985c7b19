package medium

import (
	"math"
	"time"
)

// The figures of 802.11a, which 802.11g shares when it uses short slots.
const (
	ofdmBitrate  = 6e6 // its lowest
	ofdmSlot     = 9 * time.Microsecond
	ofdmDIFS     = 34 * time.Microsecond
	ofdmPreamble = 20 * time.Microsecond // with the SIGNAL field
	ofdmSymbol   = 4 * time.Microsecond

	paddingBits = 16 + 6     // the SERVICE field and the tail
	headerBytes = 24 + 8 + 4 // the MAC header, LLC/SNAP and the checksum

	// window is the number of backoffs to draw from. It never grows, since
	// nobody acknowledges a broadcast and so its sender learns of no collision.
	window = 16
)

// timing is how long things take at one bit rate.
type timing struct {
	slot, difs, preamble, symbol time.Duration
	bitsPerSymbol                float64
}

// newTiming gives a radio below 6 Mbit/s the same design on a slower clock, as
// 802.11's narrow channels have. Its overhead is then the same share of the air.
func newTiming(bitrate float64) timing {
	slowdown := max(1, ofdmBitrate/bitrate)
	stretch := func(d time.Duration) time.Duration { return time.Duration(math.Round(float64(d) * slowdown)) }
	return timing{
		slot:          stretch(ofdmSlot),
		difs:          stretch(ofdmDIFS),
		preamble:      stretch(ofdmPreamble),
		symbol:        stretch(ofdmSymbol),
		bitsPerSymbol: max(bitrate, ofdmBitrate) / float64(time.Second/ofdmSymbol),
	}
}

// AirTime returns how long a frame of this length occupies the channel, with its
// preamble and MAC header. The wait for the channel comes on top.
func (m *Shared) AirTime(bytes int) time.Duration {
	bits := paddingBits + 8*float64(headerBytes+bytes)
	symbols := time.Duration(math.Ceil(bits / m.timing.bitsPerSymbol))
	return m.timing.preamble + symbols*m.timing.symbol
}
