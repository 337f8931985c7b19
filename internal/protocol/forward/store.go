package forward

import (
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Enough for the generations that one acknowledgement retires. Further ones go to the garbage collector.
const (
	maxSpareRecords = 2048
	maxSpareIndexes = 2 * frame.MaxWindow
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

// Store hands the memory of old generations to new ones, so that frames cost no allocation.
// All the forwarders of a node share one. The zero value is ready.
type Store struct {
	spare   chain
	indexes []trust.Frames
	retired []*Generation
	wire    []byte // for the next data frame
}

// take returns an empty record, which the caller puts on a chain.
func (s *Store) take() *record {
	if s.spare.length == 0 {
		s.spare.push(new(record))
	}
	r := s.spare.pop()
	r.Reset()
	r.input, r.filed = input{}, false
	return r
}

func (s *Store) takeIndex() trust.Frames {
	last := len(s.indexes) - 1
	if last < 0 {
		return make(trust.Frames)
	}
	index := s.indexes[last]
	s.indexes[last], s.indexes = nil, s.indexes[:last]
	return index
}

// Reclaim takes the memory of retired generations. The station calls it between frames,
// since a verdict can retire a generation in the midst of the work on it.
func (s *Store) Reclaim() {
	for _, g := range s.retired {
		if s.spare.length < maxSpareRecords {
			s.spare.pile(g.records)
			s.spare.pile(g.originals)
		}
		clear(g.Frames)
		if len(s.indexes) < maxSpareIndexes {
			s.indexes = append(s.indexes, g.Frames)
		}
		*g = Generation{}
	}
	clear(s.retired)
	s.retired = s.retired[:0]
}

// keep files a frame under its name.
func (g *Generation) keep(id frame.ID, r *record) {
	g.Frames[id] = &r.Copy
	if !r.filed {
		r.filed = true
		g.records.push(r)
	}
}

// blank returns a packet of zeros in the record's room.
func (r *record) blank(format *frame.Format) frame.Packet {
	r.Packet = append(r.Packet[:0], make([]byte, format.PacketSize())...)
	return r.Packet
}
