package wifi

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/awdog/internal/fileio/input"
)

// Rate is a bit rate at which a card can be asked to send. The zero value leaves the choice to the driver.
type Rate struct {
	bits int64 // in a second
	ht   bool  // 802.11n, on 20 MHz and with the long guard interval
	mcs  uint8
}

// DefaultRate is the slowest rate that cards have in both bands.
var DefaultRate = Rate{bits: 6_000_000}

// Ladder is the rates among which a node chooses, from the default upwards. Those of
// 802.11n that are left out take about as long as one that is listed.
var Ladder = []Rate{
	DefaultRate, {bits: 12_000_000}, {bits: 18_000_000}, {bits: 24_000_000}, {bits: 36_000_000}, {bits: 48_000_000}, {bits: 54_000_000},
	htRate(7), htRate(12), htRate(13), htRate(15),
}

var (
	dsssRates = []int64{1_000_000, 2_000_000, 5_500_000, 11_000_000}
	ofdmRates = []int64{6_000_000, 9_000_000, 12_000_000, 18_000_000, 24_000_000, 36_000_000, 48_000_000, 54_000_000}
	// streamRates are those of MCS 0 to 7. Each further eight add a spatial stream.
	streamRates = []int64{6_500_000, 13_000_000, 19_500_000, 26_000_000, 39_000_000, 52_000_000, 58_500_000, 65_000_000}
)

const maxMCS = 31

// ParseRate reads a legacy rate such as 12Mbit/s, or an index such as mcs3.
func ParseRate(text string) (Rate, error) {
	if index, isMCS := strings.CutPrefix(strings.ToLower(text), "mcs"); isMCS {
		mcs, err := strconv.Atoi(strings.TrimSpace(index))
		if err != nil || mcs < 0 || mcs > maxMCS {
			return Rate{}, fmt.Errorf("%s is not from mcs0 to mcs%d", input.Quote(text), maxMCS)
		}
		return htRate(mcs), nil
	}
	bits, err := input.BitRate(text)
	if err != nil || !slices.Contains(dsssRates, bits) && !slices.Contains(ofdmRates, bits) {
		return Rate{}, fmt.Errorf("%s is no rate of 802.11; write one such as 12Mbit/s, from 1, 2, 5.5, 11, 6, 9, 12, 18, 24, 36, 48 and 54, or mcs0 to mcs%d",
			input.Quote(text), maxMCS)
	}
	return Rate{bits: bits}, nil
}

func htRate(mcs int) Rate {
	streams := int64(1 + mcs/len(streamRates))
	return Rate{bits: streams * streamRates[mcs%len(streamRates)], ht: true, mcs: uint8(mcs)}
}

// AirTime returns about how long a broadcast of one of our frames takes, with the mean wait for the channel.
func (r Rate) AirTime(bytes int) time.Duration {
	const wait = 101 * time.Microsecond // DIFS, and seven and a half slots
	preamble := 20 * time.Microsecond
	switch {
	case r.ht:
		preamble = time.Duration(36+4*(int(r.mcs)/len(streamRates))) * time.Microsecond
	case r.IsDSSS():
		preamble = 192 * time.Microsecond
	}
	return wait + preamble + time.Duration(bodyAt+bytes+fcsSize)*8*time.Second/time.Duration(r.bits)
}

// Bits returns the bits in a second.
func (r Rate) Bits() int64 { return r.bits }

// IsDSSS reports whether this is a rate of 802.11b, which exists only at 2.4 GHz.
func (r Rate) IsDSSS() bool { return !r.ht && slices.Contains(dsssRates, r.bits) }

func (r Rate) String() string {
	if r.ht {
		return fmt.Sprint("mcs", r.mcs)
	}
	return fmt.Sprintf("%gMbit/s", float64(r.bits)/1e6)
}

// appendRadiotap appends the header that asks for this rate, and for no acknowledgement.
func (r Rate) appendRadiotap(packet []byte) []byte {
	const (
		rateUnit = 500_000
		mcsKnown = 0x07 // the bandwidth, the index and the guard interval
	)
	switch {
	case r.ht:
		return appendRadiotap(packet, 1<<fieldTXFlags|1<<fieldMCS, txNoAck, 0, mcsKnown, 0, r.mcs)
	case r.bits > 0:
		// A byte of padding aligns the flags.
		return appendRadiotap(packet, 1<<fieldRate|1<<fieldTXFlags, byte(r.bits/rateUnit), 0, txNoAck, 0)
	}
	return appendRadiotap(packet, 1<<fieldTXFlags, txNoAck, 0)
}
