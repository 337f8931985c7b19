package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/awdog/internal/sim"
)

// Page returns the report of the run that filled the trace.
func (t *Trace) Page(result *sim.Result) *Page {
	result = result.Labelled(t.run.Mesh)
	p := &Page{kind: "Simulated run", headline: runHeadline(result), seeds: "Seed " + strconv.FormatUint(result.Seed, 10), facts: runFacts(result)}
	p.summary = fmt.Sprintf("%s Defence: %s.", scenarioInWords(t.run, result.Bytes), result.Defence)
	watchers, chart := t.evidenceSection()
	p.drawings = drawings{Map: t.meshMap(result), Timeline: t.timeline(result), Evidence: chart}
	var moments []string
	for _, m := range p.drawings.Timeline.Moments {
		moments = append(moments, clock(m.Seconds)+": "+m.Text)
	}
	story := list("What happened when", "", moments)
	skipped := 0
	for _, count := range []int{len(result.Plans), len(result.Convicted), len(result.Avoided), len(t.run.Changes)} {
		skipped += max(count-maxOfAKind, 0)
	}
	if skipped > 0 {
		story.Note = "Left out of the middle of the run, here and on the slider: " + counted(skipped, "event") + "."
	}
	p.timed = []section{{Title: "The mesh", Map: true, Note: p.drawings.Map.omitted}, watchers}
	p.sections = []section{list("Verdicts", "", verdictsInWords(result)), t.airSection(result), story}
	if len(result.Streams) > 0 {
		rows := StreamTable(result.Streams)
		p.sections = slices.Insert(p.sections, 1, section{
			Title: "Streams", Table: &table{Header: rows[0], Rows: rows[1:]},
			Note: "Delays are from the source's program to the receiver's, of the datagrams that were delivered. An expired one was older than its stream's max_age.",
		})
	}
	if len(t.run.Mesh.LeftOut) > 0 {
		p.sections = append(p.sections, leftOut(t.run.Mesh.LeftOut))
	}
	return p
}

func leftOut(notes []string) section { return list("Left out of the topology", "", notes) }

func scenarioInWords(run *sim.Scenario, bytes int64) string {
	var sources, receivers, culprits []string
	labels := run.Mesh.Labels()
	for _, flow := range run.AllFlows() {
		for _, source := range flow.Sources {
			sources = append(sources, labels[source.Node])
		}
		for _, receiver := range flow.Receivers {
			receivers = append(receivers, labels[receiver])
		}
	}
	for _, a := range run.Adversaries {
		culprits = append(culprits, fmt.Sprintf("%s (%s)", labels[a.Node], a.Spec))
	}
	data := "Data"
	if bytes > 0 {
		data = size(bytes)
	}
	return fmt.Sprintf("%s from %s to %s, in a mesh of %s. Adversary: %s. Noise: %s.", data, listed(distinct(sources)), listed(distinct(receivers)),
		counted(len(run.Mesh.Names), "node"), cmp.Or(listed(culprits), "none"), run.Noise)
}

func accused(verdicts []sim.Verdict) (names []string) {
	for _, v := range verdicts {
		names = append(names, v.Node)
	}
	return names
}

func were(names []string, what string) string {
	switch {
	case len(names) == 0:
		return "Nobody was " + what
	case len(names) == 1:
		return names[0] + " was " + what
	case len(names) > 3:
		return counted(len(names), "node") + " were " + what
	}
	return listed(names) + " were " + what
}

func runHeadline(result *sim.Result) string {
	verdict := were(accused(result.Convicted), "convicted")
	if len(result.Convicted) == 0 && len(result.Avoided) > 0 {
		verdict = were(accused(result.Avoided), "avoided")
	}
	if result.Intact {
		return verdict + ", and the data arrived intact"
	}
	return verdict + ", and the data did not arrive intact"
}

func outcome(result *sim.Result) string {
	if result.Intact {
		return "The data arrived intact."
	}
	return "The data did not arrive intact: " + result.Reason + "."
}

func runFacts(result *sim.Result) []fact {
	data := fact{"Data", "intact", "after " + clock(result.Seconds)}
	air := fact{"On the air", size(result.AirBytes), ""}
	if !result.Intact {
		data = fact{"Data", "not intact", result.Reason}
	} else if result.Bytes > 0 {
		air.Note = fmt.Sprintf("%.1f × the data, %.2f × plain routing", float64(result.AirBytes)/float64(result.Bytes), float64(result.AirBytes)/float64(max(result.RoutingAirBytes, 1)))
	}
	convicted := fact{"Convicted", grouped(len(result.Convicted)), ""}
	if len(result.Convicted) > 0 {
		first := result.Convicted[0]
		convicted.Note = fmt.Sprintf("%s, after %s", first.Node, counted(first.PollutedFrames, "polluted frame"))
	}
	return []fact{data, convicted, {"Wrong bytes", grouped(result.WrongBytes), "handed to a receiver"}, air}
}

func verdictsInWords(result *sim.Result) (lines []string) {
	tell := func(v sim.Verdict, verb, grounds string) {
		text := fmt.Sprintf("%s was %s by %s at %s, %s: %s.", v.Node, verb, v.By, clock(v.Seconds), grounds, v.Detail)
		if slices.ContainsFunc(result.Adversaries, func(c sim.Culprit) bool { return c.Node == v.Node }) {
			text += fmt.Sprintf(" It had polluted %s by then.", counted(v.PollutedFrames, "frame"))
		} else {
			text += " It was honest."
		}
		lines = append(lines, text+fmt.Sprintf(" At the end %s held this verdict.", counted(v.KnownTo, "honest node")))
	}
	for _, v := range result.Convicted {
		if v.Evidence == "proof" {
			tell(v, "convicted", "on a proof that any node can check")
		} else {
			tell(v, "convicted", "by inference from overheard frames")
		}
	}
	for _, v := range result.Avoided {
		tell(v, "avoided", "without a proof")
	}
	for _, s := range result.Suspects {
		lines = append(lines, fmt.Sprintf("The link from %s to %s is a suspect, which is no conviction: %s.", s.From, s.To, s.Detail))
	}
	caught := accused(slices.Concat(result.Convicted, result.Avoided))
	for _, c := range result.Adversaries {
		if !slices.Contains(caught, c.Node) {
			lines = append(lines, fmt.Sprintf("%s, an adversary (%s), was not convicted. It polluted %s.", c.Node, strings.Join(c.Kinds, ", "), counted(c.PollutedFrames, "frame")))
		}
	}
	if len(lines) == 0 {
		lines = append(lines, "No node misbehaved, and none was accused.")
	}
	return lines
}

func (t *Trace) airSection(result *sim.Result) section {
	part := func(label string, bytes int64) bar {
		return bar{Label: label, Length: float64(bytes), Text: size(bytes) + " · " + percent(float64(bytes)/float64(max(result.AirBytes, 1)))}
	}
	once := min(result.Bytes, t.air.payload)
	purposes := []bar{
		part("The data, once", once),
		part("Relayed, sent again, padding", t.air.payload-once),
		part("Headers and error correction", t.air.headers),
		part("Polls and acknowledgements", t.air.feedback),
		part("Plans, digests, proofs", t.air.notices),
	}
	if t.air.sensing > 0 {
		purposes = append(purposes, part("Probes and adverts", t.air.sensing))
	}
	var senders []bar
	for node, bytes := range t.air.byNode {
		if bytes > 0 {
			senders = append(senders, part(t.labels[node], bytes))
		}
	}
	return section{Title: "Where the air bytes went", Intro: baselineInWords(result.RoutingAirBytes), Charts: []barChart{newBarChart("By purpose", 0, purposes), senderChart(senders, part)}}
}

func baselineInWords(routingAir int64) string {
	return "Plain routing needs " + size(routingAir) + " for the same data, on the best path with no attack."
}
