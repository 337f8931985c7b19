package sim

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/sim/medium"
)

// maxDiscoveryWaits ends the discovery in a mesh so poor that new nodes keep turning up.
const maxDiscoveryWaits = 16

// carrier is a medium, as a run drives it.
type carrier interface {
	// schedule notes a node's new wake time.
	schedule(n *node)
	// next returns when step next has work.
	next() time.Duration
	// step lets the nodes whose time has come transmit, and delivers what has crossed the air.
	step()
	// relink takes up a change of the links.
	relink()
	// ended reports whether the run is over, if the scenario has no more changes.
	ended() bool
}

// run is a scenario under way.
type run struct {
	Scenario
	format  *frame.Format
	roster  *roster
	links   *links
	noise   *noise.Noise
	random  *rand.Rand
	gang    adversary.Gang
	carrier carrier

	now time.Duration
	// The scenario's times, and the result's, count from origin. Nothing is recorded before the run has begun.
	origin time.Duration
	begun  bool

	nodes   []*node
	touched []*node
	damaged [frame.Size]byte // room for what one node hears

	transfers []*transfer
	streams   []*streaming
	inflows   map[inflowKey]inflow
	result    Result
}

// Run simulates a scenario until its flows have ended. An error means that it could
// not be run; data that does not arrive is a result.
func Run(ctx context.Context, scenario Scenario) (*Result, error) {
	r, err := newRun(scenario)
	if err != nil {
		return nil, err
	}
	if err := r.discover(ctx); err != nil {
		return nil, err
	}
	r.origin, r.begun = r.now, true
	for {
		if err := cmp.Or(ctx.Err(), r.applyDue(), r.settle()); err != nil {
			return nil, err
		}
		change := r.nextChange()
		if change == station.Never && r.carrier.ended() {
			return r.finish(), nil
		}
		r.advance(change)
	}
}

// advance moves the time on to the medium's next work, but not past limit, or does the work that is due.
func (r *run) advance(limit time.Duration) {
	if next := min(r.carrier.next(), limit); next > r.now {
		r.now = next
	} else {
		r.carrier.step()
	}
}

// elapsed returns the time since the run began.
func (r *run) elapsed() time.Duration { return r.now - r.origin }

// discover runs the shared medium until the nodes have found each other.
func (r *run) discover(ctx context.Context) error {
	if r.Medium != Shared {
		return nil
	}
	for index := range r.nodes {
		r.touch(r.node(index))
	}
	for range maxDiscoveryWaits {
		until := r.now
		for _, n := range r.nodes {
			until = max(until, n.station.SettledAt())
		}
		for r.now < until {
			if err := cmp.Or(ctx.Err(), r.settle()); err != nil {
				return err
			}
			r.advance(until)
		}
	}
	return nil
}

func newRun(s Scenario) (*run, error) {
	s.Bitrate = cmp.Or(s.Bitrate, medium.DefaultBitrate)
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
		inflows:  make(map[inflowKey]inflow),
		nodes:    make([]*node, len(s.Mesh.Names)),
		// Empty lists print as [], which is easier on programs than null.
		result: Result{
			Forwarders: []string{}, Convicted: []Verdict{}, Avoided: []Verdict{}, Suspects: []Suspect{},
			Watches: []Watch{}, Adversaries: []Culprit{}, Plans: []Plan{}, Deliveries: []Delivery{},
		},
	}
	if s.Medium == Shared {
		r.carrier = newShared(r)
	} else {
		r.carrier = newIdeal(r)
	}
	for _, flow := range s.AllFlows() {
		if len(s.Changes) == 0 || flow.Start < s.Changes[0].At {
			if err := r.links.checkPaths(s.Mesh.Names, flow); err != nil {
				return nil, err
			}
		}
	}
	for i := range s.Flows {
		r.transfers = append(r.transfers, r.newTransfer(i))
		r.gang.Flows = append(r.gang.Flows, r.transfers[i].spec)
	}
	for i, stream := range s.Streams {
		r.streams = append(r.streams, &streaming{Stream: stream, index: i, listeners: make([]listener, len(stream.Receivers))})
		r.gang.Flows = append(r.gang.Flows, r.streams[i].spec())
	}
	for i, a := range s.Adversaries {
		if !slices.ContainsFunc(s.Adversaries[:i], func(b Adversary) bool { return a.Node == b.Node }) {
			r.gang.Members = append(r.gang.Members, r.roster.identity(a.Node))
			r.node(a.Node)
		}
	}
	return r, nil
}

// settle feeds the sources, takes the events of the nodes that did something, and schedules them.
func (r *run) settle() error {
	for _, t := range r.transfers {
		if err := t.feed(); err != nil {
			return err
		}
	}
	for _, n := range r.touched {
		for _, e := range n.station.Events() {
			if err := cmp.Or(r.record(n, e), r.observeEvent(n.index, e)); err != nil {
				return err
			}
		}
		n.wake = station.Never
		if !n.down {
			n.wake = n.radio.Wake()
		}
		r.carrier.schedule(n)
	}
	r.touched = r.touched[:0]
	return nil
}

// nextChange returns when the scenario next changes the mesh or starts a flow.
func (r *run) nextChange() time.Duration {
	next := station.Never
	if len(r.Changes) > 0 {
		next = r.origin + r.Changes[0].At
	}
	for _, t := range r.transfers {
		if !t.started {
			next = min(next, r.origin+t.Start)
		}
	}
	for _, s := range r.streams {
		if s.sent < s.Count {
			next = min(next, r.origin+s.sendTime(s.sent))
		}
	}
	return next
}

// applyDue makes the changes, and starts the flows, whose time has come.
func (r *run) applyDue() error {
	for ; len(r.Changes) > 0 && r.Changes[0].At <= r.elapsed(); r.Changes = r.Changes[1:] {
		r.apply(r.Changes[0])
	}
	for _, t := range r.transfers {
		if !t.started && t.Start <= r.elapsed() {
			t.start()
		}
	}
	for _, s := range r.streams {
		if err := r.feedStream(s); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) apply(change Change) {
	for _, index := range slices.Concat(change.Fail, change.Join) {
		n := r.node(index)
		n.down = slices.Contains(change.Fail, index)
		r.links.absent[index] = r.links.absent[index] && n.down
		r.touch(n)
	}
	for _, index := range change.Move {
		r.links.isolate(index)
	}
	for _, link := range change.Links {
		r.links.set(link)
	}
	r.noise = cmp.Or(change.Noise, r.noise)
	r.links.publish()
	r.carrier.relink()
	if r.Medium == Ideal {
		for _, index := range change.Join {
			r.node(index).station.Greet(r.now)
		}
	}
}
