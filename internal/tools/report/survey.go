package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/tools/survey"
)

// Survey returns the report of a mesh's survey.
func Survey(mesh *topology.Mesh, s *survey.Survey) *Page {
	p := &Page{kind: "Survey of a mesh", headline: s.Headline(), facts: surveyFacts(s)}
	p.summary = fmt.Sprintf("%s and %s, in %s. ", counted(s.Nodes, "node"), counted(s.Links, "radio link"), counted(s.Islands, "island"))
	if s.IfDropped == nil {
		p.summary += fmt.Sprintf("Noise: %s. %s", s.Noise, s.Caveat())
	} else {
		p.summary += "The large figures, the map and the new links are for Wi-Fi cards that drop damaged frames. awdog audit tells which kind you have."
	}
	words, relays := s.Words(), s.RelayRows()
	p.drawings.Map = surveyMap(mesh, s, relays)
	newLinks := findings("New links that would help most", "Each joins nodes that share a neighbour, and assumes the ones above it.", words.NewLinks)
	newLinks.Note = cmp.Or(s.ReachCaveat(), "The file does not tell how far a link reaches, so check that the two nodes can be in range.")
	p.sections = []section{
		{Title: "The mesh", Map: true, Note: p.drawings.Map.omitted},
		newLinks,
		findings("Relays that the mesh cannot do without", "Such a relay can still be convicted, and then no honest path is left.", words.Essential),
		findings("Blind spots", "Hops on which the sender hears under "+percent(survey.Faint)+" of what the relay sends on.", words.BlindSpots),
		findings("Smallest colluding sets", "By the paper's second corollary, all of a relay's parents, or all of its children, can hide it from the watchers. "+
			"These sets cover every route. On any one route, the parents on that route are enough.", words.ColludingSets),
		relaySection(s, relays),
	}
	if len(s.LeftOut) > 0 {
		p.sections = append(p.sections, list("Left out or assumed", "", s.LeftOut))
	}
	return p
}

func findings(title, intro string, sentences []string) section {
	if len(sentences) == 0 {
		intro = "None."
	}
	items := make([]string, len(sentences))
	for i, sentence := range sentences {
		items[i] = sentence + "."
	}
	s := list(title, intro, items)
	s.Narrow = true
	return s
}

// surveyFacts gives the figures of the cautious case, and below each that of the other.
func surveyFacts(s *survey.Survey) []fact {
	facts := caseFacts(s.Cautious())
	if s.IfDropped != nil && len(s.Relays) > 0 {
		typical, worst := s.Frames()
		other := caseFacts(&s.Findings)
		other[0].Value = fmt.Sprintf("%.1f, and %.1f at worst", typical, worst)
		for i := range facts {
			facts[i].Note = strings.TrimPrefix(facts[i].Note+". If cards deliver damaged frames: "+other[i].Value+".", ". ")
		}
	}
	return facts
}

func caseFacts(f *survey.Findings) []fact {
	frames, colluders := fact{"Frames to a conviction", "–", ""}, fact{"Smallest colluding set", "–", ""}
	if len(f.Relays) > 0 {
		typical, worst := f.Frames()
		frames.Value, frames.Note = fmt.Sprintf("%.1f", typical), fmt.Sprintf("for the median relay; %.1f at worst", worst)
		colluders.Value, colluders.Note = counted(len(f.ColludingSets[0].With)+1, "node"), "the relay included"
	}
	return []fact{
		frames,
		{"No way around", grouped(len(f.Essential)), "of " + counted(len(f.Relays), "relay")},
		{"Blind spots", grouped(len(f.BlindSpots)), "hops that the sender hardly hears"},
		colluders,
	}
}

func relaySection(s *survey.Survey, relays []survey.RelayRow) section {
	if len(relays) == 0 {
		return section{Title: "Each relay", Intro: "None."}
	}
	t := &table{Header: slices.Concat([]string{"relay"}, s.FrameColumns(), []string{"way around", "watchers (frames heard clean)"})}
	for _, relay := range relays[:min(len(relays), maxRows)] {
		t.Rows = append(t.Rows, slices.Concat([]string{s.Name(relay.Node)}, relay.Frames, []string{relay.WayAround, listed(relay.Watchers)}))
	}
	intro := counted(len(relays), "relay") + ", the slowest to convict first, with the polluted frames that a conviction takes"
	if s.IfDropped != nil {
		intro += " if cards drop damaged frames, and if they deliver them (" + s.Noise + ")"
	}
	return section{Title: "Each relay", Intro: intro + ".", Table: t, Note: leftOff(len(relays) - maxRows)}
}

func surveyMap(mesh *topology.Mesh, s *survey.Survey, relays []survey.RelayRow) *meshMap {
	sketch, found := newSketch(mesh), s.Cautious()
	sketch.positions = mesh.Positions
	for _, e := range found.Essential {
		sketch.mark("essential", always, sketch.index(e.Node))
		sketch.notes[sketch.index(e.Node)] = e.Sentence(s.Name) + ". "
	}
	for _, relay := range relays {
		frames := strings.Join(relay.Frames, " if cards drop damaged frames, or else ")
		sketch.notes[sketch.index(relay.Node)] += fmt.Sprintf("Frames to a conviction: %s. Watched by %s.", frames, listed(relay.Watchers))
	}
	blind, added := line{span: always, Kind: "blind"}, line{span: always, Kind: "new"}
	for _, spot := range found.BlindSpots[:min(len(found.BlindSpots), maxDrawnLinks)] {
		blind.Hops = append(blind.Hops, [2]int{sketch.index(spot.From), sketch.index(spot.Relay)})
	}
	for _, link := range found.NewLinks {
		added.Hops = append(added.Hops, [2]int{sketch.index(link.From), sketch.index(link.To)})
	}
	sketch.lines = []line{blind, added}
	picture := sketch.finish()
	picture.Graded = true
	return picture
}
