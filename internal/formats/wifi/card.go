package wifi

import "example.com/awdog/internal/protocol/frame"

// Card parses the frames of one live interface, whose driver may append an FCS without saying so.
// A damaged frame cannot show that by itself, and would be four bytes too long for its code.
type Card struct{ silentFCS bool }

// Parse is [Parse] with what earlier frames have shown. Each probe shows it anew, so no one frame misleads for long.
func (c *Card) Parse(radio Radio, raw []byte) Frame {
	heard := Parse(radio, raw)
	if radio.HasFCS || radio.Sent {
		return heard
	}
	switch wire, sure := heard.Wire(); {
	case len(heard.bytes) < len(raw):
		c.silentFCS = true
	case sure && len(wire) == frame.Size:
		c.silentFCS = false
	case c.silentFCS:
		radio.HasFCS = true
		return Parse(radio, raw)
	}
	return heard
}
