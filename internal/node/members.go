package node

import (
	"crypto/ed25519"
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
	roster *roster.Roster // in force
	next   *roster.Roster // whose time has not come, or nil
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
	newest := self.roster
	if self.roster, err = rosterInForce(config, newest, self.member); err != nil {
		return standing{}, err
	}
	if self.roster != newest {
		self.next = newest
	}
	return self, nil
}
