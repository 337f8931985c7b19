package capture

import (
	"fmt"
	"time"
)

// Census counts what a reader has read.
type Census struct {
	Frames     int
	Snapped    int // cut short by the snap length
	Fragmented int // ours, split by IP, and lacking a fragment
	Unknown    int // of a link type, or with a radio header, that cannot be read
	Encrypted  int // 802.11 data frames
	UDP        int // datagrams and their fragments, whoever sent them
	Wifi       WifiCensus

	// Packets need not be in order, as when two captures were merged. Both are zero if no packet has a time.
	Earliest, Latest time.Time
}

// WifiCensus counts 802.11 frames. Each is sent, snapped, unchecked, good or damaged.
type WifiCensus struct {
	Frames    int `json:"frames"`
	Sent      int `json:"sent"` // by the capturing card
	Snapped   int `json:"snapped"`
	Unchecked int `json:"unchecked"` // without an FCS
	Good      int `json:"good"`
	Damaged   int `json:"damaged"`

	Unflagged      int `json:"unflagged"`       // of the damaged: the driver did not say so
	SnappedFlagged int `json:"snapped_flagged"` // of the snapped: the driver says that they were damaged
	MissingFCS     int `json:"missing_fcs"`     // of the unchecked: the driver announced an FCS
}

func (c *Census) include(at time.Time) {
	if at.IsZero() {
		return
	}
	if c.Earliest.IsZero() || at.Before(c.Earliest) {
		c.Earliest = at
	}
	if c.Latest.IsZero() || at.After(c.Latest) {
		c.Latest = at
	}
}

// WhyNoFrames gives the likeliest reason why a capture holds none of awdog's frames, and what to do.
func (c Census) WhyNoFrames() string {
	switch {
	case c.Frames == 0:
		return "the capture holds no packets; check its interface and its filter"
	case c.Fragmented > 0:
		return "IP split them, and fragments are missing; a filter by port keeps only the first of each"
	case c.Encrypted > 0:
		return fmt.Sprintf("%d of the %d frames are encrypted Wi-Fi; capture on a node's own interface, where they are in the clear",
			c.Encrypted, c.Frames)
	case c.Snapped > 0:
		return "the snap length may have cut them"
	case c.Unknown > 0:
		return "they may be in the framing that cannot be read"
	case c.Wifi.Frames > 0:
		return "the card may have been on another channel or out of range, or the nodes were not running"
	case c.UDP > 0:
		return "none of its UDP is awdog's; check the interface, and capture inside any tunnel that the nodes use"
	}
	return "it holds no UDP; check the interface, and for `link: radio` capture in monitor mode"
}
