package state

import (
	"bytes"
	"encoding/binary"
	"time"

	"example.com/awdog/internal/formats/prooffile"
	"example.com/awdog/internal/protocol/frame"
)

// Verdict is a conviction, and when this node learnt of it.
type Verdict struct {
	Proof *frame.Proof
	At    time.Time
}

func (v Verdict) marshal() []byte { return append(marshalTime(v.At), prooffile.Marshal(v.Proof)...) }

func unmarshalVerdict(value []byte) (Verdict, error) {
	proof, err := prooffile.Unmarshal(bytes.Clone(value[8:]))
	if err != nil {
		return Verdict{}, errDamaged
	}
	return Verdict{proof, unmarshalTime(value)}, nil
}

func marshalTime(t time.Time) []byte { return number(uint64(t.UnixMilli())) }

func unmarshalTime(value []byte) time.Time {
	return time.UnixMilli(int64(binary.BigEndian.Uint64(value))).UTC()
}

// Verdict returns the conviction of a node, if there is one.
func (s *Store) Verdict(node Key) (Verdict, bool) {
	verdict, convicted := s.verdicts[node]
	return verdict, convicted
}

// Convict records a verdict, which ends any pardon.
func (s *Store) Convict(node Key, verdict Verdict) error {
	s.verdicts[node] = verdict
	delete(s.pardons, node)
	return s.save(node)
}

// Pardon lifts the verdict on a node.
func (s *Store) Pardon(node Key, at time.Time) error {
	s.pardons[node] = at
	delete(s.verdicts, node)
	return s.save(node)
}

// Pardoned reports whether a node was pardoned, and not convicted since.
func (s *Store) Pardoned(node Key) bool {
	_, pardoned := s.pardons[node]
	return pardoned
}
