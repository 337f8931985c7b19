package scenario

import (
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/medium"
)

const maxEvents = 10_000

//go:embed demo.csv
var demoMesh string

// The flow and the adversary of the built-in mesh.
const (
	DemoFrom      = "camera"
	DemoTo        = "base"
	DemoAdversary = "mast:flip=0.1"
)

// Build loads the mesh and the noise, and finds the nodes. Every source has
// random data; [Spec.Open] puts the user's files in its place.
func (s *Spec) Build() (sim.Scenario, error) {
	run, err := s.build()
	if err != nil && s.File != "" {
		err = fmt.Errorf("%s: %w", s.File, err)
	}
	return run, err
}

func (s *Spec) build() (sim.Scenario, error) {
	run := sim.Scenario{
		Alpha: s.Alpha, CheckRate: s.CheckRate, Seed: s.Seed,
		Linger: s.Linger,
	}
	var err error
	if run.Defence, err = trust.ParseDefence(s.Defence); err != nil {
		return run, err
	}
	if run.Medium, run.Bitrate, err = s.medium(); err != nil {
		return run, err
	}
	if run.Noise, err = noise.Parse(s.Noise); err != nil {
		return run, fmt.Errorf("noise: %w", err)
	}
	if s.Topology == "" {
		run.Mesh, err = topology.Parse(strings.NewReader(demoMesh))
	} else {
		run.Mesh, err = topology.Load(s.Topology)
	}
	if err != nil {
		return run, err
	}
	if len(s.Events) > maxEvents {
		return run, fmt.Errorf("%d events; the limit is %d", len(s.Events), maxEvents)
	}
	if run.Flows, err = buildAll("flow", s.Flows, run.Mesh, Flow.build); err != nil {
		return run, err
	}
	if run.Streams, err = buildAll("stream", s.Streams, run.Mesh, Stream.build); err != nil {
		return run, err
	}
	noises := map[string]*noise.Noise{s.Noise: run.Noise} // so that a trace is loaded once
	buildEvent := func(e Event, mesh *topology.Mesh) (sim.Change, error) { return e.build(mesh, noises) }
	if run.Changes, err = buildAll("event", s.Events, run.Mesh, buildEvent); err != nil {
		return run, err
	}
	damages := func(change sim.Change) bool { return change.Noise != nil && change.Noise.Damages() }
	run.Frames = s.Frames.ForNoise(run.Noise.Damages() || slices.ContainsFunc(run.Changes, damages))
	for _, text := range s.Adversaries {
		a, err := buildAdversary(text, run.Mesh)
		if err != nil {
			return run, fmt.Errorf("adversary %s: %w", input.Quote(text), err)
		}
		run.Adversaries = append(run.Adversaries, a)
	}
	return run, nil
}

func (s *Spec) medium() (kind sim.Medium, bitrate float64, err error) {
	if kind, err = sim.ParseMedium(s.Medium); err != nil || s.Bitrate == "" {
		return kind, 0, err
	}
	if kind != sim.Shared {
		return kind, 0, errors.New("only the shared medium has a bitrate; add --medium shared, or medium: shared")
	}
	if bitrate, err = medium.ParseBitrate(s.Bitrate); err != nil {
		return kind, 0, fmt.Errorf("bitrate: %w", err)
	}
	return kind, bitrate, nil
}

// buildAll builds a list, and says which item was wrong if there are several.
func buildAll[From, To any](name string, items []From, mesh *topology.Mesh, build func(From, *topology.Mesh) (To, error)) ([]To, error) {
	var built []To
	for i, item := range items {
		one, err := build(item, mesh)
		if err != nil && len(items) > 1 {
			err = fmt.Errorf("%s %d: %w", name, i+1, err)
		}
		if err != nil {
			return nil, err
		}
		built = append(built, one)
	}
	return built, nil
}

func findAll(key string, names []string, mesh *topology.Mesh) ([]int, error) {
	var nodes []int
	for _, name := range names {
		node, err := mesh.Find(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		nodes = append(nodes, node)
	}
	return nodes, nil
}

// splitLists takes "a,b" for two nodes, as --from does, unless one node has that name.
func splitLists(names []string, mesh *topology.Mesh) (split []string) {
	for _, name := range names {
		if _, err := mesh.Find(name); err == nil {
			split = append(split, name)
		} else {
			split = append(split, strings.Split(name, ",")...)
		}
	}
	return split
}

func (f Flow) build(mesh *topology.Mesh) (sim.Flow, error) {
	if len(f.From) == 0 || len(f.To) == 0 {
		return sim.Flow{}, errors.New("say where the data goes, with both from and to (--from NODE --to NODE)")
	}
	sources, err := findAll("from", splitLists(f.From, mesh), mesh)
	if err != nil {
		return sim.Flow{}, err
	}
	receivers, err := findAll("to", splitLists(f.To, mesh), mesh)
	switch {
	case err != nil:
		return sim.Flow{}, err
	case len(f.Send) > 0 && len(f.Send) != len(sources):
		return sim.Flow{}, fmt.Errorf("%d to send, but %d in from; give one file for each source", len(f.Send), len(sources))
	case len(f.Out) > 0 && len(f.Out) != len(sources):
		return sim.Flow{}, fmt.Errorf("%d in out, but %d in from; give one file for each source", len(f.Out), len(sources))
	}
	flow := sim.RandomFlow(sources, receivers, int64(f.Size))
	flow.Start = f.Start
	return flow, nil
}

func (e Event) build(mesh *topology.Mesh, noises map[string]*noise.Noise) (change sim.Change, err error) {
	change.At = e.At
	if change.Fail, err = findAll("fail", splitLists(e.Fail, mesh), mesh); err != nil {
		return change, err
	}
	if change.Join, err = findAll("join", splitLists(e.Join, mesh), mesh); err != nil {
		return change, err
	}
	if change.Move, err = findAll("move", splitLists(e.Move, mesh), mesh); err != nil {
		return change, err
	}
	if i := slices.IndexFunc(change.Join, func(node int) bool { return slices.Contains(change.Fail, node) }); i >= 0 {
		return change, fmt.Errorf("%s both fails and joins; give each its own event", mesh.Names[change.Join[i]])
	}
	for _, l := range e.Links {
		ends, err := findAll("links", []string{l.From, l.To}, mesh)
		if err != nil {
			return change, err
		}
		if ends[0] == ends[1] {
			return change, fmt.Errorf("links: %s is linked to itself", mesh.Names[ends[0]])
		}
		link := topology.Link{From: ends[0], To: ends[1], Quality: l.Quality}
		if l.BER != nil {
			link.BER, link.HasBER = *l.BER, true
		}
		if change.Links = append(change.Links, link); !l.OneWay {
			link.From, link.To = link.To, link.From
			change.Links = append(change.Links, link)
		}
	}
	if e.Noise != "" && noises[e.Noise] == nil {
		if noises[e.Noise], err = noise.Parse(e.Noise); err != nil {
			return change, fmt.Errorf("noise: %w", err)
		}
	}
	change.Noise = noises[e.Noise]
	return change, nil
}

// buildAdversary splits at the last colon, since a node may be named by its MAC address.
func buildAdversary(text string, mesh *topology.Mesh) (a sim.Adversary, err error) {
	colon := strings.LastIndexByte(text, ':')
	if colon < 0 {
		return a, fmt.Errorf("write NODE:KIND or NODE:KIND=RATE, where KIND is one of %s", strings.Join(adversary.Kinds(), ", "))
	}
	if a.Spec, err = adversary.Parse(text[colon+1:]); err != nil {
		return a, err
	}
	a.Node, err = mesh.Find(strings.TrimSpace(text[:colon]))
	return a, err
}
