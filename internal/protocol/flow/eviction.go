package flow

import (
	"cmp"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// Limits that bound a node's memory, whatever members send.
const (
	maxEndedKept = 2       // flows that are over, and still have their frames
	maxRecords   = 1 << 15 // frames, of all flows together
	// maxNamesakes is how many flows of one lead may have the same tag. A lead can choose another's
	// tag, and each such flow costs a lean frame one more signature check.
	maxNamesakes = 2
)

// quota is how many flows of one sort a node keeps.
type quota struct{ total, perLead int }

// A gateway has two flows of packets to each node that it talks to, and two from it.
var (
	transferQuota = quota{256, 16}
	packetQuota   = quota{2048, 1024}
)

// makeRoom drops a flow of the same sort, if a new one's lead can have no further one. It takes another
// lead's only if that has ended or has more than its share, so that no lead shuts out another.
func (t *Table) makeRoom(spec frame.Flow) bool {
	lead, packets, limit := spec.Lead(), spec.Nonce.CarriesPackets(), transferQuota
	if packets {
		limit = packetQuota
	}
	counts, total := make(map[frame.NodeID]int), 0
	for _, f := range t.flows {
		if f.carriesPackets() == packets {
			counts[f.Spec().Lead()]++
			total++
		}
	}
	if counts[lead] < limit.perLead && total < limit.total {
		return true
	}
	yields := func(f *Flow) bool {
		other := f.Spec().Lead()
		switch {
		case f.feeding() || f.carriesPackets() != packets:
			return false
		case other == lead:
			return true
		case counts[lead] >= limit.perLead:
			return false
		}
		return f.Forwarder.Over() || counts[other] > counts[lead]+1
	}
	var stalest *Flow
	for _, f := range t.flows {
		if yields(f) && (stalest == nil || f.staler(stalest)) {
			stalest = f
		}
	}
	if stalest != nil {
		t.drop(stalest)
	}
	return stalest != nil
}

// dropNamesake makes room for a flow among those of its lead that have its tag.
func (t *Table) dropNamesake(spec *frame.Flow) {
	others := slices.DeleteFunc(slices.Clone(t.byTag[spec.ID().Tag()]), func(f *Flow) bool {
		return f.Spec().Lead() != spec.Lead() || f.feeding()
	})
	if len(others) >= maxNamesakes {
		t.drop(slices.MinFunc(others, func(a, b *Flow) int { return cmp.Compare(a.movedAt, b.movedAt) }))
	}
}

// HasTag reports whether some flow has a tag. An honest lead chooses one that is free, so it loses no flow to the limit.
func (t *Table) HasTag(tag frame.Tag) bool { return len(t.byTag[tag]) > 0 }

// feeding reports whether the node is a source of a flow that still runs. Such a flow is never evicted.
func (f *Flow) feeding() bool { return f.source != nil && !f.Forwarder.Over() }

func (f *Flow) staler(other *Flow) bool {
	if f.Forwarder.Over() != other.Forwarder.Over() {
		return f.Forwarder.Over()
	}
	return f.movedAt < other.movedAt
}

func (t *Table) drop(dropped *Flow) {
	isIt, tag := func(f *Flow) bool { return f == dropped }, dropped.Forwarder.ID.Tag()
	t.flows = slices.DeleteFunc(t.flows, isIt)
	if t.byTag[tag] = slices.DeleteFunc(t.byTag[tag], isIt); len(t.byTag[tag]) == 0 {
		delete(t.byTag, tag)
	}
	t.byLead[dropped.Spec().Lead()] = slices.DeleteFunc(t.byLead[dropped.Spec().Lead()], isIt)
	t.turns.leave(dropped)
	dropped.countLoad()
	if dropped.sink != nil {
		dropped.sink.lose()
	}
}

// Restarted drops the flows that a node led before the given start, and notes in
// the others that it cannot answer for what it sent.
func (t *Table) Restarted(node frame.NodeID, start uint32) {
	for _, f := range slices.Clone(t.flows) {
		if f.Spec().Lead() == node && f.Spec().Nonce.Start() < start {
			t.drop(f)
		} else {
			f.Forwarder.Restarted(node)
		}
	}
}

// Expire forgets the flows that have not moved for the given time, except those
// that this node still feeds. Of the ended flows, only the latest keep their frames.
func (t *Table) Expire(idle time.Duration) {
	ended := 0
	for i := len(t.flows) - 1; i >= 0; i-- {
		if f := t.flows[i]; t.node.Now-f.movedAt > idle && !f.feeding() {
			t.drop(f)
		} else if f.endedWithFrames() {
			ended++
		}
	}
	for ; ended > maxEndedKept; ended-- {
		var oldest *Flow
		for _, f := range t.flows {
			if f.endedWithFrames() && (oldest == nil || f.movedAt < oldest.movedAt) {
				oldest = f
			}
		}
		oldest.Forwarder.DropFrames()
	}
	t.limitRecords()
}

// limitRecords takes the frames of the stalest flows of the lead that has the most, so that one lead's flood spares the others.
func (t *Table) limitRecords() {
	held, total := make(map[frame.NodeID]int), 0
	var holders []*Flow
	for _, f := range t.flows {
		if records := f.Forwarder.Records(); records > 0 {
			held[f.Spec().Lead()] += records
			holders, total = append(holders, f), total+records
		}
	}
	for total > maxRecords {
		f := slices.MinFunc(holders, func(a, b *Flow) int {
			return cmp.Or(cmp.Compare(held[b.Spec().Lead()], held[a.Spec().Lead()]), cmp.Compare(a.movedAt, b.movedAt))
		})
		records := f.Forwarder.Records()
		held[f.Spec().Lead()] -= records
		holders, total = slices.DeleteFunc(holders, func(other *Flow) bool { return other == f }), total-records
		f.Forwarder.DropFrames()
	}
}

func (f *Flow) endedWithFrames() bool { return f.Forwarder.Over() && f.Forwarder.HasFrames() }
