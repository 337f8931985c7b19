// Package local is what all the parts of one station share: who the node is, what it
// knows of the mesh, the time, its random numbers, and the events that wait for its driver.
package local

import (
	"cmp"
	"io"
	"math/rand/v2"
	"time"

	"example.com/awdog/internal/protocol/bearer"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// Never is later than any time.
const Never = reliable.Never

// A neighbour may have to wait for the others before it can answer. These are in slots.
const (
	minReplySlots = 8
	maxReplySlots = 40
)

const (
	// HostLatency is what a busy host may add to an answer.
	HostLatency = 20 * time.Millisecond
	maxLatency  = time.Second // however slow a neighbour claims to be
)

// Node is one station's own view. The station sets Now before each call into its parts.
type Node struct {
	Identity  frame.Identity
	Roster    frame.Roster
	Graph     route.Graph
	Format    *frame.Format
	Slot      time.Duration // the time that the node takes to send a full frame
	Turns     float64       // how many slots each frame of a hop takes, with the turns of the nodes around it
	Defence   trust.Defence
	CheckRate float64 // the share of generations in which the node watches

	Now time.Duration
	// RoundTrip returns how long a neighbour has lately taken to answer. It is nil on an ideal medium.
	RoundTrip func(now time.Duration, neighbour frame.NodeID) time.Duration

	MinLatency  time.Duration // that a host may add to an answer, however quick it has been
	ReplySlots  int           // that an answer may take; Seed sets it if it is 0
	CappedSlot  time.Duration // of a full frame at the node's rate, however quick its links are
	ChannelSlot time.Duration // of a full frame on a shared channel, as measured; 0 if that is no limit
	Yielding    Yielding

	// Strained means that signatures, and not the air, limit how many frames the node can pass on.
	Strained bool
	// Sendable returns how many full frames the node may hand to its driver now, from 1 to a limit.
	Sendable func(limit int) int

	// Audience is who the frame being made is for. It is everybody, unless the part that makes it says more.
	Audience route.Audience
	// Bearers is nil on an ideal medium.
	Bearers *bearer.Set

	Ledger  *trust.Ledger
	Courier *reliable.Courier
	Random  *rand.Rand
	Secrets io.Reader // of the random bytes that others must not guess

	entropy *rand.ChaCha8
	events  []event.Event
}

// Seed starts the node's random choices, and sizes its timeouts for the neighbours that it knows.
func (n *Node) Seed(seed [32]byte) {
	n.entropy = rand.NewChaCha8(seed)
	n.Random = rand.New(n.entropy)
	n.ReplySlots = cmp.Or(n.ReplySlots, min(max(minReplySlots, 2*len(n.Graph.From(n.Self()))), maxReplySlots))
}

// Self returns the node's ID.
func (n *Node) Self() frame.NodeID { return n.Identity.ID }

// Slots returns the time that a number of full frames take.
func (n *Node) Slots(count float64) time.Duration { return time.Duration(count * float64(n.Slot)) }

// ReplyTime returns how long some neighbours may take to answer. A neighbour can feign
// any delay, so that must count only where its answer is awaited.
func (n *Node) ReplyTime(neighbours ...frame.NodeID) time.Duration {
	return n.Slots(float64(n.ReplySlots)) + n.Latency(neighbours...)
}

// Latency returns what some neighbours may add to an answer, beyond the air time.
// It keeps a slow processor, or a long queue in a driver, from being
// taken for loss. Sending more would only make those worse.
func (n *Node) Latency(neighbours ...frame.NodeID) time.Duration {
	if n.RoundTrip == nil {
		return 0
	}
	latency := n.MinLatency
	for _, neighbour := range neighbours {
		latency = max(latency, n.RoundTrip(n.Now, neighbour)*5/4)
	}
	return min(latency, maxLatency)
}

// LongestReplyTime returns the ReplyTime of a neighbour in the densest of neighbourhoods.
func (n *Node) LongestReplyTime(neighbour frame.NodeID) time.Duration {
	if n.RoundTrip == nil {
		return n.Slots(maxReplySlots)
	}
	return max(n.Latency(neighbour), HostLatency) + n.Slots(maxReplySlots)
}

// Fill overwrites bytes with random ones.
func (n *Node) Fill(bytes []byte) {
	_, _ = n.entropy.Read(bytes) // It never fails.
}

// FillSecret overwrites bytes with ones that nobody can guess.
func (n *Node) FillSecret(bytes []byte) {
	if _, err := io.ReadFull(n.Secrets, bytes); err != nil {
		panic(err) // Neither crypto/rand nor a simulation's generator ever fails.
	}
}

// NewSecret returns the bytes for a key.
func (n *Node) NewSecret() (secret [32]byte) {
	n.FillSecret(secret[:])
	return secret
}

// Encode signs a message, and returns its frame.
func (n *Node) Encode(message frame.Message) []byte {
	return n.Format.EncodeControl(n.Format.NewControl(n.Identity, message))
}

// RouteAround returns a route for a notice that passes neither the relay nor any convicted node.
func (n *Node) RouteAround(relay frame.NodeID, targets []frame.NodeID) frame.Tree {
	return n.Graph.Tree(n.Self(), targets, func(node frame.NodeID) bool { return node == relay || n.Ledger.Convicted(node) })
}

// RouteTo returns a route to one node around a relay, or else through it.
// An accused relay may be honest, and then the accusation still arrives.
func (n *Node) RouteTo(target, relay frame.NodeID) frame.Tree {
	if tree := n.RouteAround(relay, []frame.NodeID{target}); len(tree) > 0 {
		return tree
	}
	return n.Graph.Tree(n.Self(), []frame.NodeID{target}, n.Ledger.Convicted)
}

// Emit queues an event for the driver.
func (n *Node) Emit(e event.Event) { n.events = append(n.events, e) }

// Events returns what has happened since the last call.
func (n *Node) Events() []event.Event {
	events := n.events
	n.events = nil
	return events
}
