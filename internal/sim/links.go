package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

const (
	probes = 200 // damaged frames from which a link's delivery ratios are measured
	// Bit error rates within 5% of each other share one measurement.
	berStepsPerE = 20
)

// links is the mesh as it is now.
type links struct {
	out     [][]topology.Link // by sender, sorted by To
	outside []bool            // within earshot, and without a key
	absent  []bool            // not in the mesh yet
	graph   route.Graph       // the true delivery ratios, which nodes on the ideal medium are told
	noise   *noise.Noise      // the one that the nodes measured under
	format  *frame.Format
	// repaired holds the shares of damaged frames that are still of use, by bit error rate.
	repaired map[int]route.Link
}

func newLinks(s *Scenario, format *frame.Format) *links {
	nodes := len(s.Mesh.Names)
	l := &links{
		out: make([][]topology.Link, nodes), absent: make([]bool, nodes), outside: make([]bool, nodes), graph: make(route.Graph, nodes),
		noise: s.Noise, format: format, repaired: make(map[int]route.Link),
	}
	for _, link := range s.Mesh.Links {
		l.out[link.From] = append(l.out[link.From], link)
	}
	mentioned := make(map[int]bool)
	for _, change := range s.Changes {
		for _, node := range change.Fail {
			mentioned[node] = true
		}
		for _, node := range change.Join {
			l.absent[node] = l.absent[node] || !mentioned[node]
		}
	}
	for _, a := range s.Adversaries {
		l.outside[a.Node] = l.outside[a.Node] || a.Spec.Place() == adversary.Outside
	}
	l.publish()
	return l
}

func (l *links) set(link topology.Link) {
	out := l.out[link.From]
	if i, found := slices.BinarySearchFunc(out, link, func(a, b topology.Link) int { return cmp.Compare(a.To, b.To) }); found {
		out[i] = link
	} else {
		l.out[link.From] = slices.Insert(out, i, link)
	}
}

// isolate removes all the links of a node.
func (l *links) isolate(node int) {
	l.out[node] = nil
	for from := range l.out {
		l.out[from] = slices.DeleteFunc(l.out[from], func(link topology.Link) bool { return link.To == node })
	}
}

// publish brings the graph up to date.
func (l *links) publish() {
	for from, out := range l.out {
		l.graph[from] = nil
		for _, link := range out {
			if l.absent[from] || l.absent[link.To] || l.outside[from] || l.outside[link.To] {
				continue
			}
			share, clean := l.measure(link), link.Quality
			l.graph[from] = append(l.graph[from], route.Link{
				To:      frame.NodeID(link.To),
				Data:    clean + float64((1-clean)*share.Data),
				Control: clean + float64((1-clean)*share.Control),
			})
		}
	}
}

// measure sends probes through the noise, and counts the packets and the headers that survive.
func (l *links) measure(link topology.Link) route.Link {
	if l.format.Lean() {
		return route.Link{}
	}
	step := int(max(math.Round(berStepsPerE*math.Log(l.noise.BER(link))), -1000))
	if share, known := l.repaired[step]; known {
		return share
	}
	link.Quality, link.BER, link.HasBER = 0, math.Exp(float64(step)/berStepsPerE), true
	probe := &frame.Data{Packet: make(frame.Packet, l.format.PacketSize())}
	l.format.Commit(probe, nil)
	wire := l.format.Encode(probe)
	random := rand.New(rand.NewPCG(0, 0))
	var headers, packets float64
	for range probes {
		var heard frame.Heard
		if l.format.Parse(&heard, l.noise.Cross(random, link, wire)) != nil {
			continue
		}
		headers++
		if _, exact := heard.Packet(nil); exact {
			packets++
		}
	}
	l.repaired[step] = route.Link{Data: packets / probes, Control: headers / probes}
	return l.repaired[step]
}

// checkPaths refuses a flow that could not arrive even if every node were honest.
func (l *links) checkPaths(names []string, flow Flow) error {
	for _, source := range flow.Sources {
		for _, receiver := range flow.Receivers {
			if !l.graph.Joins(frame.NodeID(source.Node), frame.NodeID(receiver), route.Nobody) {
				return fmt.Errorf("no path from %s to %s: %s", names[source.Node], names[receiver], l.whyNoPath(source.Node, receiver))
			}
		}
	}
	return nil
}

func (l *links) whyNoPath(source, receiver int) string {
	reached := map[int]bool{source: true}
	for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
		for _, link := range l.graph[queue[0]] {
			if !reached[int(link.To)] {
				reached[int(link.To)], queue = true, append(queue, int(link.To))
			}
		}
	}
	if !reached[receiver] {
		return "no chain of radio links joins them"
	}
	return fmt.Sprintf("a path has at most %d nodes, and each hop has to deliver 1%% of its frames and be heard on the way back;\n"+
		"where frames arrive damaged, --parity lets nodes repair them", frame.MaxMembers)
}
