package frame

import (
	"slices"

	"example.com/awdog/internal/coding/rlnc"
)

// Flow is one transfer, from one or more sources to one or more receivers.
type Flow struct {
	Nonce     Nonce
	Sources   []NodeID // the first is the lead, which plans the route
	Receivers []NodeID
}

// FlowID is short for a Flow.
type FlowID [8]byte

// FlowTail is eight more bytes of a flow's name. With the ID alone, a lead could find two flows with one name.
type FlowTail [8]byte

// ID returns the name of the flow in frames.
func (f *Flow) ID() FlowID { return f.Context().Flow }

// Context returns that of the flow's first generations, before any plan.
func (f *Flow) Context() Context {
	sum := hash("awdog flow", marshal(f))
	return Context{Round: Round{Flow: FlowID(sum[:])}, Tail: FlowTail(sum[len(FlowID{}):])}
}

// Marshal returns the bytes that stand for the flow wherever something is bound to it.
func (f *Flow) Marshal() []byte { return marshal(f) }

// Equal reports whether two flows are the same. A lead can find two that share an ID.
func (f *Flow) Equal(other *Flow) bool {
	return f.Nonce == other.Nonce && slices.Equal(f.Sources, other.Sources) && slices.Equal(f.Receivers, other.Receivers)
}

// Lead returns the source that plans the route.
func (f *Flow) Lead() NodeID { return f.Sources[0] }

// HasEnd reports whether the node is a source or a receiver.
func (f *Flow) HasEnd(node NodeID) bool {
	return slices.Contains(f.Sources, node) || slices.Contains(f.Receivers, node)
}

// Columns returns the columns of the coding vector that belong to the i-th
// source. All sources share each generation, so that relays can mix their packets.
func (f *Flow) Columns(i int) (first, count int) {
	first = i * rlnc.Columns / len(f.Sources)
	return first, (i+1)*rlnc.Columns/len(f.Sources) - first
}

// Valid reports whether the flow has 1 to MaxSources sources, 1 to MaxLanes
// receivers, and no node in it twice.
func (f *Flow) Valid() bool {
	var c codec
	f.layout(&c)
	return !c.failed
}

func (f *Flow) layout(c *codec) {
	c.bytes(f.Nonce[:])
	c.nodes(&f.Sources, MaxSources)
	c.nodes(&f.Receivers, MaxLanes)
	c.require(len(f.Sources) > 0 && len(f.Receivers) > 0)
	for _, receiver := range f.Receivers {
		c.require(!slices.Contains(f.Sources, receiver))
	}
}

// Set holds numbers below 16: places in a flow's sources or receivers, or in a header's inputs.
type Set uint16

// Has reports whether i is in the set.
func (s Set) Has(i int) bool { return s&(1<<i) != 0 }

// Add puts i in the set.
func (s *Set) Add(i int) { *s |= 1 << i }

// Ack is the end-to-end acknowledgement. Its Generation is the first that the
// receiver lacks, and its Epoch the newest plan that the receiver has.
type Ack struct {
	Round
	Failed  bool // a generation decoded to something that its source did not seal
	Done    bool // all of every source's data has arrived
	Busy    bool // the next generation is here, and waits to be stored or read
	Refusal Refusal
}

// Refusal is why a receiver takes no more of a flow. Zero is none.
type Refusal uint8

// The refusals.
const (
	Forgotten Refusal = iota + 1 // it restarted, or had given up waiting
	NoRoom                       // its quota would be exceeded
	NotStored                    // its disk is full, or failed
	Unwanted                     // it does not take this, or the program behind it said no
)

func (*Ack) noticeKind() kind { return kindAck }

func (r *Ack) layout(c *codec) {
	r.Round.layout(c)
	c.flags(&r.Failed, &r.Done, &r.Busy)
	number(c, &r.Refusal, 1)
	c.require(r.Refusal <= Unwanted)
}

// Stall tells the lead how far a lane has got at the signer. Its Generation is the first that is
// not confirmed there, or the one asked for if that is later. From the lead itself it is that question.
type Stall struct {
	Round
	Lane      uint8
	HasPlan   bool // the receiver has reported under this plan
	Manifests Set  // the sources whose manifest of the generation is here
	Packets   Set  // the sources all of whose packets are here or further on
}

func (*Stall) noticeKind() kind { return kindStall }

func (s *Stall) layout(c *codec) {
	s.Round.layout(c)
	number(c, &s.Lane, 1)
	c.flags(&s.HasPlan)
	number(c, &s.Manifests, 2)
	number(c, &s.Packets, 2)
}
