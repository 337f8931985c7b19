package adversary

import (
	"fmt"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// Spec is a way to misbehave, as a user names it.
type Spec struct {
	kind *kind
	Rate float64
}

type kind struct {
	name   string
	rate   float64 // the default, or 0 if it takes none
	atEnds bool    // it makes sense at a source or a receiver too
	tactic func(n *Node, rate float64) tactic
}

var kinds = []kind{
	{name: "flip", rate: 0.1, tactic: flip},
	{name: "bit", tactic: bit},
	{name: "apart", rate: 0.1, tactic: apart},
	{name: "mask", tactic: mask},
	{name: "onoff", rate: 0.1, tactic: onOff},
	{name: "once", tactic: once},
	{name: "ghost", tactic: ghost},
	{name: "replay", tactic: replay},
	{name: "useless", tactic: useless},
	{name: "drop", rate: 1, tactic: drop},
	{name: "silent", atEnds: true, tactic: func(*Node, float64) tactic { return tactic{} }},
	{name: "frame", atEnds: true, tactic: frameOthers},
	{name: "slander", tactic: slander},
	{name: "spoof", tactic: spoof},
	{name: "boast", atEnds: true, tactic: boast},
}

// Kinds returns the names of the ways to misbehave.
func Kinds() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return names
}

// Parse reads KIND or KIND=RATE.
func Parse(text string) (Spec, error) {
	name, rate, hasRate := strings.Cut(text, "=")
	for i := range kinds {
		k := &kinds[i]
		switch {
		case !strings.EqualFold(k.name, strings.TrimSpace(name)):
			continue
		case !hasRate:
			return Spec{k, k.rate}, nil
		case k.rate == 0:
			return Spec{}, fmt.Errorf("%s takes no rate", k.name)
		}
		value, err := input.Number(rate)
		if err != nil || !(value >= 0 && value <= 1) {
			return Spec{}, fmt.Errorf("the rate of %s is %s, and must be a number from 0 to 1", k.name, input.Quote(rate))
		}
		return Spec{k, value}, nil
	}
	return Spec{}, fmt.Errorf("no adversary is called %s; choose from %s", input.Quote(name), strings.Join(Kinds(), ", "))
}

// NeedsRelay reports whether the spec is about what a node does with others' data.
func (s Spec) NeedsRelay() bool { return !s.kind.atEnds }

func (s Spec) String() string {
	if s.kind.rate == 0 {
		return s.kind.name
	}
	return fmt.Sprintf("%s=%v", s.kind.name, s.Rate)
}
