package survey

import (
	"fmt"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// The terminal and the page tell each finding in the same words.

func (b BlindSpot) String() string {
	switch {
	case b.Routed:
		return fmt.Sprintf("%s hears only %.1f%% of what %s sends on, so a proof takes about %.0f frames", b.From, 100*b.Headers, b.Relay, 1/b.Headers)
	case b.Headers == 0:
		return fmt.Sprintf("%s reaches %s and cannot hear it, so no route takes that hop", b.From, b.Relay)
	}
	return fmt.Sprintf("%s reaches %s and hears under 1%% of it, so no route takes that hop", b.From, b.Relay)
}

func (e Essential) String() string {
	only := fmt.Sprintf("%s is the only way from %s to %s", e.Node, e.From, e.To)
	if e.CutsOff == 0 {
		return only
	}
	return fmt.Sprintf("%s; its loss cuts off %s", only, nodes(e.CutsOff))
}

func (c ColludingSet) String() string {
	role := c.Role
	if len(c.With) == 1 {
		role = map[string]string{"parents": "only parent", "children": "only child"}[role]
	}
	return fmt.Sprintf("%s with its %s: %s", c.Relay, role, strings.Join(c.With, ", "))
}

func (l NewLink) String() string {
	if l.Saves == 0 {
		return fmt.Sprintf("%s to %s gives %s another watcher", l.From, l.To, l.Relay)
	}
	return fmt.Sprintf("%s to %s gives %s a way around %s", l.From, l.To, nodes(l.Saves), l.Relay)
}

// Span tells the frames to a conviction, from the median watcher to the worst.
func (r Relay) Span() string {
	typical, worst := fmt.Sprintf("%.1f", r.Frames), fmt.Sprintf("%.1f", r.WorstFrames)
	if typical == worst {
		return typical
	}
	return typical + " (at worst " + worst + ")"
}

// Around tells whether there is a way around the relay.
func (r Relay) Around() string {
	if r.WayAround {
		return "yes"
	}
	return "no"
}

func nodes(count int) string {
	if count == 1 {
		return "1 node"
	}
	return fmt.Sprintf("%d nodes", count)
}

// Caveat says what the frames to a conviction take for granted, if anything.
func (s *Survey) Caveat() string {
	if strings.EqualFold(s.Noise, "erasure") {
		return ""
	}
	return "This assumes cards that deliver damaged frames. For cards that drop them, use --noise erasure."
}

// Headline sums the survey up in a sentence.
func (s *Survey) Headline() string {
	switch around := len(s.Relays) - len(s.Essential); {
	case len(s.Relays) == 0:
		return "No node of this mesh can relay for another"
	case len(s.Essential) == 0:
		return "There is a way around every relay"
	case around == 0:
		return "There is no way around any relay"
	default:
		return message.NewPrinter(language.English).Sprintf("There is a way around %d of the %d relays", around, len(s.Relays))
	}
}
