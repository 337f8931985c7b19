package frametest

import "example.com/awdog/internal/protocol/frame"

// CountingRoster counts the signatures that are checked against a roster.
type CountingRoster struct {
	frame.Roster
	Checks int
}

// Verify implements [frame.Roster].
func (r *CountingRoster) Verify(signer frame.NodeID, message []byte, signature frame.Signature) bool {
	r.Checks++
	return r.Roster.Verify(signer, message, signature)
}
