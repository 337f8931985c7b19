package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

const (
	megabyte  = 1_000_000
	smallMesh = 1_000
	largeMesh = 10_000
	// farEnd is the receiver's rank among the source's nearest nodes, which puts it some five hops away.
	farEnd = 60
)

// flow is a transfer for the simulator, under its default noise.
type flow struct {
	mesh     *topology.Mesh
	from, to int
}

// flowChoice is a flow as the flags name it.
type flowChoice struct{ topology, from, to string }

func (c flowChoice) load() (flow, error) {
	if c == (flowChoice{}) {
		return randomFlow(smallMesh), nil
	}
	if c.topology == "" {
		return flow{}, errors.New("--from and --to need a --topology")
	}
	mesh, err := topology.Load(c.topology)
	if err != nil {
		return flow{}, err
	}
	from, fromErr := mesh.Find(c.from)
	to, toErr := mesh.Find(c.to)
	return flow{mesh, from, to}, cmp.Or(fromErr, toErr)
}

// randomFlow returns the same flow whatever the size: the mesh is that many of
// the source's nearest nodes in one large mesh, numbered from the source outwards.
func randomFlow(size int) flow {
	whole := topology.Random(largeMesh, 1)
	neighbours := make([][]int, largeMesh)
	for _, link := range whole.Links {
		neighbours[link.From] = append(neighbours[link.From], link.To)
	}
	order, rank := []int{0}, map[int]int{0: 0}
	for i := 0; i < len(order); i++ {
		for _, next := range neighbours[order[i]] {
			if _, seen := rank[next]; !seen {
				rank[next], order = len(order), append(order, next)
			}
		}
	}
	mesh := &topology.Mesh{Names: whole.Names[:size]}
	for _, link := range whole.Links {
		if link.From, link.To = rank[link.From], rank[link.To]; max(link.From, link.To) < size {
			mesh.Links = append(mesh.Links, link)
		}
	}
	slices.SortFunc(mesh.Links, func(a, b topology.Link) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	return flow{mesh, 0, farEnd}
}

// simulation is one run, and what came of it.
type simulation struct {
	sim.Scenario
	result *sim.Result
	err    error
}

func (f flow) simulation(seed uint64, size int64) *simulation {
	return &simulation{Scenario: sim.Scenario{
		Mesh: f.mesh, Noise: must(noise.Parse(noise.Default)), Flows: []sim.Flow{sim.RandomFlow([]int{f.from}, []int{f.to}, size)},
		Defence: trust.Full, Alpha: alpha, CheckRate: 1, Seed: seed,
	}}
}

func (s *simulation) side() side {
	size := s.Flows[0].Sources[0].Size
	return side{fmt.Sprintf("sim of %d MB in a mesh of %d nodes", size/megabyte, len(s.Mesh.Names)), 1, func(pause func(float64)) {
		arrived := 0
		s.Progress = func(bytes int) {
			arrived += bytes
			pause(float64(arrived) / float64(size))
		}
		s.result, s.err = sim.Run(context.Background(), s.Scenario)
	}}
}

func (s *simulation) check() error {
	if s.err == nil && (!s.result.Intact || len(s.result.Convicted) > 0) {
		return fmt.Errorf("a clean run went wrong: %d convicted; %s", len(s.result.Convicted), s.result.Reason)
	}
	return s.err
}

// signatures counts those of a run. A frame that is repeated or passed on has no new one.
func (s *simulation) signatures() int {
	distinct, scenario := map[frame.Signature]bool{}, s.Scenario
	scenario.Observers = []sim.Observer{{Sent: func(_ time.Duration, _ int, wire []byte) {
		if data := frametest.Data(format, wire); data != nil {
			distinct[data.Signature] = true
		} else {
			distinct[must(format.DecodeControl(wire)).Signature] = true
		}
	}}}
	_, _ = sim.Run(context.Background(), scenario) // the timed run fails in the same way, and is checked
	return len(distinct)
}

// signaturesRound takes the least that frames can need: each signature made once, and verified once for all who hear it.
func (f flow) signaturesRound(verifiedBy string, verify verifier) func(*rand.Rand) *round {
	return func(random *rand.Rand) *round {
		s := f.simulation(random.Uint64(), 2*megabyte)
		signatures, checkSignatures := signAndVerify(random, "making a signature, and verifying it with "+verifiedBy, verify, 8192)
		r := &round{numerator: s.side(), denominator: signatures}
		r.numerator.what += ", for each signature in it"
		r.check = func() error {
			r.numerator.count = s.signatures() // only now, since this run would leave tables for the timed one
			return errors.Join(s.check(), checkSignatures())
		}
		return r
	}
}

func (f flow) tenfoldRound(random *rand.Rand) *round {
	large, small := f.simulation(random.Uint64(), 10*megabyte), f.simulation(random.Uint64(), megabyte)
	return &round{large.side(), small.side(), func() error { return errors.Join(large.check(), small.check()) }}
}

// meshRound leaves in the time for working out every link's delivery ratios, but not for parsing a file.
func meshRound(random *rand.Rand) *round {
	// Separate seeds give separate keys, so that neither run finds the other's tables.
	large, small := randomFlow(largeMesh).simulation(random.Uint64(), 2*megabyte), randomFlow(smallMesh).simulation(random.Uint64(), 2*megabyte)
	return &round{large.side(), small.side(), func() error {
		if err := errors.Join(large.check(), small.check()); err != nil {
			return err
		}
		if !slices.Equal(large.result.Forwarders, small.result.Forwarders) {
			return errors.New("the flow took another way in the larger mesh")
		}
		return nil
	}}
}
