package main

import (
	"fmt"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/tools/audit"
)

// describeAudit tells in words what a capture holds.
func describeAudit(result *audit.Result) string {
	p := newPage()
	p.text.WriteString(p.printer.Sprintf("%s in %.1f s, %d damaged\n", p.count(int64(result.Frames), "frame"), result.Seconds, result.Damaged))
	p.section("The card", p.cardLines(result))
	if result.Awdog.Frames == 0 {
		p.text.WriteString("\nNo awdog frames were found.\n")
		return p.text.String()
	}
	p.section("awdog's frames", p.trafficLines(result))
	p.section("Nodes heard", p.signerLines(result.Nodes))
	p.section("Verdicts", p.findingLines(result))
	return p.text.String()
}

func (p *page) cardLines(result *audit.Result) []string {
	w := result.Wifi
	// A capture with nothing but awdog's frames is likely awdog's own, and has seen no card.
	if result.Awdog.Frames > 0 && w.Frames-w.Snapped <= result.Awdog.Frames {
		return nil
	}
	if w.Frames == 0 {
		return []string{"Nothing is known of it: that takes 802.11 frames, captured in monitor mode."}
	}
	var lines []string
	add := func(count int, text string) {
		if count > 0 {
			lines = append(lines, p.count(int64(count), "frame")+" "+text)
		}
	}
	checked := w.Good + w.Damaged
	switch {
	case w.Damaged > 0:
		lines = append(lines, p.printer.Sprintf("It delivers damaged frames: %d of %d checked (%.1f%%).", w.Damaged, checked, 100*float64(w.Damaged)/float64(checked)))
	case w.DeliversDamaged == audit.Delivers:
		lines = append(lines, "It delivers damaged frames, says its driver.")
	case w.DeliversDamaged == audit.NoneSeen:
		lines = append(lines, p.printer.Sprintf("It delivered no damaged frames among %d checked: it drops them, or there were none.", checked))
	default:
		lines = append(lines, "Whether it delivers damaged frames is unknown: no frame could be checked.")
	}
	add(w.Unflagged, "had a wrong FCS that the driver did not flag.")
	add(w.Unchecked-w.MissingFCS, "came without an FCS.")
	add(w.MissingFCS, "came without the FCS that the driver announced.")
	add(w.Sent, "came from the card itself.")
	add(w.SnappedFlagged, "had the driver's flag for a bad FCS, but the snap length cut the FCS off.")
	switch {
	case w.DeliversDamaged != audit.Delivers:
		lines = append(lines, "To be sure, run `iw dev IFACE set monitor fcsfail otherbss` and capture for a minute on a busy channel.")
	case w.Good == 0 && w.Damaged == w.Unflagged && w.Damaged > 0:
		lines = append(lines, "No FCS was right, so the driver may be writing something else there. Try a longer capture.")
	}
	return lines
}

func (p *page) trafficLines(result *audit.Result) []string {
	t := result.Awdog
	lines := []string{p.printer.Sprintf("%d data, %d control, %d probes, %d beyond repair", t.Data, t.Control, t.Probes, t.Unreadable)}
	if t.Damaged > 0 {
		lines = append(lines, p.printer.Sprintf("%d differ from what their sender encoded", t.Damaged))
	}
	if t.Unplanned > 0 {
		lines = append(lines, p.printer.Sprintf("%d not checked, since the capture lacks their plan", t.Unplanned))
	}
	if t.Unauthentic > 0 {
		lines = append(lines, p.printer.Sprintf("%d not signed by a node of the roster", t.Unauthentic))
	}
	return lines
}

func (p *page) signerLines(nodes []*audit.Node) []string {
	if len(nodes) == 0 {
		return nil
	}
	var lines []string
	for _, n := range nodes {
		lines = append(lines, p.printer.Sprintf("%s\t%d\t%d\t%d\t%d", n.Name, n.Frames, n.Mixes, n.Checked, n.Unheard))
	}
	return append([]string{"node\tframes\tmixes\tchecked\tcite unheard frames"}, console.Shorten(lines)...)
}

func (p *page) findingLines(result *audit.Result) (lines []string) {
	for _, f := range result.Convicted {
		lines = append(lines, fmt.Sprintf("%s convicted by %s, on %s, at frame %d:", f.Node, f.By, f.Evidence, f.Frame), "  "+f.Detail)
		if f.Proof != "" {
			lines = append(lines, "  saved as "+f.Proof)
		}
	}
	if len(lines) == 0 {
		lines = append(lines, "nobody convicted")
	}
	var unproven []string
	for _, f := range result.Suspected {
		unproven = append(unproven, fmt.Sprintf("%s suspected, on %s, at frame %d: %s", f.Node, f.Evidence, f.Frame, f.Detail))
	}
	for _, f := range result.Accused {
		unproven = append(unproven, fmt.Sprintf("%s accused by %s, without a proof, at frame %d: %s", f.Node, f.By, f.Frame, f.Detail))
	}
	return append(lines, console.Shorten(unproven)...)
}
