package main

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/cli/console"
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
		case all || len(lines) <= console.MaxLines:
			return lines
		}
		return append(lines[:console.MaxLines-2], p.printer.Sprintf("(%d more; --all lists them)", len(lines)-console.MaxLines+2))
	}
	p.text.WriteString(p.count(int64(s.Nodes), "node") + " and " + p.count(int64(s.Links), "radio link") + ", in " + p.count(int64(s.Islands), "island"))
	if s.Isolated > 0 {
		p.text.WriteString("; " + p.count(int64(s.Isolated), "node") + " without a link")
	}
	if s.IfDropped == nil {
		p.text.WriteString("; noise " + s.Noise)
	}
	p.text.WriteString("\n" + s.Headline() + ".\n")
	describeConvictions(p, s)
	p.section("Left out or assumed", s.LeftOut)
	if len(s.Relays) == 0 {
		return p.text.String()
	}
	header := slices.Concat([]string{"relay"}, s.FrameColumns(), []string{"way around", "watchers (frames heard clean)"})
	p.section("Relays, the slowest to convict first", append([]string{strings.Join(header, "\t")}, head(relayLines(s, all))...))
	words := s.Words()
	p.section("Blind spots", head(words.BlindSpots))
	p.section("Relays that the mesh cannot do without", head(words.Essential))
	p.section("Smallest colluding sets", head(words.ColludingSets))
	newLinks := head(words.NewLinks)
	if caveat := s.ReachCaveat(); caveat != "" {
		newLinks = append(newLinks, caveat)
	}
	p.section("New links that would help most", newLinks)
	return p.text.String()
}

// describeConvictions tells how long a conviction takes, in each case.
func describeConvictions(p *page, s *survey.Survey) {
	var lines []string
	for _, row := range s.CardTable() {
		lines = append(lines, strings.Join(row, "\t"))
	}
	p.section("Two kinds of Wi-Fi card (awdog audit tells which you have)", lines)
	if len(lines) > 0 || len(s.Relays) == 0 {
		return
	}
	typical, worst := s.Frames()
	fmt.Fprintf(&p.text, "A conviction takes about %.1f polluted frames for the median relay, and %.1f at worst.\n", typical, worst)
	if caveat := s.Caveat(); caveat != "" {
		p.text.WriteString(caveat + "\n")
	}
}

func relayLines(s *survey.Survey, all bool) (lines []string) {
	for _, row := range s.RelayRows() {
		watchers := row.Watchers
		if more := len(watchers) - maxWatchers; more > 0 && !all {
			watchers = append(watchers[:maxWatchers], fmt.Sprintf("%d more", more))
		}
		cells := slices.Concat([]string{s.Name(row.Node)}, row.Frames, []string{row.WayAround, strings.Join(watchers, ", ")})
		lines = append(lines, strings.Join(cells, "\t"))
	}
	return lines
}
