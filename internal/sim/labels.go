package sim

import (
	"slices"

	"example.com/awdog/internal/formats/topology"
)

// Labelled returns the result for people, with the mesh's host names in place of ids.
func (r *Result) Labelled(mesh *topology.Mesh) *Result {
	labels := make(map[string]string, len(mesh.Names))
	for node, label := range mesh.Labels() {
		labels[mesh.Names[node]] = label
	}
	label := func(name *string) { *name = labels[*name] }
	verdict := func(v *Verdict) { label(&v.Node); label(&v.By) }

	shown := *r
	shown.Reason = r.labelledReason
	shown.Forwarders = edited(r.Forwarders, label)
	shown.Convicted = edited(r.Convicted, verdict)
	shown.Avoided = edited(r.Avoided, verdict)
	shown.Suspects = edited(r.Suspects, func(s *Suspect) { label(&s.From); label(&s.To) })
	shown.Watches = edited(r.Watches, func(w *Watch) { label(&w.Watcher); label(&w.Relay) })
	shown.Adversaries = edited(r.Adversaries, func(c *Culprit) { label(&c.Node) })
	shown.Deliveries = edited(r.Deliveries, func(d *Delivery) { label(&d.From); label(&d.To) })
	shown.Streams = edited(r.Streams, func(s *StreamResult) { label(&s.From); label(&s.To) })
	shown.Plans = edited(r.Plans, func(p *Plan) {
		p.Beside = edited(p.Beside, label)
		p.Paths = edited(p.Paths, func(path *[]string) { *path = edited(*path, label) })
	})
	return &shown
}

// edited returns a copy of a list, with a change made to each item.
func edited[T any](items []T, edit func(*T)) []T {
	items = slices.Clone(items)
	for i := range items {
		edit(&items[i])
	}
	return items
}
