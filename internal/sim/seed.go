package sim

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/signature"
)

// derive gives each use of a run's seed a stream of its own.
func derive(seed uint64, use string, index int) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "awdog sim %d %s %d", seed, use, index))
}

// roster makes each node's key when it is first needed. All who hear a frame
// verify the same signature, so it remembers the answers for a while.
type roster struct {
	seed     uint64
	keys     []ed25519.PrivateKey
	verified [1024]signed // each at a place that its signature picks
}

type signed struct {
	signer    frame.NodeID
	message   []byte
	signature frame.Signature
}

func newRoster(seed uint64, nodes int) *roster {
	return &roster{seed: seed, keys: make([]ed25519.PrivateKey, nodes)}
}

func (r *roster) identity(node int) frame.Identity {
	if r.keys[node] == nil {
		seed := derive(r.seed, "key", node)
		r.keys[node] = ed25519.NewKeyFromSeed(seed[:])
	}
	return frame.Identity{ID: frame.NodeID(node), Key: r.keys[node]}
}

func (r *roster) Verify(signer frame.NodeID, message []byte, sig frame.Signature) bool {
	known := &r.verified[int(binary.LittleEndian.Uint16(sig[:]))%len(r.verified)]
	if known.message != nil && known.signature == sig && known.signer == signer && bytes.Equal(known.message, message) {
		return true
	}
	if int(signer) >= len(r.keys) {
		return false
	}
	public := ed25519.PublicKey(r.identity(int(signer)).Key[ed25519.SeedSize:])
	if !signature.Verify(public, message, sig[:]) {
		return false
	}
	*known = signed{signer, append(known.message[:0], message...), sig}
	return true
}
