package survey

import (
	"cmp"
	"maps"
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

const (
	maxNewLinks = 5
	// maxChoices bounds the sides of a relay that are tried, and its neighbours on each.
	maxChoices = 16
)

// NewLink is a two-way link that would make a relay less of a risk. Its ends share
// a neighbour, since such nodes are the likeliest to hear each other, and are not known to be out of reach.
type NewLink struct {
	From  string `json:"from"`
	To    string `json:"to"`
	Relay string `json:"relay"`
	// Saves counts the nodes that convicting the relay would no longer cut off.
	// At 0 the link gives the relay, which is then From, another watcher instead.
	Saves int `json:"saves"`
	// Metres is nil unless both ends have a position.
	Metres *float64 `json:"metres,omitempty"`
}

// shortcut is a link to add between two neighbours of via. Its ends already reach
// each other through via, so it can change no other relay's cut.
type shortcut struct{ from, via, to int }

// newLinks adds the best link to m.hops again and again, and returns those links.
func (m *surveyor) newLinks(cuts map[int]cut) []NewLink {
	cuts = maps.Clone(cuts)
	groups, _ := m.hops.components(m.hops.everyNode(), func(int) bool { return true })
	links := []NewLink{}
	for len(links) < maxNewLinks {
		best, found := m.bypass(cuts)
		if !found {
			best, found = m.anotherWatcher()
		}
		if !found {
			break
		}
		m.hops.add(best.from, best.to)
		m.hops.add(best.to, best.from)
		link := NewLink{From: m.Names[best.from], To: m.Names[best.to], Relay: m.Names[best.from]}
		if metres, known := distance(m.Mesh, best.from, best.to); known {
			link.Metres = &metres
		}
		before := cuts[best.via]
		cuts[best.via], _ = m.hops.cut(best.via, groups)
		if link.Saves = before.cutsOff - cuts[best.via].cutsOff; link.Saves > 0 {
			link.Relay = m.Names[best.via]
		}
		links = append(links, link)
	}
	return links
}

// bypass joins the two sides of a relay where that saves the most nodes.
func (m *surveyor) bypass(cuts map[int]cut) (best shortcut, found bool) {
	most, likeliest := 0, withinReach
	for _, relay := range slices.Sorted(maps.Keys(cuts)) {
		c := cuts[relay]
		sides := c.sides[:min(len(c.sides), maxChoices)]
		for i, one := range sides {
			for _, other := range sides[i+1:] {
				// The largest group that remains grows by this much at least.
				saves := one.size + other.size - c.largest
				if saves < most || saves == most && likeliest == withinReach {
					continue
				}
				if link, prospect := m.across(relay, one, other); prospect > outOfReach && (saves > most || prospect > likeliest) {
					best, most, likeliest = link, saves, prospect
				}
			}
		}
	}
	return best, most > 0
}

// across returns the link between two sides of a relay that is the likeliest to work.
func (m *surveyor) across(relay int, one, other side) (best shortcut, likeliest prospect) {
	far := m.nearest(relay, other.neighbours)
	for _, from := range m.nearest(relay, one.neighbours) {
		for _, to := range far {
			if prospect := m.prospect(from, to); prospect > likeliest {
				best, likeliest = shortcut{from, relay, to}, prospect
			}
		}
	}
	return best, likeliest
}

// anotherWatcher links one of the least guarded relays to the least guarded node two hops away.
func (m *surveyor) anotherWatcher() (best shortcut, found bool) {
	g, likeliest := m.hops, outOfReach
	for _, relay := range g.leastGuarded() {
		for _, link := range m.shortcutsFrom(relay) {
			prospect := m.prospect(relay, link.to)
			if prospect > likeliest || found && prospect == likeliest && g.colluders(link.to) < g.colluders(best.to) {
				best, likeliest, found = link, prospect, true
			}
		}
		if found {
			break
		}
	}
	return best, found
}

// shortcutsFrom returns one link to each node that is two hops away.
func (m *surveyor) shortcutsFrom(node int) (links []shortcut) {
	g := m.hops
	taken := make([]bool, len(g.out))
	for _, near := range slices.Concat([]int{node}, g.out[node], g.in[node]) {
		taken[near] = true
	}
	for _, via := range g.out[node] {
		if !m.neighbours(node, via) {
			continue
		}
		for _, far := range g.out[via] {
			if !taken[far] && m.neighbours(via, far) {
				taken[far], links = true, append(links, shortcut{node, via, far})
			}
		}
	}
	return links
}

// neighbours reports whether two nodes exchange data both ways without any new link.
func (m *surveyor) neighbours(a, b int) bool {
	return m.ratios.Carries(frame.NodeID(a), frame.NodeID(b)) && m.ratios.Carries(frame.NodeID(b), frame.NodeID(a))
}

// nearest returns those of these nodes that have the best links to the relay, the best first.
func (m *surveyor) nearest(relay int, nodes []int) []int {
	quality := func(node int) float64 { return m.ratio(relay, node).Data * m.ratio(node, relay).Data }
	nodes = slices.DeleteFunc(slices.Clone(nodes), func(node int) bool { return !m.neighbours(node, relay) })
	slices.SortStableFunc(nodes, func(a, b int) int { return cmp.Compare(quality(b), quality(a)) })
	return nodes[:min(len(nodes), maxChoices)]
}
