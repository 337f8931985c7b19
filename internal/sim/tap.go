package sim

import (
	"bytes"
	"crypto/ed25519"
	"time"

	"example.com/awdog/internal/formats/capture"
	rosterfile "example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
)

// WholeMedium is the listener that hears every frame as it was sent.
const WholeMedium = -1

// Tap writes what one node sends and hears. A run starts in 1970, so that it repeats
// exactly. Errors are for the buffer under the writer to keep.
func Tap(writer *capture.Writer, listener int) Observer {
	return Observer{
		Sent: func(at time.Duration, node int, wire []byte) {
			if listener == WholeMedium || node == listener {
				_ = writer.Write(time.Unix(0, int64(at)), wire, false)
			}
		},
		Heard: func(at time.Duration, node int, wire []byte, damaged bool) {
			if node == listener {
				_ = writer.Write(time.Unix(0, int64(at)), wire, damaged)
			}
		},
	}
}

func (r *run) observeHeard(node int, sent, heard []byte) {
	for _, o := range r.Observers {
		if o.Heard != nil && r.begun {
			o.Heard(r.elapsed(), node, heard, !bytes.Equal(sent, heard))
		}
	}
}

// Roster returns the names and public keys that the scenario's nodes have in a run.
func (s *Scenario) Roster() (*rosterfile.Roster, error) {
	keys, file := newRoster(s.Seed, len(s.Mesh.Names)), &rosterfile.Roster{Frames: s.Frames}
	for node, name := range s.Mesh.Names {
		public := ed25519.PublicKey(keys.identity(node).Key[ed25519.SeedSize:])
		if err := file.Add(rosterfile.Member{ID: frame.NodeID(node), Name: name, Key: public}); err != nil {
			return nil, err
		}
	}
	return file, nil
}
