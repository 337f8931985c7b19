package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/node/state"
	"example.com/awdog/internal/protocol/frame"
)

// members is the current roster, behind a value that the station can keep.
type members struct{ *roster.Roster }

// key returns a node's public key, or zeros if it is not listed.
func (m members) key(id frame.NodeID) (key state.Key) {
	member, _ := m.ByID(id)
	copy(key[:], member.Key)
	return key
}

func (m members) names(ids []frame.NodeID) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = m.Name(id)
	}
	return names
}

// receivers finds the nodes that a flow from self is to reach.
func (m members) receivers(self frame.NodeID, names []string) (ids []frame.NodeID, err error) {
	for _, name := range names {
		member, err := m.Find(name)
		if err != nil {
			return nil, err
		}
		if member.ID == self {
			return nil, fmt.Errorf("%s is this node; name another to send to", member.Name)
		}
		if !slices.Contains(ids, member.ID) {
			ids = append(ids, member.ID)
		}
	}
	if len(ids) == 0 || len(ids) > frame.MaxLanes {
		return nil, fmt.Errorf("%d nodes to send to; name from 1 to %d", len(ids), frame.MaxLanes)
	}
	return ids, nil
}

// standing is who a node is, by its files.
type standing struct {
	key    ed25519.PrivateKey
	roster *roster.Roster
	member roster.Member
}

// identify finds a node in its roster by its key.
func identify(config Config) (self standing, err error) {
	if self.key, err = roster.LoadKey(config.Key); err != nil {
		return standing{}, err
	}
	if self.roster, err = roster.Load(config.Roster); err != nil {
		return standing{}, err
	}
	public, listed := self.key.Public().(ed25519.PublicKey), false
	if self.member, listed = self.roster.ByKey(public); !listed {
		return standing{}, fmt.Errorf("%s: no node has the key in %s; add one with the key %q", config.Roster, config.Key, roster.PublicKeyText(public))
	}
	return self, nil
}

// reloadRoster takes up the file, or else goes on with the roster that it has.
func (n *Node) reloadRoster() {
	next, err := roster.Load(n.config.Roster)
	if err == nil {
		err = n.try(n.ctx, func() error { return n.adoptRoster(next) })
	}
	if n.ctx.Err() != nil {
		return
	}
	if err != nil {
		err = fmt.Errorf("the old one stays in use: %w", err)
	}
	n.faults.set(rosterFault, err)
}

func (n *Node) adoptRoster(next *roster.Roster) error {
	if self, listed := next.ByKey(n.self.Key); !listed || self.ID != n.self.ID {
		return errors.New(n.config.Roster + ": it no longer has this node's key under its id")
	}
	if next.Frames != n.members.Frames {
		return errors.New(n.config.Roster + ": another frame format takes a restart or a reload of all nodes")
	}
	before := n.members
	n.members.Roster = next
	for _, member := range before.Members {
		if id := member.ID; n.members.key(id) != before.key(id) {
			n.station.Rekeyed(id)
			delete(n.verdicts, id)
		}
	}
	n.restoreVerdicts()
	n.warnOfForgeableKeys()
	n.log.Info("roster", "nodes", len(next.Members))
	return nil
}

func (n *Node) warnOfForgeableKeys() {
	for _, member := range n.members.Members {
		if member.Forgeable {
			n.log.Warn("ignored", "member", member.Name, "cause", "anybody can sign for its key in the roster; make it one with awdog keygen")
		}
	}
}
