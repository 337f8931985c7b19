// Package sim runs stations over a simulated medium. On the shared medium they learn nothing but
// the roster, except through frames. On the ideal one they are also told the qualities of the links.
package sim

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// MaxFlows is the most flows in one run, and MaxIPStreams the most streams over IP beside those.
const (
	MaxFlows     = 16
	MaxIPStreams = 1000
)

// Medium is how frames get from node to node.
type Medium uint8

// The media.
const (
	Ideal  Medium = iota // nodes take turns, nothing collides, and all know the links
	Shared               // one radio channel, on which nodes measure their own links
)

var mediumNames = []string{"ideal", "shared"}

// ParseMedium returns the medium with the given name.
func ParseMedium(name string) (Medium, error) {
	if i := slices.Index(mediumNames, strings.ToLower(name)); i >= 0 {
		return Medium(i), nil
	}
	return 0, fmt.Errorf("no medium is called %q; choose ideal or shared", name)
}

func (m Medium) String() string { return mediumNames[m] }

// Scenario is everything that decides a run. Nodes are indices into Mesh.Names.
type Scenario struct {
	Mesh        *topology.Mesh
	Noise       *noise.Noise
	Medium      Medium
	Bitrate     float64 // of the shared medium, in bit/s; 0 means the default
	Rate        int64   // of each node on the shared medium; 0 means the one that awdog init writes
	Flows       []Flow
	Streams     []Stream
	Adversaries []Adversary
	Changes     []Change

	Defence   trust.Defence
	Alpha     float64
	CheckRate float64
	Frames    frame.Options
	Seed      uint64
	// SignatureTime is what each node believes of its processor, as in station.Config. Signatures still take no time.
	SignatureTime time.Duration

	// Linger runs on after the flows, until proofs have spread through the whole mesh.
	Linger bool
	// Progress, if set, is told of each piece of data that a receiver hands over.
	Progress  func(bytes int)
	Observers []Observer
}

// Flow is one transfer. Each receiver gets the data of every source.
type Flow struct {
	Sources   []Source
	Receivers []int
	Start     time.Duration
}

// Source is a node and what it sends.
type Source struct {
	Node int
	Size int64     // of the random data, or of Data if that is known
	Data io.Reader // nil for random data
	Out  io.Writer // gets what the first receiver hands over; may be nil
}

// Adversary is a node and one way in which it misbehaves.
type Adversary struct {
	Node int
	Spec adversary.Spec
}

// Change is something that happens to the mesh during a run.
type Change struct {
	At    time.Duration
	Fail  []int           // they go silent, and nobody is told
	Join  []int           // they come back; one that has not failed before was absent until now
	Move  []int           // they lose all their links, before Links gives them new ones
	Links []topology.Link // new or changed; only on the ideal medium are the nodes told
	Noise *noise.Noise    // nobody is told
}

// RandomFlow returns a flow in which each source sends size random bytes.
func RandomFlow(sources, receivers []int, size int64) Flow {
	flow := Flow{Receivers: receivers}
	for _, node := range sources {
		flow.Sources = append(flow.Sources, Source{Node: node, Size: size})
	}
	return flow
}

func (f *Flow) ends() []int {
	var ends []int
	for _, source := range f.Sources {
		ends = append(ends, source.Node)
	}
	return append(ends, f.Receivers...)
}

// AllFlows returns the flows, and then one with the ends of each stream.
func (s *Scenario) AllFlows() []Flow {
	flows := slices.Clone(s.Flows)
	for _, stream := range s.Streams {
		flows = append(flows, stream.asFlow())
	}
	return flows
}

func (s *Scenario) validate() error {
	flows := s.AllFlows()
	overIP := len(slices.DeleteFunc(slices.Clone(s.Streams), func(stream Stream) bool { return !stream.IP }))
	switch {
	case len(flows) == 0 || len(flows)-overIP > MaxFlows:
		return fmt.Errorf("%d flows; a run has from 1 to %d, streams included", len(flows)-overIP, MaxFlows)
	case overIP > MaxIPStreams:
		return fmt.Errorf("%d streams over IP; the limit is %d", overIP, MaxIPStreams)
	case !(s.Alpha > 0 && s.Alpha < 1):
		return fmt.Errorf("alpha is %v, and must be above 0 and below 1", s.Alpha)
	case !(s.CheckRate >= 0 && s.CheckRate <= 1):
		return fmt.Errorf("the check rate is %v, and must be from 0 to 1", s.CheckRate)
	}
	for _, stream := range s.Streams {
		if err := stream.validate(); err != nil {
			return err
		}
	}
	for _, flow := range flows {
		if err := s.validateFlow(flow); err != nil {
			return err
		}
	}
	for _, a := range s.Adversaries {
		if err := s.validateAdversary(a); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) validateAdversary(a Adversary) error {
	name := s.Mesh.Names[a.Node]
	isEnd := func(f Flow) bool { return slices.Contains(f.ends(), a.Node) }
	receives := func(f Flow) bool { return slices.Contains(f.Receivers, a.Node) }
	switch a.Spec.Place() {
	case adversary.Relay:
		if !slices.ContainsFunc(s.AllFlows(), func(f Flow) bool { return !isEnd(f) }) {
			return fmt.Errorf("%s is a source or a receiver, and the adversary %s has to be a relay", name, a.Spec)
		}
	case adversary.Receiver:
		if !slices.ContainsFunc(s.AllFlows(), receives) {
			return fmt.Errorf("%s is no receiver, and the adversary %s has to be one", name, a.Spec)
		}
		// A lead waits for a lone receiver that is busy for as long as that one likes.
		if slices.ContainsFunc(s.AllFlows(), func(f Flow) bool { return receives(f) && len(f.Receivers) == 1 }) {
			return fmt.Errorf("%s is a flow's only receiver, and the adversary %s needs another to hold up", name, a.Spec)
		}
	case adversary.Outside:
		if slices.ContainsFunc(s.AllFlows(), isEnd) {
			return fmt.Errorf("%s is a source or a receiver, and the adversary %s has no key to be one", name, a.Spec)
		}
	}
	return nil
}

func (s *Scenario) validateFlow(flow Flow) error {
	switch {
	case len(flow.Sources) == 0 || len(flow.Receivers) == 0:
		return errors.New("a flow needs a source and a receiver")
	case len(flow.Sources) > frame.MaxSources:
		return fmt.Errorf("%d sources; a flow has at most %d", len(flow.Sources), frame.MaxSources)
	case len(flow.Receivers) > frame.MaxLanes:
		return fmt.Errorf("%d receivers; a flow has at most %d", len(flow.Receivers), frame.MaxLanes)
	}
	ends := flow.ends()
	for i, node := range ends {
		if slices.Contains(ends[:i], node) {
			return fmt.Errorf("%s is named twice among the sources and receivers of one flow", s.Mesh.Names[node])
		}
	}
	return nil
}
