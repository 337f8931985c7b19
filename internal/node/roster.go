package node

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
)

// A roster comes only from the node's own disk, so nothing that a node hears can change its version.

// keptRoster is the name of the copy of the roster in force, in the state directory. A node
// that restarts needs it while the operator's file has a roster whose time has not come.
const keptRoster = "roster-in-force.yaml"

var errNewFormat = errors.New("the roster changed the frame format in mid-transfer")

// isDue reports whether a roster should replace the one in force. A clock that was set back,
// as at a router's start, does not undo a time that has come once.
func isDue(next, current *roster.Roster, now time.Time) bool {
	return !next.ValidFrom.After(now) || !next.ValidFrom.After(current.ValidFrom)
}

// rosterInForce returns the newest roster, or else the kept one if that still holds and lists the node.
func rosterInForce(config Config, newest *roster.Roster, self roster.Member) (*roster.Roster, error) {
	now := time.Now()
	if !newest.ValidFrom.After(now) {
		return newest, nil
	}
	kept, err := roster.Load(filepath.Join(config.State, keptRoster))
	if errors.Is(err, fs.ErrNotExist) {
		return newest, nil
	} else if err != nil {
		return nil, fmt.Errorf("%w; without this copy of the earlier roster, the node would use %s at once", err, config.Roster)
	}
	if isDue(newest, kept, now) || !lists(kept, self) {
		return newest, nil
	}
	return kept, nil
}

func lists(r *roster.Roster, member roster.Member) bool {
	listed, found := r.ByKey(member.Key)
	return found && listed.ID == member.ID
}

// keepRoster writes the copy of the roster in force, unless that is up to date.
func (n *Node) keepRoster() {
	text := n.members.Marshal()
	var err error
	if kept, _ := os.ReadFile(filepath.Join(n.config.State, keptRoster)); !bytes.Equal(kept, text) {
		err = atomicfile.WriteAll(n.config.State, []atomicfile.Entry{{Name: keptRoster, Content: text}})
	}
	n.rosterKept = err == nil
	n.faults.set(stateFault, err)
}

// reloadRoster takes up the file, or else goes on with the roster that it has.
func (n *Node) reloadRoster() {
	next, err := roster.Load(n.config.Roster)
	_ = n.do(n.ctx, func() { // A node that has stopped needs no roster.
		// The file no longer says what an earlier one had announced.
		if n.nextRoster = nil; err == nil {
			err = n.announceRoster(next)
		}
		n.noteRoster(err)
	})
}

func (n *Node) noteRoster(err error) {
	if err != nil {
		err = fmt.Errorf("the old one stays in use: %w", err)
	}
	n.faults.set(rosterFault, err)
}

// announceRoster checks a roster at once, so that the operator learns of a fault before its time.
func (n *Node) announceRoster(next *roster.Roster) error {
	if !lists(next, n.self) {
		return errors.New(n.config.Roster + ": it no longer has this node's key under its id")
	}
	for _, s := range n.config.Streams {
		if s.MaxAge > 0 && next.Frames.Version < 2 {
			return fmt.Errorf("%s: it has version 1, and the max_age of the stream %s takes version 2", n.config.Roster, input.Quote(s.Name))
		}
	}
	if err := checkTunnel(n.config, next); err != nil {
		return err
	}
	if isDue(next, n.members.Roster, time.Now()) {
		return n.adoptRoster(next)
	}
	n.nextRoster = next
	n.log.Info("scheduled", "version", next.Frames.Version, "valid_from", next.ValidFrom)
	return nil
}

// awaitRoster takes up an announced roster if its time has come, and else returns how long that will be.
func (n *Node) awaitRoster() time.Duration {
	next := n.nextRoster
	if next == nil {
		return forever
	}
	if wait := time.Until(next.ValidFrom); wait > 0 {
		return wait
	}
	n.nextRoster = nil
	n.noteRoster(n.adoptRoster(next))
	return 0
}

func (n *Node) adoptRoster(next *roster.Roster) error {
	before := n.members
	if next.Frames != before.Frames {
		if err := n.replaceStation(next.Frames); err != nil {
			return err
		}
	}
	n.members.Roster = next
	for _, member := range before.Members {
		if id := member.ID; n.members.key(id) != before.key(id) {
			n.station.Rekeyed(id)
			delete(n.verdicts, id)
		}
	}
	n.applyRoster()
	n.log.Info("roster", "nodes", len(next.Members), "version", next.Frames.Version)
	return nil
}

// applyRoster does what follows from a roster that has come into force.
func (n *Node) applyRoster() {
	n.keepRoster()
	n.restoreVerdicts()
	n.applyNetwork()
	for _, member := range n.members.Members {
		if member.Forgeable {
			n.log.Warn("ignored", "member", member.Name, "cause", "anybody can sign for its key in the roster; make it one with awdog keygen")
		}
	}
}

// replaceStation is a restart as the mesh sees it. The links, the ports and the counters stay.
func (n *Node) replaceStation(frames frame.Options) error {
	// The new station must not repeat a number of the old one's, even after a crash.
	if err := n.store.Restart(time.Now()); err != nil {
		// The store tries again each second. To stay behind would cut the node off for good.
		n.faults.set(stateFault, err)
	}
	for _, f := range n.feeders {
		n.counters.TransfersFailed.Add(1)
		f.end(fmt.Errorf("%w: %w", ErrNotDelivered, errNewFormat))
	}
	n.feeders = nil
	n.station.Leave(n.now())
	n.transmit()
	for _, in := range n.incoming {
		in.end(errNewFormat)
	}
	if err := n.assemble(frames); err != nil {
		return err
	}
	clear(n.verdicts) // so that the new station is told of each
	n.diagnosis.since = nil
	return nil
}
