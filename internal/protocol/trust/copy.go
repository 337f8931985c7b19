package trust

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// Copy is a data frame as a node holds it. Its header is authentic.
type Copy struct {
	frame.Data
	Exact bool    // the packet is what the header's digest covers
	BER   float64 // otherwise, at most this share of its bits is wrong
	// The relays in whose test its noise has counted. Twice would not be independent.
	usedOn []frame.NodeID
}

// Reset empties the copy for another frame, and keeps its room.
func (c *Copy) Reset() {
	const relays = 8 // that mix one frame within earshot, as a rule
	header := frame.Header{Inputs: slices.Grow(c.Inputs[:0], frame.MaxInputs), Hashes: c.Hashes[:0]}
	*c = Copy{Data: frame.Data{Header: header, Packet: c.Packet[:0]}, usedOn: slices.Grow(c.usedOn[:0], relays)}
}

// Frames holds copies by their ID.
type Frames map[frame.ID]*Copy

// Cited returns the copies of a header's inputs, with nil for those that are missing.
// Like Exact it is short enough to be inlined, which leaves its result on the stack.
func (f Frames) Cited(header *frame.Header) []*Copy {
	return f.findAll(make([]*Copy, 0, frame.MaxInputs), header)
}

func (f Frames) findAll(copies []*Copy, header *frame.Header) []*Copy {
	if !header.Version2 || len(header.Inputs) == 0 {
		for i := range header.Inputs {
			copies = append(copies, f.Find(header, i))
		}
		return copies
	}
	// This runs for every frame, so it goes through the copies once for all citations.
	copies, missing := copies[:len(header.Inputs)], len(header.Inputs)
	for id, c := range f {
		for i := range copies {
			if copies[i] == nil && c.isCited(header, i, id) {
				copies[i], missing = c, missing-1
			}
		}
		if missing == 0 {
			break
		}
	}
	return copies
}

// Find returns the copy of a header's i-th input, or nil. A citation of version 2 is a salted
// hash, so each frame of the cited sender has to be tried.
func (f Frames) Find(header *frame.Header, i int) *Copy {
	if !header.Version2 {
		return f[header.Inputs[i].Frame]
	}
	for id, c := range f {
		if c.isCited(header, i, id) {
			return c
		}
	}
	return nil
}

func (c *Copy) isCited(header *frame.Header, i int, id frame.ID) bool {
	return c.Sender == header.Inputs[i].Sender && c.Generation == header.Generation && header.Cites(i, id)
}

// Exact returns the frames of those copies that are exact, with nil for the others.
func Exact(copies []*Copy) []*frame.Data {
	frames := make([]*frame.Data, len(copies), frame.MaxInputs)
	for i, c := range copies {
		if c != nil && c.Exact {
			frames[i] = &c.Data
		}
	}
	return frames
}
