package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/sim"
)

// A long run shows this many of its plans, and of its changes to the mesh: half from each end.
const maxOfAKind = 60

// timeline is what the slider moves through.
type timeline struct {
	Moments   []moment `json:"moments"`   // in order, and the last is the end
	Delivered series   `json:"delivered"` // bytes, at all receivers together
}

type moment struct {
	Seconds float64 `json:"t"`
	Text    string  `json:"text"`
}

// kept returns the indices of the items that a page has room for.
func kept(items int) (indices []int) {
	for i := range items {
		if i < maxOfAKind/2 || i >= items-maxOfAKind/2 {
			indices = append(indices, i)
		}
	}
	return indices
}

func (t *Trace) timeline(result *sim.Result) *timeline {
	line := &timeline{Delivered: append(series{}, t.delivered...)}
	add := func(seconds float64, text string) { line.Moments = append(line.Moments, moment{seconds, text}) }
	for _, i := range kept(len(t.run.Changes)) {
		if change := t.run.Changes[i]; change.At.Seconds() <= t.end {
			add(change.At.Seconds(), t.changeInWords(change))
		}
	}
	for _, i := range kept(len(result.Convicted)) {
		v := result.Convicted[i]
		add(v.Seconds, fmt.Sprintf("%s convicts %s: %s.", v.By, v.Node, v.Detail))
	}
	for _, i := range kept(len(result.Avoided)) {
		v := result.Avoided[i]
		add(v.Seconds, fmt.Sprintf("%s avoids %s: %s.", v.By, v.Node, v.Detail))
	}
	for _, i := range kept(len(result.Plans)) {
		add(result.Plans[i].Seconds, planInWords(result.Plans[i], len(t.run.AllFlows()) > 1))
	}
	if result.Intact && result.Seconds < 0.95*t.end { // news of a verdict can keep the nodes busy for long after
		add(result.Seconds, "The last of the data arrives.")
	}
	slices.SortStableFunc(line.Moments, func(a, b moment) int { return cmp.Compare(a.Seconds, b.Seconds) })
	add(t.end, "The run ends. "+outcome(result))
	return line
}

var causes = map[string]string{
	"start":      "First route",
	"conviction": "New route, after the conviction",
	"dispute":    "New route, after an accusation",
	"pollution":  "New plan, after polluted data",
	"recovery":   "New plan, since the flow runs well",
	"shortcut":   "New route, since it takes less air",
	"refused":    "New plan, after a refusal",
	"stall":      "New plan, after a stall",
	"slow":       "New plan, as the route was slow",
	"busy":       "New plan, without a busy receiver",
}

func planInWords(plan sim.Plan, numbered bool) string {
	text := cmp.Or(causes[plan.Cause], "New plan")
	if numbered {
		text += fmt.Sprintf(" (flow %d)", plan.Flow+1)
	}
	if len(plan.Paths) == 0 {
		return text + ": no path."
	}
	path := plan.Paths[0]
	if len(path) > 2*maxNames {
		path = slices.Concat(path[:maxNames], []string{"…"}, path[len(path)-maxNames:])
	}
	text += ": " + strings.Join(path, " → ")
	if len(plan.Paths) > 1 {
		text += ", and " + counted(len(plan.Paths)-1, "more path")
	}
	if len(plan.Beside) > 0 {
		text += ", helped by " + listed(plan.Beside)
	}
	if plan.Mode == "plain" || plan.Mode == "bare" {
		text += ", without mixing"
	}
	return text + "."
}

func (t *Trace) changeInWords(change sim.Change) string {
	var parts []string
	if len(change.Fail) > 0 {
		parts = append(parts, "Failed: "+listed(t.names(change.Fail))+".")
	}
	if len(change.Join) > 0 {
		parts = append(parts, "Joined: "+listed(t.names(change.Join))+".")
	}
	if len(change.Move) > 0 {
		parts = append(parts, "Moved: "+listed(t.names(change.Move))+".")
	}
	if len(change.Links) > 0 {
		parts = append(parts, "Links change.")
	}
	if change.Noise != nil {
		parts = append(parts, "The noise becomes "+change.Noise.String()+".")
	}
	return strings.Join(parts, " ")
}

func (t *Trace) names(nodes []int) (names []string) {
	for _, node := range nodes {
		names = append(names, t.labels[node])
	}
	return names
}
