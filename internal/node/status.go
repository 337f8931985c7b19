package node

import (
	"context"
	"encoding/hex"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

const statusVersion = 1

// Status is a node's view of the mesh. Its JSON is what awdog status --json prints.
type Status struct {
	Version int       `json:"version"`
	Node    string    `json:"node"`
	Started time.Time `json:"started"`
	Frames  int       `json:"frames"` // their version, which is that of the roster in force
	// NextRoster is the time from which another roster holds, if the node is waiting for one.
	NextRoster time.Time   `json:"next_roster,omitzero"`
	Faults     []string    `json:"faults"`   // what is wrong with the node itself
	Warnings   []string    `json:"warnings"` // what else may keep data from arriving
	Neighbours []Neighbour `json:"neighbours"`
	Reachable  []string    `json:"reachable"` // the nodes to which it has a path
	Flows      []Flow      `json:"flows"`
	Convicted  []Verdict   `json:"convicted"` // by a proof
	Avoided    []Verdict   `json:"avoided"`   // by this node, without one
	Suspects   []Suspect   `json:"suspects"`

	Nodes   []Member   `json:"nodes"` // all of the roster
	Links   []MeshLink `json:"links"` // of the part of the mesh that this node is in
	Traffic Traffic    `json:"traffic"`

	Addresses []string `json:"addresses"` // the node's own, in IP
	Packets   Packets  `json:"packets"`
}

// Neighbour is a node that hears this one, and is heard by it.
type Neighbour struct {
	Node          string  `json:"node"`
	QualityIn     float64 `json:"quality_in"`  // the share of its frames that arrive here whole, at the basic rate
	QualityOut    float64 `json:"quality_out"` // the share of this node's that arrive there
	Rating        float64 `json:"rating"`      // 1 for trusted, lower after stalls, 0 for convicted or avoided
	CheckedFrames int     `json:"checked_frames"`
	// Via is how data goes there, such as "wlan0 at 24Mbit/s", if the node has a choice. A watcher may make it go slower.
	Via string `json:"via,omitempty"`
}

// Flow is a transfer or a stream that this node takes part in, or lately did.
type Flow struct {
	ID          string   `json:"id"`
	From        string   `json:"from"`
	To          []string `json:"to"`
	Members     []string `json:"members"`     // under the current plan, a receiver first
	Mode        string   `json:"mode"`        // spread, single or plain
	Generations int64    `json:"generations"` // confirmed so far
	Ended       bool     `json:"ended"`
	// Name and Bytes are known at its ends, while it runs. The sender chose the name.
	Name  string `json:"name,omitempty"`
	Bytes int64  `json:"bytes,omitempty"`
	// Paths has the best path to each receiver that the plan still serves, from the source to that receiver.
	// Members that are on none of them forward what they overhear.
	Paths [][]string `json:"paths"`
}

// Verdict is what a node holds against another.
type Verdict struct {
	Node     string `json:"node"`
	By       string `json:"by"`       // who found it out
	Evidence string `json:"evidence"` // "proof", or else the grounds for avoiding it
	Detail   string `json:"detail"`   // the same in words
	// PollutedFrames is how many frames the evidence shows to be polluted. Only a simulation knows of all.
	PollutedFrames int       `json:"polluted_frames"`
	Time           time.Time `json:"time,omitzero"`   // at which this node learnt of the proof
	Proof          string    `json:"proof,omitempty"` // a file for awdog verify
}

// Suspect is a link that lost far more data than its measured quality explains. Either end may be
// at fault, or the air between them, so it is never a conviction. It fades within minutes.
type Suspect struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Detail string `json:"detail"` // what did not cross it
}

// Status returns what the node knows now.
func (n *Node) Status(ctx context.Context) (status Status, err error) {
	err = n.do(ctx, func() { status = n.status() })
	return status, err
}

func (n *Node) status() Status {
	status := Status{
		Version: statusVersion, Node: n.self.Name, Started: n.started.UTC().Truncate(time.Second), Faults: n.faults.list(),
		Neighbours: n.neighbours(), Reachable: n.members.names(n.station.Reachable()), Flows: n.flows(),
		Convicted: []Verdict{}, Avoided: []Verdict{}, Suspects: []Suspect{}, Warnings: n.warnings.list(time.Now()),
	}
	for _, s := range n.station.Suspects(n.now()) {
		status.Suspects = append(status.Suspects, Suspect{n.members.Name(s.From), n.members.Name(s.To), s.Detail})
	}
	if status.Frames = n.members.Frames.Version; n.nextRoster != nil {
		status.NextRoster = n.nextRoster.ValidFrom
	}
	slices.Sort(status.Reachable)
	status.Addresses, status.Packets = n.addresses(n.self.ID), n.counters.packets()
	status.Nodes, status.Links, status.Traffic = n.nodes(), n.meshLinks(), n.counters.traffic()
	for _, member := range n.members.Members {
		if v := n.verdicts[member.ID]; v != nil {
			verdict := event.Convicted{Proof: v.Proof, Lie: v.lie}
			status.Convicted = append(status.Convicted, Verdict{
				Node: member.Name, By: n.members.Name(v.Proof.Finder), Evidence: verdict.Evidence(), Detail: verdict.Detail(),
				PollutedFrames: 1, Time: v.At, Proof: v.file, // a proof is about one frame
			})
		} else if grounds, avoided := n.station.Avoids(member.ID); avoided {
			status.Avoided = append(status.Avoided, Verdict{
				Node: member.Name, By: n.self.Name, Evidence: grounds.String(), Detail: event.Avoided{Grounds: grounds}.Detail(),
			})
		}
	}
	return status
}

func round(share float64) float64 { return math.Round(share*100) / 100 }

func (n *Node) quality(from, to frame.NodeID) float64 { return round(n.station.Quality(from, to)) }

func (n *Node) neighbours() []Neighbour {
	neighbours, checks := []Neighbour{}, maps.Collect(n.station.Checks())
	for _, link := range n.station.Graph().From(n.self.ID) {
		neighbours = append(neighbours, Neighbour{
			Node: n.members.Name(link.To), QualityIn: n.quality(link.To, n.self.ID), QualityOut: n.quality(n.self.ID, link.To),
			Rating: round(n.station.Rating(n.now(), link.To)), CheckedFrames: checks[link.To], Via: n.describeBearer(link.To),
		})
	}
	return neighbours
}

func (n *Node) flows() []Flow {
	flows := []Flow{}
	for _, summary := range n.station.Flows() {
		plan, id := summary.Plan, summary.Plan.Flow.ID()
		flow := Flow{
			ID: hex.EncodeToString(id[:]), From: n.members.Name(plan.Flow.Lead()), To: n.members.names(plan.Flow.Receivers),
			Members: n.members.names(plan.Members()), Mode: plan.Mode.String(), Generations: int64(summary.Confirmed), Ended: summary.Over,
			Paths: n.paths(plan),
		}
		if out := summary.Outgoing; out != nil {
			flow.Name, flow.Bytes = out.Name, out.Bytes
		} else if in := n.incoming[id]; in != nil {
			flow.Name, flow.Bytes = in.name, in.bytes
		}
		flows = append(flows, flow)
	}
	slices.SortFunc(flows, func(a, b Flow) int { return strings.Compare(a.ID, b.ID) })
	return flows
}
