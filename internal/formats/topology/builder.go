package topology

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// builder gathers what a format's reader finds, and keeps it within the
// limits. Nodes are numbered as they come, until mesh sorts them.
type builder struct {
	names     []string
	numbers   map[string]int
	aliases   []alias
	hostNames map[int]string
	positions map[int]Position
	links     map[direction]Link
	leftOut   map[omission]int
	guesses   input.Guesses
}

type direction struct{ from, to int }

func newBuilder(guesses input.Guesses) *builder {
	return &builder{
		numbers: map[string]int{}, hostNames: map[int]string{}, positions: map[int]Position{},
		links: map[direction]Link{}, leftOut: map[omission]int{}, guesses: guesses,
	}
}

// node returns the number of a node, and adds the node if it is new.
func (b *builder) node(name string) (int, error) {
	name = normalName(name)
	if node, ok := b.numbers[name]; ok {
		return node, nil
	}
	if err := checkName(name); err != nil {
		return 0, err
	}
	// Two such ids could come out the same, and so join two nodes.
	if _, err := b.guesses.Check(name); err != nil {
		return 0, err
	}
	if len(b.names) == MaxNodes {
		return 0, fmt.Errorf("more than the limit of %d nodes", MaxNodes)
	}
	// A copy, so that the mesh does not keep the whole file alive.
	name = strings.Clone(name)
	b.numbers[name] = len(b.names)
	b.names = append(b.names, name)
	return len(b.names) - 1, nil
}

// ends is node for both ends of a link.
func (b *builder) ends(from, to string) (d direction, err error) {
	if d.from, err = b.node(from); err != nil {
		return d, err
	}
	d.to, err = b.node(to)
	return d, err
}

// listed looks up both ends of a link, and counts it as left out if one is unknown.
func (b *builder) listed(from, to string) (direction, bool) {
	source, sourceKnown := b.numbers[normalName(from)]
	target, targetKnown := b.numbers[normalName(to)]
	if !sourceKnown || !targetKnown {
		b.leftOut[unlistedLinks]++
	}
	return direction{source, target}, sourceKnown && targetKnown
}

// named is node for an entry of a list of nodes, with its other names. It skips
// those that are unfit to print: owners choose their host names, and one of them
// should not spoil the map for everyone.
func (b *builder) named(id field, aliases ...scalar) (int, error) {
	if err := required(id); err != nil {
		return 0, err
	}
	node, err := b.node(string(id.value))
	if err != nil {
		return 0, err
	}
	for _, a := range aliases {
		if name := normalName(string(a)); checkName(name) == nil {
			b.aliases = append(b.aliases, alias{strings.Clone(name), node})
		}
		if len(b.aliases) > maxAliases {
			return 0, fmt.Errorf("more than the limit of %d host names and addresses", maxAliases)
		}
	}
	return node, nil
}

// setHostName gives a node the name that its owner knows it by, if that is fit to print.
func (b *builder) setHostName(node int, hostName scalar) error {
	if name := normalName(string(hostName)); checkName(name) == nil && name != b.names[node] {
		b.hostNames[node] = name
	}
	_, err := b.named(field{value: scalar(b.names[node])}, hostName)
	return err
}

// link adds one direction. Of parallel links the best is kept.
func (b *builder) link(l Link) error {
	d := direction{l.From, l.To}
	old, parallel := b.links[d]
	if !parallel && len(b.links) == maxLinks {
		return fmt.Errorf("more than the limit of %d links, counting each direction", maxLinks)
	}
	if !parallel || better(l, old) {
		b.links[d] = l
	}
	return nil
}

// better breaks every tie, so that the order of rows changes nothing.
func better(l, than Link) bool {
	switch {
	case l.Quality != than.Quality:
		return l.Quality > than.Quality
	case l.HasBER != than.HasBER:
		return l.HasBER
	}
	return l.BER < than.BER
}

// measured adds a link as a routing daemon rates it, where 0 means no link.
func (b *builder) measured(d direction, forward, reverse float64) error {
	switch {
	case d.from == d.to:
		b.leftOut[selfLinks]++
		return nil
	case forward == 0 && reverse == 0:
		b.leftOut[deadLinks]++
		return nil
	}
	for _, l := range []Link{{From: d.from, To: d.to, Quality: forward}, {From: d.to, To: d.from, Quality: reverse}} {
		if l.Quality == 0 {
			b.leftOut[deadHalves]++
		} else if err := b.link(l); err != nil {
			return err
		}
	}
	return nil
}

// reported adds one direction as a routing daemon rates it. A 0 stays until
// completeReports, so that the reverse cannot stand in for it.
func (b *builder) reported(d direction, quality float64) error {
	if d.from == d.to {
		b.leftOut[selfLinks]++
		return nil
	}
	return b.link(Link{From: d.from, To: d.to, Quality: quality})
}

// completeReports mirrors what only one end reported, and drops what is dead.
func (b *builder) completeReports() error {
	if err := b.mirror(); err != nil {
		return err
	}
	for d, l := range b.links {
		switch {
		case l.Quality > 0:
		case b.links[direction{d.to, d.from}].Quality > 0:
			b.leftOut[deadHalves]++
		case d.from < d.to:
			b.leftOut[deadLinks]++
		}
	}
	maps.DeleteFunc(b.links, func(_ direction, l Link) bool { return l.Quality == 0 })
	return nil
}

// mirror lets each link hold for its reverse too, unless that has its own.
func (b *builder) mirror() error {
	for _, l := range slices.Collect(maps.Values(b.links)) {
		if _, ok := b.links[direction{l.To, l.From}]; ok {
			continue
		}
		l.From, l.To = l.To, l.From
		if err := b.link(l); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) mesh() (*Mesh, error) {
	m := &Mesh{Names: slices.Sorted(slices.Values(b.names)), Links: make([]Link, 0, len(b.links))}
	b.countGuessedNames()
	b.dropStrayPositions()
	for reason, count := range b.leftOut {
		m.LeftOut = append(m.LeftOut, reason.sentence(count))
	}
	slices.Sort(m.LeftOut)
	if len(b.links) == 0 {
		return nil, errors.New(strings.Join(append([]string{"no radio links"}, m.LeftOut...), "; left out "))
	}
	index := make([]int, len(m.Names))
	for i, name := range m.Names {
		index[b.numbers[name]] = i
	}
	for _, l := range b.links {
		l.From, l.To = index[l.From], index[l.To]
		m.Links = append(m.Links, l)
	}
	slices.SortFunc(m.Links, byEnds)
	for _, a := range b.aliases {
		m.aliases = append(m.aliases, alias{a.name, index[a.node]})
	}
	m.hostNames, m.Positions = renumbered(b.hostNames, index), renumbered(b.positions, index)
	return m, nil
}

func renumbered[V any](byNode map[int]V, index []int) map[int]V {
	result := make(map[int]V, len(byNode))
	for node, value := range byNode {
		result[index[node]] = value
	}
	return result
}

// countGuessedNames tells of the names that are right only if the file is in Windows-1252.
func (b *builder) countGuessedNames() {
	if b.guesses == "" {
		return
	}
	names := slices.Clone(b.names)
	for _, a := range b.aliases {
		names = append(names, a.name)
	}
	names = slices.DeleteFunc(names, func(name string) bool { guessed, _ := b.guesses.Check(name); return !guessed })
	slices.Sort(names)
	if names = slices.Compact(names); len(names) > 0 {
		b.leftOut[guessedNames(names[0])] = len(names)
	}
}

func byEnds(a, b Link) int {
	return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
}
