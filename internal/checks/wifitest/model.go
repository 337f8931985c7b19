// Package wifitest is an 802.11 channel for tests, on which loss rises with the bit rate.
// [Medium] lays it under the simulated cards of Linux's mac80211_hwsim.
//
// The model is made up, and has never been compared with a radio. All radios take turns on one
// channel, so nothing collides, and nothing is sent at the same time even far apart.
package wifitest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

// Rate is how a frame is modulated.
type Rate struct {
	Name        string  // as a node's file has it
	megabits    float64 // in a second
	sensitivity float64 // the signal, in dBm, at which about one full frame in ten is lost
	preamble    time.Duration
}

// The sensitivities from 6 Mbit/s on are the least that 802.11 asks of a receiver.
var (
	// Legacy is the rates of 802.11b and g, in the order in which hwsim numbers them.
	Legacy = slices.Concat(
		legacyRates(192*time.Microsecond, []float64{1, 2, 5.5, 11}, []float64{-88, -85, -83, -79}),
		legacyRates(20*time.Microsecond, []float64{6, 9, 12, 18, 24, 36, 48, 54}, []float64{-82, -81, -79, -77, -74, -70, -66, -65}),
	)
	// MCS is the rates of 802.11n for one and two streams, on 20 MHz.
	MCS = mcsRates([]float64{6.5, 13, 19.5, 26, 39, 52, 58.5, 65}, []float64{-82, -79, -77, -74, -70, -66, -65, -64})

	allRates = slices.Concat(Legacy, MCS)
)

func legacyRates(preamble time.Duration, megabits, sensitivities []float64) (rates []Rate) {
	for i, speed := range megabits {
		rates = append(rates, Rate{fmt.Sprintf("%gMbit/s", speed), speed, sensitivities[i], preamble})
	}
	return rates
}

// mcsRates makes a second stream cost 6 dB, since it shares the power and disturbs the first.
func mcsRates(megabits, sensitivities []float64) (rates []Rate) {
	for extra := range 2 {
		for i, speed := range megabits {
			preamble := time.Duration(36+4*extra) * time.Microsecond
			rates = append(rates, Rate{fmt.Sprint("mcs", len(rates)), speed * float64(1+extra), sensitivities[i] + float64(6*extra), preamble})
		}
	}
	return rates
}

// Named returns a rate, which must exist.
func Named(name string) Rate {
	return allRates[slices.IndexFunc(allRates, func(r Rate) bool { return r.Name == name })]
}

// The times of 802.11g with short slots.
const (
	slot   = 9 * time.Microsecond
	sifs   = 16 * time.Microsecond
	difs   = sifs + 2*slot
	symbol = 4 * time.Microsecond

	firstWindow, lastWindow = 15, 1023 // slots
	ackSize                 = 14
)

// Duration returns how long an 802.11 frame, with its FCS, is on the air.
func (r Rate) Duration(bytes int) time.Duration {
	const serviceAndTail = 22 // bits
	return r.preamble + symbol*time.Duration(math.Ceil(float64(8*bytes+serviceAndTail)/(4*r.megabits)))
}

// Wait returns how long the channel is idle before a frame's try, on average. The first is try 0.
func Wait(try int) time.Duration {
	return difs + slot*time.Duration(min((firstWindow+1)<<min(try, 8)-1, lastWindow))/2
}

// ackRate is the fastest mandatory rate that is no faster than the frame's.
func (r Rate) ackRate() Rate {
	for _, name := range []string{"24Mbit/s", "12Mbit/s", "6Mbit/s"} {
		if ack := Named(name); ack.megabits <= r.megabits {
			return ack
		}
	}
	return Legacy[0]
}

// fading is the standard deviation of a frame's signal, in dB.
const fading = 3

// BitErrorRate draws that of one frame on a link with this mean signal, in dBm.
func (r Rate) BitErrorRate(random *rand.Rand, signal float64) float64 {
	const atSensitivity, decade = 1e-5, 1.5 // dB for a tenfold change
	margin := signal + fading*random.NormFloat64() - r.sensitivity
	return min(atSensitivity*math.Pow(10, -margin/decade), 0.5)
}

// Survives draws whether a frame has no wrong bit.
func Survives(random *rand.Rand, bitErrorRate float64, bytes int) bool {
	return random.Float64() < math.Pow(1-bitErrorRate, float64(8*bytes))
}
