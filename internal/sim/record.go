package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

func (r *run) name(node frame.NodeID) string { return r.Mesh.Names[node] }

func (r *run) transfer(id frame.FlowID) (*transfer, int) {
	i := slices.IndexFunc(r.transfers, func(t *transfer) bool { return t.id == id })
	return r.transfers[i], i
}

func (r *run) account(t transmission) {
	size := int64(len(t.wire))
	r.result.AirBytes += size
	if t.sender.adversary != nil {
		r.result.AdversaryAirBytes += size
	}
	if !frame.IsData(t.wire) {
		r.result.ControlAirBytes += size
		return
	}
	if t.sender.forwarded {
		return
	}
	if header, _, err := r.format.DecodeHeader(t.wire); err == nil && int(header.Sender) == t.sender.index {
		transfer, _ := r.transfer(header.Flow)
		t.sender.forwarded = len(header.Inputs) > 0 || !slices.Contains(transfer.spec.Sources, header.Sender)
	}
}

func (r *run) record(s *station, event engine.Event) error {
	switch event := event.(type) {
	case engine.Delivered:
		t, _ := r.transfer(event.Flow)
		s.engine.Confirm(r.now, event.Flow)
		return t.deliver(s.index, event)
	case engine.Planned:
		r.recordPlan(event)
	case engine.Abandoned:
		t, _ := r.transfer(event.Flow)
		t.gaveUp[slices.Index(t.spec.Receivers, event.Receiver)] = event.Cause
	case engine.Challenged:
		r.result.Challenges++
	case engine.Convicted:
		verdict := Verdict{By: r.name(event.By), Evidence: event.Evidence(), Detail: event.Detail()}
		r.recordVerdict(&r.result.Convicted, s, event.Relay, verdict)
	case engine.Avoided:
		verdict := Verdict{By: r.Mesh.Names[s.index], Evidence: event.Grounds.String(), Detail: event.Detail()}
		r.recordVerdict(&r.result.Avoided, s, event.Relay, verdict)
	}
	return nil
}

// recordVerdict counts only what honest nodes believe.
func (r *run) recordVerdict(list *[]Verdict, holder *station, relay frame.NodeID, verdict Verdict) {
	if holder.adversary != nil {
		return
	}
	verdict.Node, verdict.Seconds = r.name(relay), r.now.Seconds()
	if culprit := r.station(int(relay)).adversary; culprit != nil {
		verdict.PollutedFrames = culprit.Polluted
	}
	i := slices.IndexFunc(*list, func(v Verdict) bool { return v.Node == verdict.Node })
	if i < 0 {
		i, *list = len(*list), append(*list, verdict)
	}
	(*list)[i].KnownTo++
}

func (r *run) recordPlan(event engine.Planned) {
	_, flow := r.transfer(event.Plan.Flow.ID())
	plan := Plan{Flow: flow, Seconds: r.now.Seconds(), Cause: string(event.Cause), Mode: event.Plan.Mode.String(), Beside: []string{}}
	for _, lane := range r.links.graph.Lanes(event.Plan) {
		for _, node := range event.Plan.Flow.Sources {
			if !lane.Has(node) {
				continue
			}
			path := []string{r.name(node)}
			for ; node != lane.Receiver; node = lane.Next(node) {
				path = append(path, r.name(lane.Next(node)))
			}
			plan.Paths = append(plan.Paths, path)
		}
	}
	onPaths := slices.Concat(plan.Paths...)
	for _, member := range event.Plan.Members() {
		if !slices.Contains(onPaths, r.name(member)) {
			plan.Beside = append(plan.Beside, r.name(member))
		}
	}
	slices.Sort(plan.Beside)
	r.result.Plans = append(r.result.Plans, plan)
}

func (r *run) finish() *Result {
	result := &r.result
	result.Version, result.Seed, result.Defence, result.Noise = ResultVersion, r.Seed, r.Defence.String(), r.Noise.String()
	result.Avoided = slices.DeleteFunc(result.Avoided, func(avoided Verdict) bool {
		return slices.ContainsFunc(result.Convicted, func(v Verdict) bool { return v.Node == avoided.Node })
	})
	for _, s := range r.stations {
		if s != nil {
			r.describeStation(s)
		}
	}
	result.Watched = len(result.Watches)
	for flow, t := range r.transfers {
		r.describeTransfer(flow, t)
	}
	result.Intact = result.Reason == ""
	return new(*result) // a pointer into the run would keep every node's frames alive
}

func (r *run) describeStation(s *station) {
	name := r.Mesh.Names[s.index]
	if s.forwarded {
		r.result.Forwarders = append(r.result.Forwarders, name)
	}
	for relay, frames := range s.engine.Checks() {
		r.result.Watches = append(r.result.Watches, Watch{name, r.name(relay), frames})
	}
	if s.adversary == nil {
		return
	}
	culprit := Culprit{Node: name, PollutedFrames: s.adversary.Polluted}
	for _, a := range r.Adversaries {
		if a.Node == s.index {
			culprit.Kinds = append(culprit.Kinds, a.Spec.String())
		}
	}
	r.result.Adversaries = append(r.result.Adversaries, culprit)
}

func (r *run) describeTransfer(flow int, t *transfer) {
	for i, f := range t.feeds {
		size := f.read
		if !slices.ContainsFunc(f.arrivals, func(a arrival) bool { return a.ended }) {
			size = max(size, t.Sources[i].Size)
		}
		r.result.Bytes += size
		for k, a := range f.arrivals {
			d := Delivery{flow, r.Mesh.Names[t.Sources[i].Node], r.Mesh.Names[t.Receivers[k]], a.ended && a.right == size && a.wrong == 0, a.right, a.wrong}
			r.result.Deliveries = append(r.result.Deliveries, d)
			r.result.WrongBytes += a.wrong
			r.result.Seconds = max(r.result.Seconds, a.at.Seconds())
			if !d.Intact {
				r.result.Reason = cmp.Or(r.result.Reason, r.explain(d, t.gaveUp[k]))
			}
		}
	}
}

func (r *run) explain(d Delivery, cause engine.Cause) string {
	convicted, avoided := nodesOf(r.result.Convicted), nodesOf(r.result.Avoided)
	switch {
	case d.WrongBytes > 0:
		return fmt.Sprintf("%s was handed bytes that %s did not send", d.To, d.From)
	case cause == engine.Pollution:
		return fmt.Sprintf("what reached %s kept failing its check, and nobody was found to blame", d.To)
	case len(convicted) > 0 && (cause == engine.NoPath || !r.hasPathAround(d, convicted)):
		return fmt.Sprintf("no honest path is left to %s without %s", d.To, strings.Join(convicted, ", "))
	case len(avoided) > 0 && cause == engine.Stall && !r.hasPathAround(d, slices.Concat(convicted, avoided)):
		return fmt.Sprintf("no honest path seems to be left to %s: the flow stalled, and cannot do without %s",
			d.To, strings.Join(slices.Concat(convicted, avoided), " or "))
	case cause == engine.NoPath:
		return fmt.Sprintf("no path is left to %s", d.To)
	}
	return fmt.Sprintf("the flow from %s to %s stalled on every path that was tried", d.From, d.To)
}

func nodesOf(verdicts []Verdict) (names []string) {
	for _, verdict := range verdicts {
		names = append(names, verdict.Node)
	}
	return names
}

// hasPathAround covers a verdict that could not reach the source, because the convicted node lay between.
func (r *run) hasPathAround(d Delivery, convicted []string) bool {
	from, to := frame.NodeID(slices.Index(r.Mesh.Names, d.From)), frame.NodeID(slices.Index(r.Mesh.Names, d.To))
	return r.links.graph.Joins(from, to, func(node frame.NodeID) bool { return slices.Contains(convicted, r.name(node)) })
}
