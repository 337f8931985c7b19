package capture

import (
	"hash/maphash"

	"example.com/awdog/internal/formats/wifi"
)

// maxUnreported is far more frames than a driver holds.
const maxUnreported = 8192

// echoes pairs the two copies that Linux shows of an injected frame: one as it is handed
// to the driver, and one when the driver reports it sent. A capture may hold either, or both.
type echoes struct {
	seed       maphash.Seed
	unreported map[uint64]int // how many were handed over, by the hash of awdog's frame
}

// repeats reports whether a frame is the second copy of one that was counted.
func (e *echoes) repeats(radio wifi.Radio, raw []byte) bool {
	if !radio.Sent {
		return false
	}
	// The kernel may change the 802.11 header between the two.
	wire, _ := wifi.Parse(radio, raw).Wire()
	if wire == nil {
		return false
	}
	if e.unreported == nil || len(e.unreported) == maxUnreported {
		*e = echoes{maphash.MakeSeed(), make(map[uint64]int)}
	}
	key := maphash.Bytes(e.seed, wire)
	switch {
	case !radio.Reported:
		e.unreported[key]++
		return false
	case e.unreported[key] == 0:
		return false
	}
	if e.unreported[key]--; e.unreported[key] == 0 {
		delete(e.unreported, key)
	}
	return true
}
