package frame

// MaxRoundTrips is the most that one hello has. More would only make an idle node louder.
const MaxRoundTrips = 4

// MaxSightings is the most that one hello has.
const MaxSightings = 8

// Hello is how a node of version 2 lets its neighbours measure their links from it.
type Hello struct {
	Start, Count uint32 // the signer's starts, and its hellos since
	Probes       uint32 // that it has sent before this, so that a listener knows how many it missed
	Adverts      uint32 // a checksum of which adverts it has, so that neighbours repeat them only if theirs differs
	Format       Checksum
	RoundTrips   []RoundTrip
	Sightings    []Sighting
}

// Sighting says which of a neighbour's latest samples arrived. That neighbour knows how it sent each.
type Sighting struct {
	Of           NodeID
	Newest       uint32 // the number of the last that did
	Seen         uint32 // bit i is for the number Newest-i
	Microseconds uint16 // the least from one sample to the next, in the train of the newest; 0 if only one arrived
}

// RoundTrip names a neighbour's newest hello, and says how long ago it was heard. That
// neighbour then knows the time there and back, with all queues on the way.
type RoundTrip struct {
	To           NodeID
	Count        uint32
	Microseconds uint32
}

func (*Hello) messageKind() kind { return kindHello }

func (h *Hello) layout(c *codec) {
	number(c, &h.Start, 4)
	number(c, &h.Count, 4)
	number(c, &h.Probes, 4)
	number(c, &h.Adverts, 4)
	c.bytes(h.Format[:])
	list(c, &h.RoundTrips, MaxRoundTrips, func(r *RoundTrip) {
		c.node(&r.To)
		number(c, &r.Count, 4)
		number(c, &r.Microseconds, 4)
	})
	list(c, &h.Sightings, MaxSightings, func(s *Sighting) {
		c.node(&s.Of)
		number(c, &s.Newest, 4)
		number(c, &s.Seen, 4)
		number(c, &s.Microseconds, 2)
	})
}
