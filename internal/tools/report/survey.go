package report

import (
	"fmt"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/tools/survey"
)

// Survey returns the report of a mesh's survey.
func Survey(mesh *topology.Mesh, s *survey.Survey) *Page {
	p := &Page{kind: "Survey of a mesh", headline: s.Headline(), facts: surveyFacts(s)}
	p.summary = fmt.Sprintf("%s and %s, in %s. Noise: %s. %s",
		counted(s.Nodes, "node"), counted(s.Links, "radio link"), counted(s.Islands, "island"), s.Noise, s.Caveat())
	p.drawings.Map = surveyMap(mesh, s)
	p.sections = []section{
		{Title: "The mesh", Map: true, Note: p.drawings.Map.omitted},
		findings("New links that would help most", "awdog knows no positions, so these join nodes that share a neighbour. Each assumes the ones above it.", s.NewLinks),
		findings("Relays that the mesh cannot do without", "Such a relay can still be convicted, and then no honest path is left.", s.Essential),
		findings("Blind spots", "Hops on which the sender hears under "+percent(survey.Faint)+" of what the relay sends on.", s.BlindSpots),
		findings("Smallest colluding sets", "By the paper's second corollary, all of a relay's parents, or all of its children, can hide it from the watchers. "+
			"These sets cover every route. On any one route, the parents on that route are enough.", s.ColludingSets),
		relaySection(s.Slowest()),
	}
	if len(s.LeftOut) > 0 {
		p.sections = append(p.sections, leftOut(s.LeftOut))
	}
	return p
}

func findings[T fmt.Stringer](title, intro string, found []T) section {
	if len(found) == 0 {
		intro = "None."
	}
	items := make([]string, len(found))
	for i, finding := range found {
		items[i] = finding.String() + "."
	}
	s := list(title, intro, items)
	s.Narrow = true
	return s
}

func surveyFacts(s *survey.Survey) []fact {
	frames, colluders := fact{"Frames to a conviction", "–", ""}, fact{"Smallest colluding set", "–", ""}
	if len(s.Relays) > 0 {
		typical, worst := s.Frames()
		frames.Value, frames.Note = fmt.Sprintf("%.1f", typical), fmt.Sprintf("for the median relay; %.1f at worst", worst)
		colluders.Value, colluders.Note = counted(len(s.ColludingSets[0].With)+1, "node"), "the relay included"
	}
	return []fact{
		frames,
		{"No way around", grouped(len(s.Essential)), "of " + counted(len(s.Relays), "relay")},
		{"Blind spots", grouped(len(s.BlindSpots)), "hops that the sender hardly hears"},
		colluders,
	}
}

func watchersInWords(relay survey.Relay) string {
	var watchers []string
	for _, w := range relay.Watchers {
		watchers = append(watchers, fmt.Sprintf("%s (%s)", w.Node, percent(w.Clean)))
	}
	return listed(watchers)
}

func relaySection(relays []survey.Relay) section {
	if len(relays) == 0 {
		return section{Title: "Each relay", Intro: "None."}
	}
	t := &table{Header: []string{"relay", "frames to a conviction", "way around", "watchers (frames heard clean)"}}
	for _, relay := range relays[:min(len(relays), maxRows)] {
		t.Rows = append(t.Rows, []string{relay.Node, relay.Span(), relay.Around(), watchersInWords(relay)})
	}
	return section{Title: "Each relay", Intro: counted(len(relays), "relay") + ", the slowest to convict first.", Table: t, Note: leftOff(len(relays) - maxRows)}
}

func surveyMap(mesh *topology.Mesh, s *survey.Survey) *meshMap {
	sketch := newSketch(mesh)
	for _, e := range s.Essential {
		sketch.mark("essential", always, sketch.index(e.Node))
		sketch.notes[sketch.index(e.Node)] = e.String() + ". "
	}
	for _, relay := range s.Relays {
		sketch.notes[sketch.index(relay.Node)] += fmt.Sprintf("Frames to a conviction: %s. Watched by %s.", relay.Span(), watchersInWords(relay))
	}
	blind, added := line{span: always, Kind: "blind"}, line{span: always, Kind: "new"}
	for _, spot := range s.BlindSpots[:min(len(s.BlindSpots), maxDrawnLinks)] {
		blind.Hops = append(blind.Hops, [2]int{sketch.index(spot.From), sketch.index(spot.Relay)})
	}
	for _, link := range s.NewLinks {
		added.Hops = append(added.Hops, [2]int{sketch.index(link.From), sketch.index(link.To)})
	}
	sketch.lines = []line{blind, added}
	return sketch.finish()
}
