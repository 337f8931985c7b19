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
	Signer NodeID
	// Options has a Size only if the frame shows it, which a control frame does not.
	Options Options
}

// Identify tries the usual formats on a frame that a mesh's own cannot read. It knows no lean
// mix, which takes a plan, and no frame whose first byte is damaged.
func Identify(wire []byte, roster Roster) (Dialect, bool) {
	if len(wire) == 0 || len(wire) > Size || wire[0]&leanMix != 0 {
		return Dialect{}, false
	}
	for i, options := range usualOptions {
		format := usualFormats()[i]
		if options.Version == 2 && len(wire) != Size && wire[0] == format.fullFrameStart() {
			var err error
			if format, err = NewFormat(Options{Version: 2, Size: len(wire), HeaderBER: options.HeaderBER}); err != nil {
				continue
			}
		}
		var heard Heard
		if format.Parse(&heard, wire) != nil {
			continue
		}
		if heard.Class == ControlFrame && heard.Control.Authentic(roster) {
			return Dialect{heard.Control.Signer, options}, true
		}
		if heard.Class != ControlFrame && heard.Header.Authentic(roster) {
			options.Size = len(wire)
			return Dialect{heard.Header.Sender, options}, true
		}
	}
	return Dialect{}, false
}

// fullFrameStart returns the first byte of those frames of version 2 that always have the full size.
func (f *Format) fullFrameStart() byte {
	if f.lean {
		return version2Kind | byte(kindData)
	}
	return 2
}
