package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/medium"
	"example.com/awdog/internal/tools/report"
)

var causesInWords = map[string]string{
	"start":      "at first",
	"conviction": "after a conviction",
	"dispute":    "after an accusation",
	"pollution":  "after pollution",
	"recovery":   "once it ran well",
	"shortcut":   "as the links improved",
	"refused":    "after a refusal",
	"stall":      "after a stall",
	"slow":       "as it was slow",
	"busy":       "without a busy receiver",
	"no path":    "as paths came or went",
}

// describeRun tells a run in words, beside the same one without a defence if that is given.
func describeRun(result, undefended *sim.Result) string {
	p := newPage()
	var sources, receivers, culprits []string
	for _, d := range result.Deliveries {
		sources, receivers = append(sources, d.From), append(receivers, d.To)
	}
	for _, s := range result.Streams {
		sources, receivers = append(sources, s.From), append(receivers, s.To)
	}
	for _, culprit := range result.Adversaries {
		culprits = append(culprits, fmt.Sprintf("%s (%s)", culprit.Node, strings.Join(culprit.Kinds, ", ")))
	}
	unique := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")
	}
	fmt.Fprintf(&p.text, "%s from %s to %s; %s; noise %s; seed %d\nAdversary: %s\n",
		p.count(result.Bytes, "byte"), unique(sources), unique(receivers), mediumInWords(result), result.Noise, result.Seed, cmp.Or(strings.Join(culprits, ", "), "none"))
	p.section("Route", console.Shorten(routeLines(result)))
	p.section("Who watched whom (frames checked)", console.Shorten(p.watchLines(result)))
	p.section("Verdicts", p.verdictLines(result))
	p.section(console.SuspectsTitle, console.Shorten(suspectLines(result)))
	p.section("Result", p.resultLines(result, undefended))
	p.section("Streams", streamLines(result))
	p.section("Air", p.airLines(result))
	if !result.Intact {
		fmt.Fprintf(&p.text, "\nThe data did not arrive intact: %s.\n", result.Reason)
	}
	return p.text.String()
}

func streamLines(result *sim.Result) (lines []string) {
	if len(result.Streams) == 0 {
		return nil
	}
	for _, row := range report.StreamTable(result.Streams) {
		lines = append(lines, strings.Join(row, "\t"))
	}
	return lines
}

func routeLines(result *sim.Result) (lines []string) {
	for _, plan := range result.Plans {
		when := causesInWords[plan.Cause]
		for i, path := range plan.Paths {
			line := when + "\t" + strings.Join(path, " > ")
			if i == len(plan.Paths)-1 && len(plan.Beside) > 0 {
				line += ", helped by " + strings.Join(plan.Beside, ", ")
			}
			if i == 0 && (plan.Mode == "plain" || plan.Mode == "bare") {
				line += ", unmixed"
			}
			lines, when = append(lines, line), ""
		}
	}
	return lines
}

func (p *page) watchLines(result *sim.Result) (lines []string) {
	for i, watch := range result.Watches {
		seen := p.printer.Sprintf("%s (%d)", watch.Relay, watch.Frames)
		if i > 0 && result.Watches[i-1].Watcher == watch.Watcher {
			lines[len(lines)-1] += ", " + seen
		} else {
			lines = append(lines, watch.Watcher+"\twatched "+seen)
		}
	}
	return lines
}

func (p *page) verdictLines(result *sim.Result) (lines []string) {
	for _, v := range result.Convicted {
		lines = append(lines,
			fmt.Sprintf("%s convicted by %s, on %s, after %s:", v.Node, v.By, v.Evidence, p.count(int64(v.PollutedFrames), "polluted frame")),
			"  "+v.Detail)
	}
	for _, v := range result.Avoided {
		lines = append(lines,
			fmt.Sprintf("%s avoided by %s, without a proof, after %s:", v.Node, v.By, p.count(int64(v.PollutedFrames), "polluted frame")),
			"  "+v.Detail)
	}
	if len(result.Convicted) == 0 {
		lines = append(lines, "nobody convicted")
	}
	return console.Shorten(lines)
}

func suspectLines(result *sim.Result) (lines []string) {
	for _, s := range result.Suspects {
		lines = append(lines, console.SuspectLine(s.From, s.To, s.Detail))
	}
	return lines
}

func (p *page) resultLines(results ...*sim.Result) []string {
	lines := []string{"defence", "data", "wrong bytes", "bytes on the air"}
	for _, result := range results {
		if result == nil {
			continue
		}
		data := "intact"
		if !result.Intact {
			data = "NOT intact"
		}
		air := p.printer.Sprintf("%d", result.AirBytes)
		if result.Intact && result.Bytes > 0 {
			air += p.printer.Sprintf(" (%.1f x the data)", float64(result.AirBytes)/float64(result.Bytes))
		}
		for i, cell := range []string{result.Defence, data, p.printer.Sprintf("%d", result.WrongBytes), air} {
			lines[i] += "\t" + cell
		}
	}
	return lines
}

func mediumInWords(result *sim.Result) string {
	if result.Bitrate == 0 {
		return result.Medium + " medium"
	}
	return result.Medium + " medium of " + medium.FormatBitrate(float64(result.Bitrate))
}

// airLines sets the run's air beside what plain routing needs.
func (p *page) airLines(result *sim.Result) []string {
	line := func(label string, bytes int64, note string) string {
		return p.printer.Sprintf("%s\t%d\t%s", label, bytes, note)
	}
	lines := []string{line("plain routing", result.RoutingAirBytes, "on the best path with no attack: a copy for each hop, and a retry for each loss")}
	if result.Intact && result.RoutingAirBytes > 0 {
		ratio := float64(result.AirBytes) / float64(result.RoutingAirBytes)
		lines = append(lines, line("this run", result.AirBytes, fmt.Sprintf("%.2f x that, with its signed headers, its feedback and any detour", ratio)))
	}
	if result.AdversaryAirBytes > 0 {
		lines = append(lines, line("adversaries", result.AdversaryAirBytes, "of this run's"))
	}
	if result.Bitrate > 0 {
		lines = append(lines, line("collisions", result.Collisions, "times that a node lost a frame to another"))
	}
	return lines
}
