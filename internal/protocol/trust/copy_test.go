package trust_test

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Version 1 cites a whole ID, which is evidence by itself. The hash of version 2 is tried only where it should fit.
func TestWhichCopyACitationFinds(t *testing.T) {
	input := &trust.Copy{Data: *original(1)}
	frames := trust.Frames{input.ID(): input}
	for name, c := range map[string]struct {
		version2   bool
		sender     frame.NodeID
		generation uint32
		found      bool
	}{
		"version 1":                     {false, parent, 0, true},
		"version 1, another sender":     {false, other, 0, true},
		"version 2":                     {true, parent, 0, true},
		"version 2, another sender":     {true, other, 0, false},
		"version 2, another generation": {true, parent, 1, false},
	} {
		header := &frame.Header{Sender: relay, Version2: c.version2, Inputs: []frame.Citation{{Sender: c.sender}}}
		header.Generation = c.generation
		header.Cite(0, input.ID())
		if one, all := frames.Find(header, 0), frames.Cited(header); (one == input) != c.found || all[0] != one {
			t.Errorf("%s: Find has a copy: %v, and Cited: %v", name, one != nil, all[0] != nil)
		}
	}
}
