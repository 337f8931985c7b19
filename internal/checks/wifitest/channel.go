package wifitest

import (
	"encoding/binary"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"time"
)

// Link is two radios that hear each other.
type Link struct {
	A, B   int
	Signal float64 // in dBm
}

// Fault is what a radio's node does wrong.
type Fault uint8

// The faults. The last two touch only the frames that [Setup.IsData] picks.
const (
	Sound  Fault = iota
	Dies         // it neither sends nor hears
	Drops        // it sends no data
	Alters       // it changes a bit of each
)

// Setup is all that can differ between runs.
type Setup struct {
	Links []Link
	// Damage delivers frames with bit errors too, and appends an FCS to all. It is for monitor
	// mode alone: hwsim cannot flag a wrong FCS, so the kernel would take such a frame for whole.
	Damage bool
	Seed   uint64
	IsData func(frame []byte) bool
	Kind   func(frame []byte) string // if set, it names the frame's entry in [Tally.Kinds]
}

// Tally is what was sent, other than beacons and the like.
type Tally struct {
	Air     time.Duration  // with the waits for the channel, the retries and their acknowledgements
	Data    map[int]int    // the frames of data, by radio
	Rates   map[string]int // the tries at those, by rate
	Unicast int            // those of them that were for one radio
	Damaged int            // frames delivered with bit errors
	Kinds   map[string]Use
}

// Use is what the frames of one kind took.
type Use struct {
	Frames, Bytes int
	Air           time.Duration
}

// step is a rate at which a card is to try a frame, and how often.
type step struct {
	rate  Rate
	tries int
}

// transmission is one frame with all its tries.
type transmission struct {
	from  int
	frame []byte
	to    int // the radio that is to acknowledge it, or -1
	steps []step

	// These are the outcome.
	air          time.Duration
	tried        []int // at each step that was begun
	acknowledged bool
	arrivals     []arrival
}

type arrival struct {
	Link  // B hears it
	frame []byte
	step  int
}

// channel decides what becomes of each frame.
type channel struct {
	Setup
	random *rand.Rand
	faults map[int]Fault
	tally  Tally
}

func newChannel(setup Setup) *channel {
	return &channel{Setup: setup, random: rand.New(rand.NewPCG(setup.Seed, 0)), faults: map[int]Fault{}, tally: newTally()}
}

func newTally() Tally {
	return Tally{Data: map[int]int{}, Rates: map[string]int{}, Kinds: map[string]Use{}}
}

// linksFrom returns the working links of a radio, which is their A.
func (c *channel) linksFrom(radio int) (links []Link) {
	for _, l := range c.Links {
		if l.B == radio {
			l.A, l.B = l.B, l.A
		}
		if l.A == radio && c.faults[l.B] != Dies {
			links = append(links, l)
		}
	}
	return links
}

// play fills in the outcome of a transmission.
func (c *channel) play(t *transmission) {
	const typeMask, typeData, fcsSize = 0x0c, 0x08, 4
	counts := t.frame[0]&typeMask == typeData
	isData := counts && c.IsData(t.frame)
	switch fault := c.faults[t.from]; {
	case fault == Dies, fault == Drops && isData:
		t.tried, t.acknowledged = []int{1}, true
		return
	case fault == Alters && isData:
		t.frame[len(t.frame)-1] ^= 1
	}
	size, try := len(t.frame)+fcsSize, 0
	over := func() bool { return t.acknowledged || t.to < 0 && try > 0 }
	for at := 0; at < len(t.steps) && !over(); at++ {
		rate := t.steps[at].rate
		for t.tried = append(t.tried, 0); t.tried[at] < t.steps[at].tries && !over(); t.tried[at]++ {
			t.air += Wait(try) + rate.Duration(size)
			if t.to >= 0 {
				t.air += sifs + rate.ackRate().Duration(ackSize)
			}
			if try++; isData {
				c.tally.Rates[rate.Name]++
			}
			for _, link := range c.linksFrom(t.from) {
				c.cross(t, link, at, size)
			}
		}
	}
	if counts {
		c.tally.Air += t.air
	}
	if counts && c.Kind != nil {
		kind := c.Kind(t.frame)
		use := c.tally.Kinds[kind]
		c.tally.Kinds[kind] = Use{use.Frames + 1, use.Bytes + size, use.Air + t.air}
	}
	if isData {
		c.tally.Data[t.from]++
		if t.to >= 0 {
			c.tally.Unicast++
		}
	}
}

// cross plays one try on one link.
func (c *channel) cross(t *transmission, link Link, step, size int) {
	// With more errors than this, a card would not even find the frame.
	const hopeless = 0.02
	if t.to >= 0 && t.to != link.B {
		return
	}
	rate := t.steps[step].rate
	errors := rate.BitErrorRate(c.random, link.Signal)
	whole, heard := Survives(c.random, errors, size), t.frame
	if !whole && (!c.Damage || errors > hopeless) {
		return
	}
	if c.Damage {
		heard = binary.LittleEndian.AppendUint32(slices.Clone(heard), crc32.ChecksumIEEE(heard))
	}
	if !whole {
		c.tally.Damaged++
		for range max(1, int(errors*float64(8*size))) {
			heard[c.random.IntN(len(heard))] ^= 1 << c.random.IntN(8)
		}
	}
	// A card discards the repeats of a frame whose acknowledgement was lost.
	if t.to < 0 || len(t.arrivals) == 0 {
		t.arrivals = append(t.arrivals, arrival{link, heard, step})
	}
	t.acknowledged = whole && t.to >= 0 && Survives(c.random, rate.ackRate().BitErrorRate(c.random, link.Signal), ackSize)
}
