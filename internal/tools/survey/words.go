package survey

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// The terminal and the page tell each finding in the same words.

// Name returns what a person calls the node with this id.
func (s *Survey) Name(id string) string { return cmp.Or(s.HostNames[id], id) }

// finding is one that can be told in a sentence, given a name for each id.
type finding interface {
	Sentence(name func(id string) string) string
}

func told[F finding](s *Survey, findings []F) []string {
	sentences := make([]string, len(findings))
	for i, f := range findings {
		sentences[i] = f.Sentence(s.Name)
	}
	return sentences
}

// Words is a survey's findings as sentences, without their full stops.
type Words struct{ BlindSpots, Essential, ColludingSets, NewLinks []string }

// Words tells the findings of every case. The new links are those of the cautious one, since each builds on those before it.
func (s *Survey) Words() Words {
	return Words{
		BlindSpots:    inBothCases(s, func(f *Findings) []BlindSpot { return f.BlindSpots }),
		Essential:     inBothCases(s, func(f *Findings) []Essential { return f.Essential }),
		ColludingSets: inBothCases(s, func(f *Findings) []ColludingSet { return f.ColludingSets }),
		NewLinks:      told(s, s.Cautious().NewLinks),
	}
}

// Sentence tells the blind spot.
func (b BlindSpot) Sentence(name func(string) string) string {
	from, relay := name(b.From), name(b.Relay)
	switch {
	case b.Routed:
		return fmt.Sprintf("%s hears only %.1f%% of what %s sends on, so a proof takes about %.0f frames", from, 100*b.Headers, relay, 1/b.Headers)
	case b.Headers == 0:
		return fmt.Sprintf("%s reaches %s and cannot hear it, so no route takes that hop", from, relay)
	}
	return fmt.Sprintf("%s reaches %s and hears under 1%% of it, so no route takes that hop", from, relay)
}

// Sentence tells why the relay is needed.
func (e Essential) Sentence(name func(string) string) string {
	only := fmt.Sprintf("%s is the only way from %s to %s", name(e.Node), name(e.From), name(e.To))
	if e.CutsOff == 0 {
		return only
	}
	return fmt.Sprintf("%s; its loss cuts off %s", only, nodes(e.CutsOff))
}

// Sentence names the set.
func (c ColludingSet) Sentence(name func(string) string) string {
	role := c.Role
	if len(c.With) == 1 {
		role = map[string]string{"parents": "only parent", "children": "only child"}[role]
	}
	with := make([]string, len(c.With))
	for i, id := range c.With {
		with[i] = name(id)
	}
	return fmt.Sprintf("%s with its %s: %s", name(c.Relay), role, strings.Join(with, ", "))
}

// Sentence tells what the link would bring.
func (l NewLink) Sentence(name func(string) string) string {
	link := name(l.From) + " to " + name(l.To)
	if l.Metres != nil {
		link += fmt.Sprintf(", %.0f m apart,", *l.Metres)
	}
	if l.Saves == 0 {
		return fmt.Sprintf("%s adds a watcher for %s", link, name(l.Relay))
	}
	return fmt.Sprintf("%s gives %s a way around %s", link, nodes(l.Saves), name(l.Relay))
}

// span tells the frames to a conviction, from the median watcher to the worst.
func (r Relay) span() string {
	switch typical, worst := fmt.Sprintf("%.1f", r.Frames), fmt.Sprintf("%.1f", r.WorstFrames); {
	case len(r.Watchers) == 0:
		return notARelay
	case typical == worst:
		return typical
	default:
		return typical + " (at worst " + worst + ")"
	}
}

// ReachCaveat says how far the new links can be trusted to work, if the mesh has positions.
func (s *Survey) ReachCaveat() string {
	if s.Reach == 0 {
		return ""
	}
	caveat := fmt.Sprintf("Links longer than %.0f m are taken to be out of reach; --reach changes that.", s.Reach)
	if slices.ContainsFunc(s.Cautious().NewLinks, func(l NewLink) bool { return l.Metres == nil }) {
		caveat += " Where no distance is given, one end has no position."
	}
	return caveat
}

func nodes(count int) string {
	if count == 1 {
		return "1 node"
	}
	return fmt.Sprintf("%d nodes", count)
}

// Caveat says what the frames to a conviction take for granted, if anything.
func (s *Survey) Caveat() string {
	if s.IfDropped != nil || strings.EqualFold(s.Noise, erasure) {
		return ""
	}
	return "This assumes cards that deliver damaged frames. For cards that drop them, use --noise erasure."
}

// Headline sums the survey up in a sentence.
func (s *Survey) Headline() string {
	if s.IfDropped != nil && s.IfDropped.headline() != s.headline() {
		return s.IfDropped.headline() + ", if cards drop damaged frames"
	}
	return s.headline()
}

func (f *Findings) headline() string {
	switch around := len(f.Relays) - len(f.Essential); {
	case len(f.Relays) == 0:
		return "No node of this mesh can relay for another"
	case len(f.Essential) == 0:
		return "There is a way around every relay"
	case around == 0:
		return "There is no way around any relay"
	default:
		return message.NewPrinter(language.English).Sprintf("There is a way around %d of the %d relays", around, len(f.Relays))
	}
}
