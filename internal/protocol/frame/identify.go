package frame

import "sync"

// usualOptions are what awdog chooses unless it is told otherwise.
var usualOptions = [...]Options{{Version: 1}, {Version: 2}, {Version: 2, HeaderBER: headerBERs[0]}}

var usualFormats = sync.OnceValue(func() (formats [len(usualOptions)]*Format) {
	for i, options := range usualOptions {
		formats[i], _ = NewFormat(options) // These are valid.
	}
	return formats
})

// Dialect is a format in which a node has signed a frame.
type Dialect struct {
	Signer  NodeID
	Options Options
}

// Identify tries the usual formats on a frame that a mesh's own cannot read. It knows no lean mix, which takes a plan.
func Identify(wire []byte, roster Roster) (Dialect, bool) {
	for i, format := range usualFormats() {
		var heard Heard
		if format.Parse(&heard, wire) != nil {
			continue
		}
		if heard.Class == ControlFrame && heard.Control.Authentic(roster) {
			return Dialect{heard.Control.Signer, usualOptions[i]}, true
		}
		if format.lean && heard.Class == DataFrame {
			continue
		}
		if heard.Class != ControlFrame && heard.Header.Authentic(roster) {
			return Dialect{heard.Header.Sender, usualOptions[i]}, true
		}
	}
	return Dialect{}, false
}

// Checksum is short for all of a format's options.
type Checksum [2]byte

// Checksum returns what a hello says of the format. Control frames can be read
// across some formats, so without it two nodes could link, and pass no data.
func (f *Format) Checksum() Checksum {
	width := 0
	if !f.lean {
		width = f.inner.Width
	}
	var c codec
	for _, field := range []int{f.size, width, f.packetCode.Parity, f.delta, f.hashed} {
		number(&c, &field, 2)
	}
	sum := hash("awdog format", c.buf)
	return Checksum(sum[:])
}
