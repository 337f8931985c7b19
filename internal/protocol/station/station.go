// Package station is all of a node that decides anything, as a state machine. Frames and the
// time go in, and frames and events come out. It has no I/O, clock or global randomness, so a
// live node and the simulator drive the same code, and neither adds rules of its own.
//
// A driver calls [Station.Receive] for each frame heard, and [Station.Transmit] when
// [Station.Wake] has come. After each call it takes the [Station.Events].
//
// The parts are packages of their own: linkstate finds the links, reliable carries notices,
// flow plans and delivers, forward mixes and resends, and watch checks and proves. This package
// hands each frame to them (receive.go), decides whose turn it is to send (transmit.go), and
// gathers a user's data into generations (outgoing.go, stream.go, gather.go, packets.go).
package station

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/flow"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/linkstate"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/protocol/watch"
)

// Never is the wake time of a station with nothing to do.
const Never = local.Never

const (
	blameSlots   = 1 << 16         // the half-life of the blame for a stall,
	minBlameTime = 5 * time.Minute // or this, if it is longer
	// idealTurns is for a medium on which a node has no share of the air to itself.
	idealTurns = 2
	minGrace   = 30 * time.Second
	graceSlots = 5000 // the default on a slow link
)

// Config is all that a station knows before it hears a frame.
type Config struct {
	Identity frame.Identity
	Roster   frame.Roster
	Format   *frame.Format
	Rate     int64 // the most bits that it sends in a second
	// SignatureTime is how long the node's processor takes to make one signature and to verify one.
	// If it is 0, the processor is never the limit.
	SignatureTime time.Duration

	Defence   trust.Defence
	Alpha     float64       // the chance that the inference raises a false alarm about a neighbour
	CheckRate float64       // the share of generations in which it watches
	Grace     time.Duration // for which a lead waits for a path; 0 means [DefaultGrace]

	Seed    [32]byte  // of its random choices
	Secrets io.Reader // of its nonces, which others must not guess
	Start   uint32    // higher than at any earlier start of the node

	// Graph, if set, is the links of an ideal medium, on which the driver gives each node its
	// turn. Without it, the station measures its links and its neighbours' delays, and paces itself.
	Graph route.Graph
	// Nodes, if set, is above the ID of every node, now or later. It saves memory.
	Nodes int

	// Recall, if set, returns the highest order of a lead's flows for which the node had an [event.Joined]
	// before it restarted, or 0.
	Recall func(lead frame.NodeID) uint64
	// Checked, if set, is told the log evidence against a relay after each check of one of its frames.
	Checked func(relay frame.NodeID, evidence float64)
}

// slot returns how long the node takes for a full frame, on a channel that is no limit.
func (c Config) slot() time.Duration {
	slot := AirTime(c.Format.Size(), c.Rate)
	// A node with no cap is as quick as its signatures, and its timeouts must not shrink to nothing.
	const signing = 100 * time.Microsecond
	if c.Format.Version2() && c.Graph == nil {
		return max(slot, signing)
	}
	return slot
}

// AirTime returns how long a number of bytes take at a rate in bits a second.
func AirTime(bytes int, rate int64) time.Duration {
	return time.Duration(bytes) * 8 * time.Second / time.Duration(rate)
}

// DefaultGrace returns how long a lead that sends at a rate waits for a path.
func DefaultGrace(rate int64) time.Duration {
	return max(minGrace, graceSlots*AirTime(frame.Size, rate))
}

// Station is one node of the mesh. It is not safe for concurrent use.
type Station struct {
	config Config
	node   *local.Node
	links  *linkstate.Table // nil on an ideal medium
	flows  *flow.Table
	watch  *watch.Watch

	heard      frame.Heard        // room for the frame in hand
	greeting   Greeting           // what that was, if it was a hello
	waited     time.Duration      // by that frame, in the host
	departures []bearer.Departure // of the frame last sent
	pacer      pacer
	noticeRun  int // frames of the courier since the flows had a turn
	upkeepAt   time.Duration
	fadeAt     time.Duration
	renumbers  reliable.Allowance

	unreadable unreadable // for Trouble

	opened   uint32 // flows, since the start
	outgoing []*Outgoing
	streams  []*Stream
	conduits conduits
}

// New returns a station that is in no flow yet.
func New(config Config) (*Station, error) {
	if !(config.CheckRate >= 0 && config.CheckRate <= 1) {
		return nil, fmt.Errorf("check rate %v is not from 0 to 1", config.CheckRate)
	}
	config.Grace = cmp.Or(config.Grace, DefaultGrace(config.Rate))
	slot := config.slot()
	node := &local.Node{
		Identity: config.Identity, Roster: config.Roster, Graph: config.Graph, Format: config.Format, Slot: slot,
		Defence: config.Defence, CheckRate: config.CheckRate, Ledger: trust.NewLedger(max(minBlameTime, blameSlots*slot)),
		Secrets: config.Secrets, Turns: idealTurns, CappedSlot: slot,
	}
	s := &Station{config: config, node: node, flows: flow.NewTable(node)}
	if config.Graph == nil {
		s.senseLinks()
	}
	node.Sendable = func(limit int) int { return s.pacer.sendable(node.Now, limit) }
	s.gaugeStrain()
	node.Seed(config.Seed)
	var err error
	if s.watch, err = watch.New(node, s.flows, config.Alpha); err != nil {
		return nil, err
	}
	node.Courier = reliable.New(reliable.Config{
		Identity: node.Identity, Roster: node.Roster, Format: node.Format, Graph: node.Graph, Slot: slot,
		ReplyTime: node.ReplyTime, Serial: FirstSerial(config.Start), Muted: s.watch.Muted,
		Deaf: node.UntilHeard, Passing: s.letPass, Jitter: s.jitter, Audience: &node.Audience,
	})
	s.watch.Checked = config.Checked
	s.flows.Ended = func() { s.conduits.restEnd = 0 }
	s.flows.Grace, s.flows.Recall, s.flows.Hunt = config.Grace, config.Recall, s.watch.Hunt
	return s, nil
}

// FirstSerial returns the serial of a node's first part after a start. It is above all of earlier starts.
func FirstSerial(start uint32) uint64 { return uint64(start) << 32 }

// Events returns what has happened since the last call.
func (s *Station) Events() []event.Event { return s.node.Events() }

// Confirm tells a receiver that the oldest [event.Delivered] of a flow is dealt with.
// The source is told only then, so a slow reader slows the flow.
func (s *Station) Confirm(now time.Duration, id frame.FlowID) {
	s.node.Now = now
	if f := s.flows.Find(id); f != nil {
		f.Confirm()
	}
}

// Refuse ends a flow at its receiver, and tells the lead why.
func (s *Station) Refuse(now time.Duration, id frame.FlowID, refusal frame.Refusal) {
	s.node.Now = now
	if f := s.flows.Find(id); f != nil {
		f.Refuse(refusal)
	}
}
