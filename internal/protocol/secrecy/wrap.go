// Package secrecy encrypts a flow's data from end to end, as docs/encryption.md specifies.
//
// A receiver makes an X25519 key for each flow, and offers it ([Receiver]). Each source makes a
// key for its data ([Key]), and wraps that for each receiver with HPKE (wrap.go). It then
// encrypts each generation once (key.go). Nothing here is ever stored, so a node's
// signing key opens no recording. The frames that carry an offer or a grant are signed.
package secrecy

import (
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hpke"
	"encoding/binary"
	"errors"

	"example.com/awdog/internal/protocol/frame"
)

const (
	keySize   = 32
	wrapLabel = "awdog wrap"
)

// Binding is all that a wrapped key is good for.
type Binding struct {
	Flow             *frame.Flow
	Source, Receiver frame.NodeID
}

func (b Binding) info() []byte {
	info := append([]byte("awdog flow key\x00"), b.Flow.Marshal()...)
	info = binary.BigEndian.AppendUint16(info, uint16(b.Source))
	return binary.BigEndian.AppendUint16(info, uint16(b.Receiver))
}

// Receiver is a receiver's key for one flow.
type Receiver struct{ private *ecdh.PrivateKey }

// NewReceiver returns the key that some secret random bytes stand for.
func NewReceiver(random [keySize]byte) *Receiver { return &Receiver{newPrivate(random)} }

func newPrivate(random [keySize]byte) *ecdh.PrivateKey {
	return must(ecdh.X25519().NewPrivateKey(random[:]))
}

// Public returns what the receiver offers.
func (r *Receiver) Public() [keySize]byte { return [keySize]byte(r.private.PublicKey().Bytes()) }

// Unwrap returns the key that a source has granted.
func (r *Receiver) Unwrap(wrapped frame.WrappedKey, binding Binding) (*Key, error) {
	wrapper, err := newWrapper(r.private, wrapped[:keySize], binding)
	if err != nil {
		return nil, err
	}
	secret, err := wrapper.Open(nil, make([]byte, wrapper.NonceSize()), wrapped[keySize:], nil)
	if err != nil {
		return nil, err
	}
	return NewKey([keySize]byte(secret)), nil
}

// Wrap returns the key for the receiver that offered public. The random bytes must be secret, and new.
func (k *Key) Wrap(public, random [keySize]byte, binding Binding) (frame.WrappedKey, error) {
	// A later key would not open the flow's first generations.
	if k.period != 0 {
		return frame.WrappedKey{}, errors.New("the flow's first key is gone")
	}
	receiver, err := ecdh.X25519().NewPublicKey(public[:])
	if err != nil {
		return frame.WrappedKey{}, err
	}
	own := newPrivate(random)
	encapsulated := own.PublicKey().Bytes()
	wrapper, err := newWrapper(mirror{own, receiver}, encapsulated, binding)
	if err != nil {
		return frame.WrappedKey{}, err
	}
	// Each wrapper has a key of its own and is used once, so its nonce can be zero.
	return frame.WrappedKey(wrapper.Seal(encapsulated, make([]byte, wrapper.NonceSize()), k.secret[:], nil)), nil
}

// newWrapper returns the cipher whose key both ends export from an HPKE context in base mode.
func newWrapper(receiver ecdh.KeyExchanger, encapsulated []byte, binding Binding) (cipher.AEAD, error) {
	private, err := hpke.NewDHKEMPrivateKey(receiver)
	if err != nil {
		return nil, err
	}
	context, err := hpke.NewRecipient(encapsulated, private, hpke.HKDFSHA256(), hpke.ExportOnly(), binding.info())
	if err != nil {
		return nil, err
	}
	key, err := context.Export(wrapLabel, keySize)
	if err != nil {
		return nil, err
	}
	return newCipher(key), nil
}

// mirror lets a source derive the very context that its receiver will, since both get the same
// result from X25519. An [hpke.Sender] draws its own random key, and then no simulation would repeat.
type mirror struct {
	own      *ecdh.PrivateKey
	receiver *ecdh.PublicKey
}

func (m mirror) PublicKey() *ecdh.PublicKey { return m.receiver }

func (m mirror) Curve() ecdh.Curve { return m.receiver.Curve() }

func (m mirror) ECDH(*ecdh.PublicKey) ([]byte, error) { return m.own.ECDH(m.receiver) }

// must is for calls that fail only on a key of the wrong size.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
