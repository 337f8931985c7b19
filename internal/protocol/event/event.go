// Package event is what a station tells its driver.
package event

import (
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Event is something that a station's driver should know: one of the types in this package.
type Event interface{ event() }

// Delivered is the next piece of a source's data, at a receiver. The driver
// answers each with the station's Confirm.
type Delivered struct {
	Flow   frame.FlowID
	Source frame.NodeID
	Data   []byte
	Last   bool
}

// Convicted is a verdict, reached here or learnt from By.
type Convicted struct {
	Relay, By frame.NodeID
	Proof     *frame.Proof // nil for a verdict by inference
	Lie       trust.Lie
}

// Evidence returns "proof" or "inference".
func (c Convicted) Evidence() string {
	if c.Proof == nil {
		return frame.Inference.String()
	}
	return "proof"
}

// Detail says in words what the relay did.
func (c Convicted) Detail() string {
	if c.Proof == nil {
		return Avoided{Grounds: frame.Inference}.Detail()
	}
	return c.Lie.String()
}

// Avoided means that this node refuses for a while to work with a relay, on grounds that it cannot prove.
type Avoided struct {
	Relay   frame.NodeID
	Grounds frame.Grounds
}

// Detail says in words what the relay did.
func (a Avoided) Detail() string {
	return map[frame.Grounds]string{
		frame.Inference:  "its frames are further from the mix of its inputs than noise explains",
		frame.NeverSent:  "it cited a frame that was never sent",
		frame.Unanswered: "it did not show the frames that it cited",
		frame.Slander:    "it signed a false proof, or a flood of accusations",
		frame.Altered:    "it forwarded other bytes than it was sent",
	}[a.Grounds]
}

// Challenged means that this node asked a relay to show its inputs.
type Challenged struct {
	Relay   frame.NodeID
	Alarmed bool // by inference, rather than by a hunt
}

// Cleared means that a relay's answer to a challenge showed no lie.
type Cleared struct {
	Relay frame.NodeID
}

// Planned is a new plan, at the lead.
type Planned struct {
	Plan  *frame.Plan
	Cause Cause
}

// Finished means, at the lead, that every receiver left in the plan has confirmed all the data.
type Finished struct {
	Flow frame.FlowID
}

// Abandoned means that the lead has given up on a receiver.
type Abandoned struct {
	Flow     frame.FlowID
	Receiver frame.NodeID
	Cause    Cause
	Refusal  frame.Refusal
}

// Joined means that the node has begun to take part in a flow.
type Joined struct {
	Flow frame.Flow
}

// Lost means, at a receiver, that the rest of a flow will not come.
type Lost struct {
	Flow frame.FlowID
}

// Linked means that a node has become a neighbour.
type Linked struct {
	Neighbour frame.NodeID
}

// Unlinked means that a node is a neighbour no longer.
type Unlinked struct {
	Neighbour frame.NodeID
}

// Renumbered means that the mesh remembers a later start of this node than the node did,
// so that it has moved on to Start. The driver stores that before another frame leaves.
type Renumbered struct {
	Start uint32
}

// Impersonated means that another node runs with this one's key, and that the mesh ignores this one.
type Impersonated struct{}

// StreamFlowEnded means that one of a stream's flows is over. The next datagram opens another.
type StreamFlowEnded struct {
	Stream string
	// Failed means that no receiver has confirmed the flow. Err or Abandoned says why.
	Failed    bool
	Err       error
	Abandoned []Abandoned
}

// Expired means that some datagrams waited at their source for too long, and were dropped.
type Expired struct {
	Stream    string
	Datagrams int
}

// Packets is some whole IP packets that a node has sent to this one, each behind its length.
// Nothing is checked yet but who sent them. The driver need not confirm them.
type Packets struct {
	From frame.NodeID
	Data []byte
}

// PacketsDropped means that some IP packets were dropped at their source, since the mesh did not take them in time.
type PacketsDropped struct {
	Packets int
}

func (Packets) event()         {}
func (PacketsDropped) event()  {}
func (Expired) event()         {}
func (Linked) event()          {}
func (Unlinked) event()        {}
func (Renumbered) event()      {}
func (Impersonated) event()    {}
func (StreamFlowEnded) event() {}
func (Delivered) event()       {}
func (Convicted) event()       {}
func (Avoided) event()         {}
func (Challenged) event()      {}
func (Cleared) event()         {}
func (Planned) event()         {}
func (Finished) event()        {}
func (Abandoned) event()       {}
func (Joined) event()          {}
func (Lost) event()            {}

// Cause is why a lead made a plan, or gave up.
type Cause string

// The causes.
const (
	Start      Cause = "start"
	Conviction Cause = "conviction"
	Dispute    Cause = "dispute"
	Pollution  Cause = "pollution" // a generation decoded to what its source did not seal
	Stall      Cause = "stall"
	LinkDown   Cause = "link down" // the ends of a link on the path no longer hear each other
	Slow       Cause = "slow"      // the flow got far less than its links should carry
	Busy       Cause = "busy"      // a receiver read nothing for the grace, while others shared the flow
	Recovery   Cause = "recovery"  // the flow has run well since a stall
	Shortcut   Cause = "shortcut"  // the links have changed, and another path takes far less air
	Refused    Cause = "refused"   // by the receiver
	NoPath     Cause = "no path"
)
