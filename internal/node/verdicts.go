package node

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"example.com/awdog/internal/formats/prooffile"
	"example.com/awdog/internal/node/state"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// verdict is a conviction that is in force.
type verdict struct {
	state.Verdict
	lie  trust.Lie
	file string // with the proof, once that could be written
}

func (n *Node) convict(e event.Convicted) {
	v := &verdict{Verdict: state.Verdict{Proof: e.Proof, At: time.Now().UTC().Truncate(time.Millisecond)}, lie: e.Lie}
	n.verdicts[e.Relay] = v
	n.faults.set(stateFault, n.store.Convict(n.members.key(e.Relay), v.Verdict))
	n.exportProofs()
}

// exportProofs puts each proof in a file for awdog verify. A pardon leaves it there, as a record.
func (n *Node) exportProofs() {
	for id, v := range n.verdicts {
		if v.file != "" {
			continue
		}
		var err error
		if v.file, err = prooffile.Save(filepath.Join(n.config.State, "proofs"), n.members.Name(id), v.Proof); err != nil {
			v.file = ""
			n.faults.set(stateFault, err)
		} else if absolute, err := filepath.Abs(v.file); err == nil { // whoever asks may be in another directory
			v.file = absolute
		}
	}
}

// restoreVerdicts puts in force what is stored about the nodes of the current roster.
func (n *Node) restoreVerdicts() {
	for _, member := range n.members.Members {
		key := n.members.key(member.ID)
		if n.store.Pardoned(key) {
			n.station.Excuse(n.now(), member.ID)
		}
		stored, convicted := n.store.Verdict(key)
		if !convicted || n.verdicts[member.ID] != nil || stored.Proof.Accused.Sender != member.ID {
			continue
		}
		// The proof has the size of the frames of its day.
		size := len(stored.Proof.Accused.Packet)
		if len(stored.Proof.Inputs) > 0 {
			size = len(stored.Proof.Inputs[0].Packet)
		}
		if lie := trust.Verify(stored.Proof, &n.members, size); lie != trust.NoLie {
			n.station.Restore(stored.Proof)
			n.verdicts[member.ID] = &verdict{Verdict: stored, lie: lie}
		}
	}
	n.exportProofs()
}

// Pardon lifts what this node holds against another, after that one was repaired.
// Only new misbehaviour convicts it here again. Other nodes keep their own verdicts.
func (n *Node) Pardon(ctx context.Context, name string) error {
	return n.try(ctx, func() error { return n.pardon(name) })
}

func (n *Node) pardon(name string) error {
	member, err := n.members.Find(name)
	if err != nil {
		return err
	}
	if !n.holdsAnything(member.ID) && !n.store.Pardoned(n.members.key(member.ID)) {
		return fmt.Errorf("%s holds nothing against %s", n.self.Name, member.Name)
	}
	n.station.Pardon(n.now(), member.ID)
	delete(n.verdicts, member.ID)
	n.log.Warn("pardoned", "relay", member.Name)
	err = n.store.Pardon(n.members.key(member.ID), time.Now())
	n.faults.set(stateFault, err)
	return err
}

func (n *Node) holdsAnything(node frame.NodeID) bool {
	return n.verdicts[node] != nil || n.station.Disputed(node)
}
