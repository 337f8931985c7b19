package linkstate

import (
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// This file only counts and tells. Nothing in it changes what the table does.

// maxStrangers bounds what is kept, since anyone can send a probe under any ID.
const maxStrangers = 16

// Trouble is why nodes that are in range have no link with this one. Each list is in order.
type Trouble struct {
	// Strangers are the IDs in probes that the roster did not bear out, since the last call.
	Strangers []frame.NodeID
	// Misfits are the nodes whose hellos named another frame format, since the last call.
	Misfits []frame.NodeID
	// Heard is how many nodes' probes arrive and are authentic.
	Heard int
	// Deaf are those of them whose adverts do not list this node.
	Deaf []frame.NodeID
	// NeverWhole are those whose probes mostly arrive, but none with its packet.
	NeverWhole []frame.NodeID
}

// noteStranger remembers the ID in a probe whose signature failed.
func (t *Table) noteStranger(id frame.NodeID) {
	if len(t.strangers) < maxStrangers && !slices.Contains(t.strangers, id) {
		t.strangers = append(t.strangers, id)
	}
}

func (t *Table) noteMisfit(id frame.NodeID) {
	if !slices.Contains(t.misfits, id) {
		t.misfits = append(t.misfits, id)
	}
}

// noteOwnID tells another node that uses this one's ID from an echo of its own probe.
func (t *Table) noteOwnID(authentic func(frame.Roster) bool) {
	if !slices.Contains(t.strangers, t.Identity.ID) && !authentic(t.Roster) {
		t.noteStranger(t.Identity.ID)
	}
}

// Trouble returns how things stand. A link that is just coming up looks the same for a few probes.
func (t *Table) Trouble(now time.Duration) Trouble {
	trouble := Trouble{Strangers: slices.Sorted(slices.Values(t.strangers)), Misfits: slices.Sorted(slices.Values(t.misfits))}
	t.strangers, t.misfits = t.strangers[:0], t.misfits[:0]
	for _, node := range slices.Sorted(maps.Keys(t.meters)) {
		m := t.meters[node]
		if t.silent(now, m) {
			continue
		}
		trouble.Heard++
		if _, listed := t.advertised(t.Identity.ID, node); !listed {
			trouble.Deaf = append(trouble.Deaf, node)
		}
		if whole, headers := m.hearing(); whole == 0 && headers >= 0.5 {
			trouble.NeverWhole = append(trouble.NeverWhole, node)
		}
	}
	return trouble
}
