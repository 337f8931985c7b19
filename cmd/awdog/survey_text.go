package main

import (
	"fmt"
	"strings"

	"example.com/awdog/internal/tools/survey"
)

// maxWatchers is how many of a relay's watchers are named, without --all.
const maxWatchers = 4

// describeSurvey tells a survey in words. Unless all is set, it keeps the head of each long list.
func describeSurvey(s *survey.Survey, all bool) string {
	p := newPage()
	head := func(lines []string) []string {
		switch {
		case len(lines) == 0:
			return []string{"none"}
		case all || len(lines) <= maxLines:
			return lines
		}
		return append(lines[:maxLines-2], p.printer.Sprintf("(%d more; --all lists them)", len(lines)-maxLines+2))
	}
	p.text.WriteString(p.count(int64(s.Nodes), "node") + " and " + p.count(int64(s.Links), "radio link") + ", in " + p.count(int64(s.Islands), "island"))
	if s.Isolated > 0 {
		p.text.WriteString("; " + p.count(int64(s.Isolated), "node") + " without a link")
	}
	fmt.Fprintf(&p.text, "; noise %s\n%s.\n", s.Noise, s.Headline())
	if len(s.Relays) > 0 {
		typical, worst := s.Frames()
		fmt.Fprintf(&p.text, "A conviction takes about %.1f polluted frames for the median relay, and %.1f at worst.\n", typical, worst)
		if caveat := s.Caveat(); caveat != "" {
			p.text.WriteString(caveat + "\n")
		}
	}
	p.section("Left out", s.LeftOut)
	if len(s.Relays) == 0 {
		return p.text.String()
	}
	p.section("Relays, the slowest to convict first",
		append([]string{"relay\tframes\tway around\twatchers (frames heard clean)"}, head(relayLines(s, all))...))
	p.section("Blind spots", head(sentences(s.BlindSpots)))
	p.section("Relays that the mesh cannot do without", head(sentences(s.Essential)))
	p.section("Smallest colluding sets", head(sentences(s.ColludingSets)))
	p.section("New links that would help most", head(sentences(s.NewLinks)))
	return p.text.String()
}

func relayLines(s *survey.Survey, all bool) (lines []string) {
	for _, relay := range s.Slowest() {
		var watchers []string
		for i, w := range relay.Watchers {
			if i == maxWatchers && !all {
				watchers = append(watchers, fmt.Sprintf("%d more", len(relay.Watchers)-i))
				break
			}
			watchers = append(watchers, fmt.Sprintf("%s (%.0f%%)", w.Node, 100*w.Clean))
		}
		lines = append(lines, strings.Join([]string{relay.Node, relay.Span(), relay.Around(), strings.Join(watchers, ", ")}, "\t"))
	}
	return lines
}

func sentences[T fmt.Stringer](findings []T) (lines []string) {
	for _, finding := range findings {
		lines = append(lines, finding.String())
	}
	return lines
}
