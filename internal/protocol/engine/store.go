package engine

import (
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Enough for the generations that one report retires. Further ones go to the garbage collector.
const (
	maxSpareRecords = 2048
	maxSpareIndexes = 2 * Window
)

// record is the memory of one data frame. A generation owns it, and once that has
// retired it serves another frame: whatever has to last longer takes a Clone.
type record struct {
	trust.Copy
	input input
	filed bool    // by a generation
	next  *record // on its chain
}

// chain is a stack of records.
type chain struct {
	top, bottom *record
	length      int
}

func (c *chain) push(r *record) { c.pile(chain{r, r, 1}) }

// pile puts another chain on top, and touches only one of its records, which have long left the cache.
func (c *chain) pile(other chain) {
	if other.length == 0 {
		return
	}
	if c.length == 0 {
		c.bottom = other.bottom
	}
	c.top, other.bottom.next, c.length = other.top, c.top, c.length+other.length
}

func (c *chain) pop() *record {
	r := c.top
	c.top, r.next, c.length = r.next, nil, c.length-1
	return r
}

// abandon leaves each record to the garbage collector, for when some may still be in use.
func (c *chain) abandon() {
	for c.length > 0 {
		c.pop()
	}
	c.bottom = nil
}

// store hands the memory of old generations to new ones, so that frames cost no allocation.
type store struct {
	spare   chain
	indexes []map[frame.ID]*trust.Copy
	retired []*generation
	wire    []byte // for the next data frame
}

// Reuse gives back a frame from Transmit that nobody refers to any more. A driver
// that does so spares the node an allocation for each frame.
func (n *Node) Reuse(wire []byte) {
	if frame.IsData(wire) { // the courier keeps control frames, to repeat them
		n.store.wire = wire
	}
}

// take returns an empty record, which the caller puts on a chain.
func (s *store) take() *record {
	if s.spare.length == 0 {
		s.spare.push(new(record))
	}
	r := s.spare.pop()
	r.Reset()
	r.input, r.filed = input{}, false
	return r
}

func (s *store) takeIndex() map[frame.ID]*trust.Copy {
	last := len(s.indexes) - 1
	if last < 0 {
		return make(map[frame.ID]*trust.Copy)
	}
	index := s.indexes[last]
	s.indexes[last], s.indexes = nil, s.indexes[:last]
	return index
}

// reclaim takes the memory of retired generations. It waits for the next frame,
// since a verdict can retire a generation in the midst of the work on it.
func (s *store) reclaim() {
	for _, g := range s.retired {
		if s.spare.length < maxSpareRecords {
			s.spare.pile(g.records)
			s.spare.pile(g.originals)
		}
		if clear(g.frames); len(s.indexes) < maxSpareIndexes {
			s.indexes = append(s.indexes, g.frames)
		}
		*g = generation{}
	}
	clear(s.retired)
	s.retired = s.retired[:0]
}

// keep files a frame under its name.
func (g *generation) keep(id frame.ID, r *record) {
	if g.frames[id] = &r.Copy; !r.filed {
		r.filed = true
		g.records.push(r)
	}
}

// blank returns a packet of zeros in the record's room.
func (r *record) blank(format *frame.Format) frame.Packet {
	r.Packet = append(r.Packet[:0], make([]byte, format.PacketSize())...)
	return r.Packet
}
