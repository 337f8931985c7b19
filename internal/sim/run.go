package sim

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

// run is a scenario under way.
type run struct {
	Scenario
	format *frame.Format
	roster *roster
	links  *links
	noise  *noise.Noise
	random *rand.Rand
	gang   adversary.Gang

	now      time.Duration
	round    int
	stations []*station
	queue    []*station // those that will want the medium, in the order of their turns
	touched  []*station // in this round
	sending  []transmission
	damaged  [frame.Size]byte // room for what one station hears

	transfers []*transfer
	result    Result
}

// Run simulates a scenario until its flows have ended and the nodes have settled. An error
// means that it could not be run; data that does not arrive is a result.
func Run(ctx context.Context, scenario Scenario) (*Result, error) {
	r, err := newRun(scenario)
	if err != nil {
		return nil, err
	}
	for {
		if err := cmp.Or(ctx.Err(), r.applyDue(), r.settle()); err != nil {
			return nil, err
		}
		next := min(r.nextWake(), r.nextChange())
		if next == engine.Never || next > r.now && !r.Linger && r.nextChange() == engine.Never && !slices.ContainsFunc(r.queue, (*station).busy) {
			return r.finish(), nil
		}
		if next > r.now {
			r.now = next
			continue
		}
		r.broadcast(r.contend())
	}
}

func newRun(s Scenario) (*run, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	format, err := frame.NewFormat(s.Frames)
	if err != nil {
		return nil, err
	}
	s.Changes = slices.SortedStableFunc(slices.Values(s.Changes), func(a, b Change) int { return cmp.Compare(a.At, b.At) })
	r := &run{
		Scenario: s,
		format:   format,
		roster:   newRoster(s.Seed, len(s.Mesh.Names)),
		links:    newLinks(&s, format),
		noise:    s.Noise,
		random:   rand.New(rand.NewChaCha8(derive(s.Seed, "medium", 0))),
		stations: make([]*station, len(s.Mesh.Names)),
		// Empty lists print as [], which is easier on programs than null.
		result: Result{Forwarders: []string{}, Convicted: []Verdict{}, Avoided: []Verdict{}, Watches: []Watch{}, Adversaries: []Culprit{}, Plans: []Plan{}},
	}
	for i, flow := range s.Flows {
		if len(s.Changes) == 0 || flow.Start < s.Changes[0].At {
			if err := r.links.checkPaths(s.Mesh.Names, flow); err != nil {
				return nil, err
			}
		}
		r.transfers = append(r.transfers, r.newTransfer(i))
		r.gang.Flows = append(r.gang.Flows, r.transfers[i].spec)
	}
	for i, a := range s.Adversaries {
		if !slices.ContainsFunc(s.Adversaries[:i], func(b Adversary) bool { return a.Node == b.Node }) {
			r.gang.Members = append(r.gang.Members, r.roster.identity(a.Node))
			r.station(a.Node)
		}
	}
	return r, nil
}

func (r *run) station(node int) *station {
	if r.stations[node] != nil {
		return r.stations[node]
	}
	config := engine.Config{
		Identity: r.roster.identity(node), Roster: r.roster, Graph: r.links.graph, Format: r.format, Slot: slot,
		Defence: r.Defence, Alpha: r.Alpha, CheckRate: r.CheckRate, Seed: derive(r.Seed, "node", node),
		Checked: r.observeChecks(node),
	}
	var specs []adversary.Spec
	for _, a := range r.Adversaries {
		if a.Node == node {
			specs = append(specs, a.Spec)
		}
	}
	s := &station{index: node, wake: engine.Never, down: r.links.absent[node]}
	var err error
	if len(specs) == 0 {
		s.engine, err = engine.New(config)
		s.radio = s.engine
	} else if s.adversary, err = adversary.New(config, &r.gang, specs); err == nil {
		s.engine, s.radio = s.adversary.Node, s.adversary
	}
	if err != nil {
		panic(err) // validate has checked all that an engine refuses
	}
	r.stations[node] = s
	return s
}

// settle feeds the sources, takes the events of the stations that did something, and schedules them.
func (r *run) settle() error {
	for _, t := range r.transfers {
		if err := t.feed(); err != nil {
			return err
		}
	}
	for _, s := range r.touched {
		for _, event := range s.engine.Events() {
			if err := cmp.Or(r.record(s, event), r.observeEvent(s.index, event)); err != nil {
				return err
			}
		}
		r.schedule(s)
	}
	r.touched = r.touched[:0]
	return nil
}

func (r *run) nextChange() time.Duration {
	next := engine.Never
	if len(r.Changes) > 0 {
		next = r.Changes[0].At
	}
	for _, t := range r.transfers {
		if !t.started {
			next = min(next, t.Start)
		}
	}
	return next
}

// applyDue makes the changes, and starts the flows, whose time has come.
func (r *run) applyDue() error {
	for ; len(r.Changes) > 0 && r.Changes[0].At <= r.now; r.Changes = r.Changes[1:] {
		change := r.Changes[0]
		for _, node := range slices.Concat(change.Fail, change.Join) {
			s := r.station(node)
			s.down = slices.Contains(change.Fail, node)
			r.links.absent[node] = r.links.absent[node] && s.down
			r.touched = append(r.touched, s)
		}
		for _, link := range change.Links {
			r.links.set(link)
		}
		r.noise = cmp.Or(change.Noise, r.noise)
		r.links.publish()
		for _, node := range change.Join {
			r.station(node).engine.Greet(r.now)
		}
	}
	for _, t := range r.transfers {
		if !t.started && t.Start <= r.now {
			if err := t.start(); err != nil {
				return err
			}
		}
	}
	return nil
}
