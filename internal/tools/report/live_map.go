package report

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/node"
)

func (v NodeView) meshMap() *meshMap {
	s := v.sketch()
	// A flow's plan may name a node that has since left the roster.
	known := func(names ...string) (nodes []int) {
		for _, name := range names {
			if at, found := slices.BinarySearch(s.names, name); found {
				nodes = append(nodes, at)
			}
		}
		return nodes
	}
	draw := func(kind string, path ...string) {
		if len(known(path...)) == len(path) {
			s.lines = append(s.lines, line{always, kind, s.hops([][]string{path})})
		}
	}
	s.mark("self", always, known(v.Status.Node)...)
	s.mark("convicted", always, known(judged(v.Status.Convicted)...)...)
	s.mark("avoided", always, known(judged(v.Status.Avoided)...)...)
	s.mark("unreachable", always, known(v.outOfReach()...)...)
	for _, flow := range v.Status.Flows {
		kind := "past"
		if !flow.Ended {
			kind = "route"
			if flow.From != v.Status.Node {
				s.mark("source", always, known(flow.From)...)
			}
			s.mark("receiver", always, known(slices.DeleteFunc(slices.Clone(flow.To), func(name string) bool { return name == v.Status.Node })...)...)
			s.mark("helper", always, known(flow.Helpers()...)...)
		}
		for _, path := range flow.Paths {
			draw(kind, path...)
		}
	}
	for _, suspect := range v.Status.Suspects {
		draw("suspect", suspect.From, suspect.To)
	}
	for _, link := range v.Status.Links {
		if ends := known(link.From, link.To); len(ends) == 2 {
			s.links = append(s.links, topology.Link{From: ends[0], To: ends[1], Quality: link.Quality})
		}
	}
	s.noteQualities()
	m := s.finish()
	m.Graded = true
	return m
}

// sketch has every node of the roster. A host name follows the name, which the rest of the page and the proofs use.
func (v NodeView) sketch() *sketch {
	s := &sketch{notes: make(map[int]string), unlinked: true}
	for _, member := range slices.SortedFunc(slices.Values(v.Status.Nodes), func(a, b node.Member) int { return strings.Compare(a.Node, b.Node) }) {
		label := member.Node
		if member.HostName != "" {
			label += " · " + member.HostName
		}
		s.names, s.labels = append(s.names, member.Node), append(s.labels, label)
	}
	return s
}

// noteQualities tells, for each node, how well its neighbours hear it.
func (s *sketch) noteQualities() {
	hearers := make(map[int][]string)
	for _, link := range s.links {
		hearers[link.From] = append(hearers[link.From], fmt.Sprintf("%s at %s", percent(link.Quality), s.names[link.To]))
	}
	for sender, shares := range hearers {
		s.notes[sender] = "Its frames arrive whole: " + listed(shares) + "."
	}
}
