package adversary

import (
	"fmt"
	"strings"
	"time"

	"example.com/awdog/internal/fileio/input"
)

// Spec is a way to misbehave, as a user names it.
type Spec struct {
	kind *kind
	Rate float64
	From time.Duration // on the node's own clock; until then it forwards honestly
}

// Place is where in a flow a kind of adversary has to be.
type Place uint8

// The places.
const (
	Relay    Place = iota // it is about what a node does with others' data
	Receiver              // beside an honest one
	Outside               // it has no key, so it is in no flow and on no route
	Anywhere
)

type kind struct {
	name   string
	rate   float64 // the default, or 0 if it takes none
	place  Place
	tactic func(n *Node, rate float64) tactic
	does   string // in a few words, for the help
}

var kinds = []kind{
	{"flip", 0.1, Relay, flip, "flips that share of the bits of each mix"},
	{"bit", 0, Relay, bit, "flips one bit of each mix"},
	{"apart", 0.1, Relay, apart, "flips bits, in mixes that cite only colluders"},
	{"mask", 0, Relay, mask, "flips fewer bits than the noise does"},
	{"onoff", 0.1, Relay, onOff, "behaves at first, then pollutes that share of its mixes"},
	{"once", 0, Relay, once, "pollutes a single mix"},
	{"ghost", 0, Relay, ghost, "cites frames that were never sent"},
	{"replay", 0, Relay, replay, "resends old frames, and mixes in old packets"},
	{"useless", 0, Relay, useless, "sends true mixes that add nothing"},
	{"drop", 1, Relay, drop, "drops that share of what it should pass on"},
	{"slow", 0.1, Relay, slow, "forwards everything, at that share of its speed"},
	{"blame", 0, Relay, blame, "drops data, and hides the notices that would show where"},
	{"starve", 0, Relay, starve, "keeps its neighbours busy with notices and flows"},
	{"mislead", 0, Relay, mislead, "leads a flow that turns nodes against an honest relay"},
	{"silent", 0, Anywhere, func(*Node, float64) tactic { return tactic{} }, "never tells on a colluder"},
	{"frame", 0, Anywhere, frameOthers, "resends honest frames with changed payloads"},
	{"slander", 0, Relay, slander, "accuses honest nodes, and forges proofs"},
	{"spoof", 0, Relay, spoof, "speaks in others' names, and claims to hold everything"},
	{"boast", 0, Anywhere, boast, "advertises perfect links; not on the ideal medium"},
	{"quit", 0, Receiver, quit, "as a receiver, claims to be done at once"},
	{"busy", 0, Receiver, busy, "as a receiver, claims to be busy for ever"},
	{"outsider", 0.25, Outside, outsider, "has no key; replays and alters that share of what it hears"},
}

// Help returns a line for each kind, with its default rate and what it does.
func Help() string {
	var text strings.Builder
	for i, k := range kinds {
		fmt.Fprintf(&text, "  %-14s %s\n", Spec{kind: &kinds[i], Rate: k.rate}, k.does)
	}
	return text.String()
}

// Kinds returns the names of the ways to misbehave.
func Kinds() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return names
}

// Parse reads KIND or KIND=RATE, after which may come @TIME.
func Parse(text string) (Spec, error) {
	text, from, delayed := strings.Cut(text, "@")
	spec, err := parseKind(text)
	if err != nil || !delayed {
		return spec, err
	}
	if spec.From, err = time.ParseDuration(strings.TrimSpace(from)); err != nil || spec.From < 0 || spec.Place() == Outside {
		return Spec{}, fmt.Errorf("%s cannot begin at %s; give a member a time from its start, such as flip@10s", spec.kind.name, input.Quote(from))
	}
	return spec, nil
}

func parseKind(text string) (Spec, error) {
	name, rate, hasRate := strings.Cut(text, "=")
	for i := range kinds {
		k := &kinds[i]
		switch {
		case !strings.EqualFold(k.name, strings.TrimSpace(name)):
			continue
		case !hasRate:
			return Spec{kind: k, Rate: k.rate}, nil
		case k.rate == 0:
			return Spec{}, fmt.Errorf("%s takes no rate", k.name)
		}
		value, err := input.Number(rate)
		if err != nil || !(value >= 0 && value <= 1) {
			return Spec{}, fmt.Errorf("the rate of %s is %s, and must be a number from 0 to 1", k.name, input.Quote(rate))
		}
		return Spec{kind: k, Rate: value}, nil
	}
	return Spec{}, fmt.Errorf("no adversary is called %s; choose from %s", input.Quote(name), strings.Join(Kinds(), ", "))
}

// Place returns where a node has to be to misbehave in this way.
func (s Spec) Place() Place { return s.kind.place }

func (s Spec) String() string {
	text := s.kind.name
	if s.kind.rate != 0 {
		text += fmt.Sprintf("=%v", s.Rate)
	}
	if s.From > 0 {
		text += "@" + s.From.String()
	}
	return text
}
