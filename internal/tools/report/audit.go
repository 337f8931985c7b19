package report

import (
	"fmt"

	"example.com/awdog/internal/tools/audit"
)

// Audit returns the report of a capture's audit. card is what it tells of the Wi-Fi card, in sentences, if anything.
func Audit(result *audit.Result, card []string) *Page {
	var convicted []string
	for _, f := range result.Convicted {
		convicted = append(convicted, f.Node)
	}
	p := &Page{kind: "Audit of a capture", headline: were(convicted, "convicted")}
	switch {
	case result.Awdog.Frames == 0:
		p.headline = "The capture holds none of awdog's frames"
	case !result.Verified:
		p.headline = "Without a roster, nobody can be convicted"
	}
	p.summary = fmt.Sprintf("%s in %.1f s, as a passive node would have heard them.", counted(result.Frames, "frame"), result.Seconds)
	p.facts = []fact{
		{"Frames", grouped(result.Frames), grouped(result.Awdog.Frames) + " of them awdog's"},
		{"Damaged", grouped(result.Damaged), percent(float64(result.Damaged)/float64(max(result.Frames, 1))) + " of the frames"},
		{"Convicted", grouped(len(convicted)), listed(convicted)},
	}
	for _, s := range []section{list("Warnings", "", result.Warnings), list("Verdicts", "", findingsInWords(result)), list("The card", "", card)} {
		if len(s.Items) > 0 {
			p.sections = append(p.sections, s)
		}
	}
	// A capture may have no clock, and then it has no timeline.
	if len(result.Nodes) > 0 && result.Seconds > 0 {
		p.sections = append(p.sections, timelineSection(result))
	}
	if result.Awdog.Frames > 0 {
		p.sections = append(p.sections, trafficSection(result))
	}
	return p
}

func findingsInWords(result *audit.Result) (lines []string) {
	at := func(f audit.Finding) string { return fmt.Sprintf("at frame %d (%s)", f.Frame, clock(f.Seconds)) }
	for _, f := range result.Convicted {
		finder := "the audit"
		if f.By != audit.Auditor {
			finder = f.By
		}
		text := fmt.Sprintf("%s was convicted %s, on a proof that %s found and any node can check: %s.", f.Node, at(f), finder, f.Detail)
		if f.Proof != "" {
			text += " The proof is saved as " + f.Proof + "."
		}
		lines = append(lines, text)
	}
	for _, f := range result.Suspected {
		lines = append(lines, fmt.Sprintf("%s came under suspicion %s, on %s: %s.", f.Node, at(f), f.Evidence, f.Detail))
	}
	for _, f := range result.Accused {
		lines = append(lines, fmt.Sprintf("%s was accused by %s %s, without a proof: %s.", f.Node, f.By, at(f), f.Detail))
	}
	return lines
}

func trafficSection(result *audit.Result) section {
	traffic := result.Awdog
	part := func(label string, frames int64) bar {
		return bar{Label: label, Length: float64(frames), Text: grouped(frames) + " · " + percent(float64(frames)/float64(traffic.Frames))}
	}
	s := section{Title: "awdog's frames", Charts: []barChart{newBarChart("By kind", 0, []bar{
		part("Data", int64(traffic.Data)), part("Control", int64(traffic.Control)),
		part("Probes", int64(traffic.Probes)), part("Beyond repair", int64(traffic.Unreadable)),
	})}}
	if len(result.Nodes) == 0 {
		return s
	}
	var senders []bar
	for _, n := range result.Nodes {
		senders = append(senders, part(n.Name, int64(n.Frames)))
	}
	s.Charts = append(s.Charts, senderChart(senders, part))
	s.Table = &table{Header: []string{"node", "frames", "mixes", "mixes checked", "mixes that cite an unheard frame", "verdict"}}
	nodes := auditedNodes(result)
	for _, n := range nodes[:min(len(nodes), maxRows)] {
		s.Table.Rows = append(s.Table.Rows, []string{n.Name, grouped(n.Frames), grouped(n.Mixes), grouped(n.Checked), grouped(n.Unheard), n.verdict()})
		if n.convicted() {
			s.Table.Marked++
		}
	}
	s.Note = leftOff(len(nodes) - maxRows)
	return s
}
