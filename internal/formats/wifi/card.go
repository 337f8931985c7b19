package wifi

import "example.com/awdog/internal/protocol/frame"

// Card parses the frames of one live interface, whose driver may append an FCS without saying so.
// A damaged frame cannot show that by itself, and would be four bytes too long for its code.
type Card struct {
	silentFCS bool
	doubts    int // frames of ours in a row that seemed whole but for that FCS
}

// maxDoubts ends the belief in an FCS, since anybody can send one frame that ends in its own CRC.
const maxDoubts = 16

// Parse is [Parse] with what earlier frames have shown. No one frame misleads it for long.
func (c *Card) Parse(radio Radio, raw []byte) Frame {
	heard := Parse(radio, raw)
	if radio.HasFCS || radio.Sent {
		return heard
	}
	switch wire, sure := heard.Wire(); {
	case len(heard.bytes) < len(raw):
		c.silentFCS, c.doubts = true, 0
	case sure && len(wire) == frame.Size, c.doubts == maxDoubts:
		c.silentFCS = false
	case c.silentFCS:
		if sure && !radio.BadFCS {
			c.doubts++
		}
		radio.HasFCS = true
		return Parse(radio, raw)
	}
	return heard
}
