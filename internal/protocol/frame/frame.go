// Package frame is everything that goes on the air, as docs/frames.md specifies it.
//
// A data frame carries one coded packet. A control frame carries a [Message] for
// neighbours. A [Notice] travels further, in one or more [Part] messages.
//
// A [Format] puts them on the air in one of two ways. Coded frames (coded.go) protect their
// header against bit errors, and version 1 has no others. Lean frames (lean.go) leave out all
// that a listener can work out, and suit links that drop damaged frames.
package frame

import (
	"crypto/ed25519"
	"errors"

	"example.com/awdog/internal/protocol/signature"
)

// Protocol constants. Nodes that disagree on one cannot talk.
const (
	Version    = 2    // the newest
	Size       = 1400 // the most that any frame has; under version 1, what every data frame has
	MaxInputs  = 4    // in one mix, under any version: a watcher's power falls with more
	MaxSources = 16   // of one flow
	MaxLanes   = 16   // receivers of one flow
	MaxMembers = 200  // of one plan or one tree
	MaxParts   = 32   // of one notice
	MaxNodes   = 1 << 16
)

// Why a frame does not decode.
var (
	ErrGarbled   = errors.New("too damaged to repair")
	ErrMalformed = errors.New("malformed frame")
)

// NodeID is a node's place in the roster.
type NodeID uint16

// Signature is an Ed25519 signature.
type Signature [ed25519.SignatureSize]byte

// Identity is a node's name in the roster and its private key.
type Identity struct {
	ID  NodeID
	Key ed25519.PrivateKey
}

func (id Identity) sign(message []byte) Signature { return Signature(ed25519.Sign(id.Key, message)) }

// Roster knows every node's public key.
type Roster interface {
	// Verify reports whether the node is in the roster and signed the message.
	Verify(signer NodeID, message []byte, signature Signature) bool
}

// Keys is a roster of public keys, indexed by NodeID.
type Keys []ed25519.PublicKey

// Verify implements [Roster].
func (k Keys) Verify(signer NodeID, message []byte, signed Signature) bool {
	return int(signer) < len(k) && signature.Verify(k[signer], message, signed[:])
}

// kind is the byte that tells frames, and notices, apart. It is signed, so that
// no signature can be passed off as one on something else.
type kind byte

const (
	kindData kind = iota + 1
	kindPoll
	kindStatus
	kindReceipt
	kindPart
	kindRumour
	kindAdvert
	kindHello
	kindBurst // a mix that shares its signature with others
	kindTimedAdvert
)

const (
	kindPlan kind = iota + 16
	kindManifest
	kindAck
	kindProof
	kindAccusation
	kindChallenge
	kindExhibit
	kindStall
	kindRequest
	kindLone
	kindKeyOffer
	kindKeyGrant
)
