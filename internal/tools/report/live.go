package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node"
)

// UpdatePath is where a live page asks its server for what [Page.WriteUpdate] writes.
const UpdatePath = "/update"

const namesInHeadline = 4 // in one state; more are only counted

// NodeView is all that is known of a running node.
type NodeView struct {
	Status  node.Status             // the last that it gave
	At      time.Time               // at which it gave that, or zero if it never has
	Failure error                   // why it gives none now
	Rates   []Rate                  // the oldest first
	Proofs  map[string]CheckedProof // by the name of the convicted node
	Roster  string                  // the file's path
}

// Live returns the page of a running node. It always has the same sections, so that an open page can replace each in its place.
func Live(v NodeView) *Page {
	picture := v.meshMap()
	p := &Page{kind: "live map", live: true, stale: v.Failure != nil, drawings: drawings{Map: picture, Traffic: newTrafficChart(v.Rates)}}
	p.sections = []section{
		v.warnings(picture.omitted), {Title: "The mesh", Map: true}, {Title: "Traffic at this node", Traffic: true, Narrow: true},
		v.flows(), v.verdicts(), v.suspects(), v.neighbours(),
	}
	if v.At.IsZero() {
		p.headline, p.summary = "Waiting for the node", "This page fills in when it answers."
		if v.Failure != nil {
			p.summary = sentence(v.Failure.Error()) + " " + p.summary
		}
		for i := range p.sections {
			p.sections[i].Hidden = true
		}
		return p
	}
	p.kind, p.headline, p.facts = "the mesh as "+v.Status.Node+" knows it", v.headline(), v.facts()
	p.summary = fmt.Sprintf("At %s, %s had been up for %v.", timeOfDay(v.At), v.Status.Node, v.At.Sub(v.Status.Started).Truncate(time.Second))
	if v.Failure != nil {
		p.summary = fmt.Sprintf("%s The page shows its last answer, from %s.", sentence(v.Failure.Error()), timeOfDay(v.At))
	}
	return p
}

func timeOfDay(at time.Time) string { return at.Format("15:04:05 MST") }

// sentence gives a message of the node's a capital and a full stop, unless it starts with a name or a path.
func sentence(message string) string {
	if rest, plain := strings.CutPrefix(message, "the "); plain {
		message = "The " + rest
	}
	return strings.TrimSuffix(message, ".") + "."
}

func (v NodeView) headline() string {
	are := func(names []string, state string) string {
		switch {
		case len(names) == 1:
			return names[0] + " is " + state
		case len(names) > namesInHeadline:
			return counted(len(names), "node") + " are " + state
		}
		return listed(names) + " are " + state
	}
	var news []string
	if convicted := judged(v.Status.Convicted); len(convicted) > 0 {
		news = append(news, are(convicted, "convicted"))
	}
	if avoided := judged(v.Status.Avoided); len(avoided) > 0 {
		news = append(news, are(avoided, "avoided"))
	}
	if len(v.Status.Suspects) > 0 {
		news = append(news, counted(len(v.Status.Suspects), "suspect link"))
	}
	if lost := v.outOfReach(); len(lost) > 0 {
		news = append(news, are(lost, "out of reach"))
	}
	switch {
	case v.Failure != nil:
		return v.Status.Node + " does not answer"
	case len(news) > 0:
		return strings.Join(news, "; ")
	}
	return v.Status.Node + " reaches " + counted(len(v.Status.Reachable), "node") + ", and nobody is convicted"
}

func judged(verdicts []node.Verdict) (names []string) {
	for _, verdict := range verdicts {
		names = append(names, verdict.Node)
	}
	return names
}

// outOfReach returns the nodes to which there is no path, apart from the convicted ones.
func (v NodeView) outOfReach() (names []string) {
	explained := make(map[string]bool)
	for _, name := range slices.Concat([]string{v.Status.Node}, v.Status.Reachable, judged(v.Status.Convicted)) {
		explained[name] = true
	}
	for _, member := range v.Status.Nodes {
		if !explained[member.Node] {
			names = append(names, member.Node)
		}
	}
	return names
}

func (v NodeView) facts() []fact {
	status, ended := v.Status, 0
	for _, flow := range status.Flows {
		if flow.Ended {
			ended++
		}
	}
	return []fact{
		{"Nodes in reach", grouped(len(status.Reachable)) + " of " + grouped(max(len(status.Nodes)-1, len(status.Reachable))), counted(len(status.Neighbours), "neighbour")},
		{"Flows running", grouped(len(status.Flows) - ended), grouped(ended) + " lately ended"},
		{"Sent in all", size(status.Traffic.BytesSent), size(status.Traffic.BytesHeard) + " heard"},
		{"Convicted", grouped(len(status.Convicted)), grouped(len(status.Avoided)) + " avoided, " + counted(len(v.Status.Suspects), "suspect link")},
	}
}

func (v NodeView) warnings(notDrawn string) section {
	var items []string
	for _, fault := range v.Status.Faults {
		items = append(items, "A fault of this node: "+fault)
	}
	for _, warning := range v.Status.Warnings {
		items = append(items, sentence(warning))
	}
	if v.Status.Nodes == nil {
		items = append(items, "The running node does not tell its links, routes or traffic. Restart it with this version of awdog.")
	}
	if notDrawn != "" {
		items = append(items, notDrawn)
	}
	return section{Title: "Warnings", Alert: true, Items: items, Hidden: len(items) == 0}
}

func (v NodeView) flows() section {
	s := section{Title: "Flows", Narrow: true}
	var running, ended []string
	for _, flow := range v.Status.Flows {
		ends := flow.From + " to " + listed(flow.To)
		switch {
		case flow.Ended:
			ended = append(ended, ends+", ended\n"+flow.Route())
		case flow.Name != "":
			running = append(running, fmt.Sprintf("%s, %s, %s so far\n%s", ends, input.Quote(flow.Name), size(flow.Bytes), flow.Route()))
		default:
			running = append(running, fmt.Sprintf("%s, %s so far\n%s", ends, counted(flow.Generations, "generation"), flow.Route()))
		}
	}
	s.Items = slices.Concat(running, ended[:min(len(ended), itemsInSight)])
	if more := len(ended) - itemsInSight; more > 0 {
		s.Note = grouped(more) + " more have ended."
	}
	if len(s.Items) == 0 {
		s.Intro = "None. A node knows only the flows that it takes part in."
	}
	return s
}

func (v NodeView) suspects() section {
	s := section{Title: "Suspects", Hidden: len(v.Status.Suspects) == 0, Intro: "These links lost far more data than their quality explains. That convicts nobody, since either end or the air between them may be at fault."}
	for _, suspect := range v.Status.Suspects {
		s.Items = append(s.Items, fmt.Sprintf("%s > %s: %s", suspect.From, suspect.To, suspect.Detail))
	}
	return s
}

func (v NodeView) neighbours() section {
	s := section{Title: "Neighbours"}
	if len(v.Status.Neighbours) == 0 {
		s.Intro = "None. This node hears no other that hears it too."
		return s
	}
	s.Table = &table{Header: []string{"Node", "In", "Out", "Rating", "Watchdog"}}
	for _, n := range v.Status.Neighbours {
		name := n.Node
		if n.Via != "" {
			name += ", via " + n.Via
		}
		s.Table.Rows = append(s.Table.Rows, []string{
			name, percent(n.QualityIn), percent(n.QualityOut), fmt.Sprintf("%.2f", n.Rating), counted(n.CheckedFrames, "frame") + " checked",
		})
	}
	s.Note = "In and Out are the shares of frames that arrive whole, from the neighbour and at it. A rating is 1 for a trusted neighbour, lower after stalls, and 0 after a verdict."
	return s
}
