package survey

import (
	"cmp"
	"maps"
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

const maxNewLinks = 5

// NewLink is a two-way link that would make a relay less of a risk. A mesh has no positions,
// so its ends always share a neighbour: such nodes are the likeliest to be in range of each other.
type NewLink struct {
	From  string `json:"from"`
	To    string `json:"to"`
	Relay string `json:"relay"`
	// Saves counts the nodes that convicting the relay would no longer cut off.
	// At 0 the link gives the relay, which is then From, another watcher instead.
	Saves int `json:"saves"`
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
		before := cuts[best.via]
		cuts[best.via], _ = m.hops.cut(best.via, groups)
		if link.Saves = before.cutsOff - cuts[best.via].cutsOff; link.Saves > 0 {
			link.Relay = m.Names[best.via]
		}
		links = append(links, link)
	}
	return links
}

// bypass joins the two largest sides of the relay where that saves the most nodes.
func (m *surveyor) bypass(cuts map[int]cut) (best shortcut, found bool) {
	most := 0
	for _, relay := range slices.Sorted(maps.Keys(cuts)) {
		c := cuts[relay]
		if len(c.sides) < 2 {
			continue
		}
		// The largest group that remains grows by this much at least.
		saves := c.sides[0].size + c.sides[1].size - c.largest
		from, to := m.nearest(relay, c.sides[0].neighbours), m.nearest(relay, c.sides[1].neighbours)
		if saves > most && m.neighbours(from, relay) && m.neighbours(relay, to) {
			best, most = shortcut{from, relay, to}, saves
		}
	}
	return best, most > 0
}

// anotherWatcher links one of the least guarded relays to the least guarded node two hops away.
func (m *surveyor) anotherWatcher() (best shortcut, found bool) {
	g := m.hops
	for _, relay := range g.leastGuarded() {
		for _, via := range g.out[relay] {
			for _, far := range g.out[via] {
				better := !found || g.colluders(far) < g.colluders(best.to)
				if better && far != relay && !g.has(far, relay) && !g.has(relay, far) && m.neighbours(relay, via) && m.neighbours(via, far) {
					best, found = shortcut{relay, via, far}, true
				}
			}
		}
		if found {
			break
		}
	}
	return best, found
}

// neighbours reports whether two nodes exchange data both ways without any new link.
func (m *surveyor) neighbours(a, b int) bool {
	return m.ratios.Carries(frame.NodeID(a), frame.NodeID(b)) && m.ratios.Carries(frame.NodeID(b), frame.NodeID(a))
}

// nearest returns the neighbour with the best link to the relay.
func (m *surveyor) nearest(relay int, neighbours []int) int {
	quality := func(node int) float64 { return m.ratio(relay, node).Data * m.ratio(node, relay).Data }
	return slices.MaxFunc(neighbours, func(a, b int) int { return cmp.Compare(quality(a), quality(b)) })
}
