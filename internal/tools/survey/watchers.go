package survey

import (
	"cmp"
	"math"
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// Faint is the share of a relay's headers below which its parent is as good as deaf to it.
const Faint = 0.1

// Relay is a node that could pass data from one neighbour to another.
type Relay struct {
	Node     string    `json:"node"`
	Watchers []Watcher `json:"watchers"` // the best first
	// Frames is that of the median watcher, and WorstFrames that of the last.
	Frames      float64 `json:"frames"`
	WorstFrames float64 `json:"worst_frames"`
	WayAround   bool    `json:"way_around"`
	Colluders   int     `json:"colluders"` // the fewest neighbours whose help hides it
}

// Watcher is a parent of a relay. It holds what it sent exactly, so one header that lies about that is a proof.
type Watcher struct {
	Node    string  `json:"node"`
	Clean   float64 `json:"clean"`   // the share of the relay's frames that it hears undamaged
	Headers float64 `json:"headers"` // the share whose header it can read
	Frames  float64 `json:"frames"`  // that the relay pollutes on average, until this watcher has a proof
}

// BlindSpot is a neighbour that reaches a relay, and hardly hears what the relay does with its data.
type BlindSpot struct {
	Relay   string  `json:"relay"`
	From    string  `json:"from"`
	Headers float64 `json:"headers"`
	Routed  bool    `json:"routed"` // false if it hears so little that no route takes this hop
}

// ColludingSet is a relay's parents or its children, who can hide it if all of them help.
// These are the two cases of the paper's second corollary.
type ColludingSet struct {
	Relay string   `json:"relay"`
	With  []string `json:"with"`
	Role  string   `json:"role"` // "parents", "children", or "neighbours" where those are the same
}

func (m *surveyor) ratio(from, to int) route.Link {
	return m.ratios.Link(frame.NodeID(from), frame.NodeID(to))
}

func (m *surveyor) relays(cuts map[int]cut) []Relay {
	watchers := make([][]Watcher, len(m.Names))
	for _, link := range m.Links {
		if relay, parent := link.From, link.To; m.hops.has(parent, relay) && m.hops.passesOn(relay, parent) {
			headers := m.ratio(relay, parent).Control
			watchers[relay] = append(watchers[relay], Watcher{m.Names[parent], rounded(link.Quality), rounded(headers), rounded(1 / headers)})
		}
	}
	relays := []Relay{}
	for node, list := range watchers {
		if len(list) == 0 {
			continue
		}
		slices.SortStableFunc(list, func(a, b Watcher) int { return cmp.Or(cmp.Compare(a.Frames, b.Frames), cmp.Compare(b.Clean, a.Clean)) })
		_, essential := cuts[node]
		relays = append(relays, Relay{
			Node: m.Names[node], Watchers: list, Frames: list[len(list)/2].Frames, WorstFrames: list[len(list)-1].Frames,
			WayAround: !essential, Colluders: m.hops.colluders(node),
		})
	}
	return relays
}

func (m *surveyor) blindSpots() []BlindSpot {
	spots := []BlindSpot{}
	for _, link := range m.Links {
		from, relay := link.From, link.To
		headers, routed := m.ratio(relay, from).Control, m.hops.has(from, relay)
		if headers < Faint && (routed || m.ratio(from, relay).Data >= Faint) && m.hops.passesOn(relay, from) {
			spots = append(spots, BlindSpot{m.Names[relay], m.Names[from], rounded(headers), routed})
		}
	}
	slices.SortStableFunc(spots, func(a, b BlindSpot) int {
		return cmp.Or(cmp.Compare(a.Headers, b.Headers), cmp.Compare(a.Relay, b.Relay))
	})
	return spots
}

func (g *digraph) colluders(relay int) int { return min(len(g.in[relay]), len(g.out[relay])) }

// leastGuarded returns the relays that need the fewest colluders.
func (g *digraph) leastGuarded() (relays []int) {
	for node := range g.out {
		switch {
		case !g.isRelay(node):
		case len(relays) == 0 || g.colluders(node) < g.colluders(relays[0]):
			relays = append(relays[:0], node)
		case g.colluders(node) == g.colluders(relays[0]):
			relays = append(relays, node)
		}
	}
	return relays
}

func (m *surveyor) colludingSets() []ColludingSet {
	sets := []ColludingSet{}
	for _, relay := range m.hops.leastGuarded() {
		parents, children := m.hops.in[relay], m.hops.out[relay]
		if slices.Equal(parents, children) {
			sets = append(sets, ColludingSet{m.Names[relay], m.names(parents), "neighbours"})
			continue
		}
		if len(parents) <= len(children) {
			sets = append(sets, ColludingSet{m.Names[relay], m.names(parents), "parents"})
		}
		if len(children) <= len(parents) {
			sets = append(sets, ColludingSet{m.Names[relay], m.names(children), "children"})
		}
	}
	return sets
}

// rounded keeps four decimals, which is more than any link is measured to.
func rounded(x float64) float64 { return math.Round(x*1e4) / 1e4 }

// Frames returns the frames to a conviction for the median relay, and on the worst hop. There must be a relay.
func (f *Findings) Frames() (typical, worst float64) {
	var all []float64
	for _, relay := range f.Relays {
		all, worst = append(all, relay.Frames), max(worst, relay.WorstFrames)
	}
	slices.Sort(all)
	return all[len(all)/2], worst
}
