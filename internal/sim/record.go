package sim

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

func (r *run) name(node frame.NodeID) string { return r.Mesh.Names[node] }

// transfer returns one of the scenario's flows and its place, or nil for one that an adversary made up.
func (r *run) transfer(id frame.FlowID) (*transfer, int) {
	i := slices.IndexFunc(r.transfers, func(t *transfer) bool { return t.id == id })
	if i < 0 {
		return nil, i
	}
	return r.transfers[i], i
}

// noteSent counts a frame that has crossed the air.
func (r *run) noteSent(t transmission) {
	if !r.begun {
		return
	}
	r.observeSent(t)
	size := int64(len(t.wire))
	r.result.AirBytes += size
	if t.sender.adversary != nil {
		r.result.AdversaryAirBytes += size
	}
	if t.class != frame.DataFrame {
		r.result.ControlAirBytes += size
	} else if !t.sender.forwarded {
		t.sender.forwarded = r.isRelayed(t)
	}
}

// isRelayed reports whether a data frame is its sender's, and carries another node's data.
func (r *run) isRelayed(t transmission) bool {
	var sent frame.Heard
	if r.format.Parse(&sent, t.wire) != nil || int(sent.Header.Sender) != t.sender.index {
		return false
	}
	return slices.ContainsFunc(t.sender.station.Flows(), func(flow station.Summary) bool {
		spec := &flow.Plan.Flow
		return sent.Expand(spec.Context()) && (len(sent.Header.Inputs) > 0 || !slices.Contains(spec.Sources, sent.Header.Sender))
	})
}

func (r *run) record(n *node, e event.Event) error {
	switch e := e.(type) {
	case event.Delivered:
		n.station.Confirm(r.now, e.Flow)
		if t, _ := r.transfer(e.Flow); t != nil {
			return t.deliver(n.index, e)
		}
		r.deliverToStream(n.index, e)
	case event.Packets:
		r.deliverPackets(n.index, e)
	case event.Expired:
		for _, s := range r.streams {
			if s.name() == e.Stream {
				s.expired += e.Datagrams
			}
		}
	case event.Planned:
		r.recordPlan(e)
	case event.Abandoned:
		if t, _ := r.transfer(e.Flow); t != nil {
			t.abandon(e)
		}
	case event.Challenged:
		r.result.Challenges++
	case event.Convicted:
		verdict := Verdict{By: r.name(e.By), Evidence: e.Evidence(), Detail: e.Detail()}
		r.recordVerdict(&r.result.Convicted, n, e.Relay, verdict)
	case event.Avoided:
		verdict := Verdict{By: r.Mesh.Names[n.index], Evidence: e.Grounds.String(), Detail: e.Detail()}
		r.recordVerdict(&r.result.Avoided, n, e.Relay, verdict)
	}
	return nil
}

// recordVerdict counts only what honest nodes believe.
func (r *run) recordVerdict(list *[]Verdict, holder *node, relay frame.NodeID, verdict Verdict) {
	if holder.adversary != nil {
		return
	}
	verdict.Node, verdict.Seconds = r.name(relay), r.elapsed().Seconds()
	if culprit := r.node(int(relay)).adversary; culprit != nil {
		verdict.PollutedFrames = culprit.Polluted
	}
	i := slices.IndexFunc(*list, func(v Verdict) bool { return v.Node == verdict.Node })
	if i < 0 {
		i, *list = len(*list), append(*list, verdict)
	}
	(*list)[i].KnownTo++
}

func (r *run) recordPlan(e event.Planned) {
	_, flow := r.transfer(e.Plan.Flow.ID())
	// The streams are numbered on from the flows.
	for i, s := range r.streams {
		if spec := s.spec(); flow < 0 && slices.Equal(spec.Sources, e.Plan.Flow.Sources) && slices.Equal(spec.Receivers, e.Plan.Flow.Receivers) {
			flow = len(r.transfers) + i
		}
	}
	plan := Plan{Flow: flow, Seconds: r.elapsed().Seconds(), Cause: string(e.Cause), Mode: e.Plan.Mode.String(), Beside: []string{}}
	for _, lane := range r.links.graph.Lanes(e.Plan) {
		for _, node := range e.Plan.Flow.Sources {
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
	for _, member := range e.Plan.Members() {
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
	result.Medium, result.Frames = r.Medium.String(), max(r.Frames.Version, 1)
	if r.Medium == Shared {
		result.Bitrate = int64(r.Bitrate)
	}
	result.Avoided = slices.DeleteFunc(result.Avoided, func(avoided Verdict) bool {
		return slices.ContainsFunc(result.Convicted, func(v Verdict) bool { return v.Node == avoided.Node })
	})
	for _, n := range r.nodes {
		if n != nil {
			r.describeNode(n)
		}
	}
	result.Watched = len(result.Watches)
	for flow, t := range r.transfers {
		r.describeTransfer(flow, t)
	}
	for _, s := range r.streams {
		r.describeStream(s)
	}
	result.Intact = result.Reason == ""
	return new(*result) // a pointer into the run would keep every node's frames alive
}

func (r *run) describeNode(n *node) {
	name := r.Mesh.Names[n.index]
	if n.forwarded {
		r.result.Forwarders = append(r.result.Forwarders, name)
	}
	for relay, frames := range n.station.Checks() {
		r.result.Watches = append(r.result.Watches, Watch{name, r.name(relay), frames})
	}
	if n.adversary == nil {
		r.describeSuspects(n)
		return
	}
	culprit := Culprit{Node: name, PollutedFrames: n.adversary.Polluted}
	for _, a := range r.Adversaries {
		if a.Node == n.index {
			culprit.Kinds = append(culprit.Kinds, a.Spec.String())
		}
	}
	r.result.Adversaries = append(r.result.Adversaries, culprit)
}

func (r *run) describeSuspects(n *node) {
	for _, s := range n.station.Suspects(r.now) {
		suspect := Suspect{r.name(s.From), r.name(s.To), s.Detail}
		if !slices.ContainsFunc(r.result.Suspects, func(known Suspect) bool { return known.From == suspect.From && known.To == suspect.To }) {
			r.result.Suspects = append(r.result.Suspects, suspect)
		}
	}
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
			r.result.RoutingAirBytes += routingAir(size, a.sends)
			r.result.Seconds = max(r.result.Seconds, a.at.Seconds())
			if !d.Intact && r.result.Reason == "" {
				r.result.Reason = r.explain(d, t.gaveUp[k], r.Mesh.Names)
				r.result.labelledReason = r.explain(d, t.gaveUp[k], r.Mesh.Labels())
			}
		}
	}
}

// explain says why a delivery failed, and calls the nodes as shown.
func (r *run) explain(d Delivery, cause event.Cause, shown []string) string {
	show := func(between string, names ...string) string {
		return strings.Join(edited(names, func(name *string) { *name = shown[slices.Index(r.Mesh.Names, *name)] }), between)
	}
	from, to := show("", d.From), show("", d.To)
	convicted, avoided := nodesOf(r.result.Convicted), nodesOf(r.result.Avoided)
	switch {
	case d.WrongBytes > 0:
		return fmt.Sprintf("%s was handed bytes that %s did not send", to, from)
	case cause == event.Refused:
		return fmt.Sprintf("%s refused the rest of the data", to)
	case cause == event.Busy:
		return fmt.Sprintf("%s kept saying that it was busy", to)
	case cause == event.Pollution:
		return fmt.Sprintf("what reached %s kept failing its check, and nobody was found to blame", to)
	case len(convicted) > 0 && (cause == event.NoPath || !r.hasPathAround(d, convicted)):
		return fmt.Sprintf("no honest path is left to %s without %s", to, show(", ", convicted...))
	case len(avoided) > 0 && cause == event.Stall && !r.hasPathAround(d, slices.Concat(convicted, avoided)):
		return fmt.Sprintf("no honest path seems to be left to %s: the flow stalled, and cannot do without %s",
			to, show(" or ", slices.Concat(convicted, avoided)...))
	case cause == event.NoPath:
		return fmt.Sprintf("no path is left to %s", to)
	}
	return fmt.Sprintf("the flow from %s to %s stalled on every path that was tried", from, to)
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
