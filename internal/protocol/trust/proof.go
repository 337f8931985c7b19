// Package trust decides whom a node believes: proofs, the
// paper's inference, and the ledger of what came of them.
package trust

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// Lie is what a proof shows.
type Lie uint8

// The lies. An honest relay tells none of them, whatever it was sent.
const (
	NoLie          Lie = iota
	OwnFingerprint     // its packet does not have the fingerprint that its citations add up to
	BadInput           // it cited a frame that a child has to refuse
	InputPrint         // it gave a wrong fingerprint for an input
	WrongMix           // its packet is not the mix of its inputs
)

func (l Lie) String() string {
	return [...]string{
		"no lie",
		"its packet does not match the fingerprints that it signed",
		"it cited a frame that it had to refuse",
		"it signed a false fingerprint of an input",
		"its packet is not the mix that it signed for",
	}[l]
}

// Consistent is the child's check of a frame that it holds exactly: F(y) = Σ αᵢ·tᵢ.
func Consistent(d *frame.Data) bool {
	return len(d.Inputs) == 0 || d.Key(len(d.Packet)).Fingerprint(d.Packet) == d.Claimed()
}

// Examine looks for a lie in a header, and returns the smallest proof of it.
// inputs holds the cited frames in order, exactly, with nil for those not at
// hand. Frames that are not known to be Consistent have to go through [Shown].
func Examine(accused *frame.Header, inputs []*frame.Data) (*frame.Proof, Lie) {
	first := slices.IndexFunc(inputs, func(input *frame.Data) bool { return input != nil })
	if first < 0 {
		return nil, NoLie
	}
	key, packets := accused.Key(len(inputs[first].Packet)), make([]frame.Packet, 0, frame.MaxInputs)
	for i, input := range inputs {
		switch cited := accused.Inputs[i]; {
		case input == nil:
		case input.Sender != cited.Sender || !input.SameGeneration(accused):
			return proofAgainst(accused, input), BadInput
		case key.Fingerprint(input.Packet) != cited.Fingerprint:
			return proofAgainst(accused, input), InputPrint
		default:
			packets = append(packets, input.Packet)
		}
	}
	if len(packets) == len(accused.Inputs) && !accused.CoversMix(packets) {
		return proofAgainst(accused, inputs...), WrongMix
	}
	return nil, NoLie
}

// proofAgainst copies the frames, since a proof outlives their generation.
func proofAgainst(accused *frame.Header, inputs ...*frame.Data) *frame.Proof {
	proof := &frame.Proof{Accused: frame.Data{Header: *accused.Clone()}}
	for _, input := range inputs {
		proof.Inputs = append(proof.Inputs, *input.Clone())
	}
	return proof
}

// Shown is [Examine] for inputs that others supplied. Each has the ID that the
// header cites and the packet that it covers, and may be faulty in any other way.
//
// An input's signature plays no part. If it did, a node whose roster is out of
// date could be made to convict an honest relay.
func Shown(accused *frame.Header, inputs []*frame.Data) (*frame.Proof, Lie) {
	for _, input := range inputs {
		if input != nil && !Consistent(input) {
			return proofAgainst(accused, input), BadInput
		}
	}
	return Examine(accused, inputs)
}

// Verify returns the lie that a proof shows its accused to have signed, in a
// mesh whose packets have the given size.
func Verify(proof *frame.Proof, roster frame.Roster, packetSize int) Lie {
	exact := func(d *frame.Data) bool { return len(d.Packet) == packetSize && packetSize > 0 && d.Covers(d.Packet) }
	accused := &proof.Accused
	if !accused.Authentic(roster) {
		return NoLie
	}
	if len(accused.Packet) > 0 {
		if exact(accused) && len(proof.Inputs) == 0 && !Consistent(accused) {
			return OwnFingerprint
		}
		return NoLie
	}
	inputs := make([]*frame.Data, len(accused.Inputs))
	for i := range proof.Inputs {
		input := &proof.Inputs[i]
		if !exact(input) || !Place(&accused.Header, inputs, input) {
			return NoLie
		}
	}
	_, lie := Shown(&accused.Header, inputs)
	return lie
}

// Place puts a frame into inputs wherever the header cites it, and reports whether it does.
func Place(header *frame.Header, inputs []*frame.Data, input *frame.Data) bool {
	id := input.ID()
	for i := range header.Inputs {
		if header.Cites(i, id) {
			inputs[i] = input
		}
	}
	return slices.Contains(inputs, input)
}
