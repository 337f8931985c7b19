package audit

import (
	"encoding/hex"
	"fmt"
	"slices"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// Explanation is whether a proof holds, and why. docs/audit.md explains its JSON.
type Explanation struct {
	Version    int      `json:"version"`
	Valid      bool     `json:"valid"`
	Node       string   `json:"node"`
	Detail     string   `json:"detail"` // the lie, or why there is none
	Flow       string   `json:"flow"`
	Generation uint32   `json:"generation"`
	Steps      []string `json:"steps"` // of a valid proof
}

// Explain checks a proof as a node does. The verdict is trust.Verify's, and the rest is words.
// A proof from before the mesh changed its frames still holds.
func Explain(proof *frame.Proof, nodes *roster.Roster) *Explanation {
	accused := &proof.Accused
	lie := trust.Verify(proof, nodes, proof.PacketSize())
	e := &Explanation{
		Version: resultVersion, Valid: lie != trust.NoLie, Node: nodes.Name(accused.Sender), Detail: lie.String(),
		Flow: hex.EncodeToString(accused.Flow[:]), Generation: accused.Generation, Steps: []string{},
	}
	if !e.Valid {
		e.Detail = flaw(proof, nodes)
		return e
	}
	member, _ := nodes.ByID(accused.Sender)
	e.Steps = slices.Concat([]string{
		fmt.Sprintf("%s signed the header of a frame in generation %d of flow %s, with the key %s.", e.Node, e.Generation, e.Flow, roster.PublicKeyText(member.Key)),
		"The header says that its packet is " + mixText(&accused.Header, nodes) + ".",
	}, burstSteps(&accused.Header), lieSteps(proof, lie, nodes))
	return e
}

func burstSteps(header *frame.Header) []string {
	if !header.InBurst() {
		return nil
	}
	return []string{"The signature is that of a whole burst. The proof holds the path of hashes that leads from this header to what was signed."}
}

func mixText(header *frame.Header, nodes *roster.Roster) (text string) {
	for i, cited := range header.Inputs {
		if i > 0 {
			text += " + "
		}
		text += fmt.Sprintf("%d * (frame %x from %s)", cited.Coefficient, cited.Frame[:4], nodes.Name(cited.Sender))
	}
	return text
}

func lieSteps(proof *frame.Proof, lie trust.Lie, nodes *roster.Roster) []string {
	accused := &proof.Accused
	if lie == trust.OwnFingerprint {
		return []string{
			"The proof holds that packet: it matches the digest in the header, so no noise has changed it.",
			fmt.Sprintf("The signed fingerprints of the inputs add up to %x, and the packet's is %x.", signedPart(accused, accused.Claimed()), signedPart(accused, fingerprintUnder(accused, accused))),
		}
	}
	inputs := make([]*frame.Data, len(accused.Inputs))
	for i := range proof.Inputs {
		trust.Place(&accused.Header, inputs, &proof.Inputs[i])
	}
	if lie == trust.WrongMix {
		return []string{"The proof holds each of those frames, exactly as cited.", "Their mix does not have the digest that the header gives for the packet."}
	}
	smallest, _ := trust.Shown(&accused.Header, inputs)
	input := &smallest.Inputs[0]
	id := input.ID()
	steps := []string{fmt.Sprintf("The proof holds frame %x, exactly as cited.", citedAs(accused, id)[:4])}
	switch {
	case lie == trust.InputPrint:
		actual := fingerprintUnder(accused, input)
		at := 0
		for !accused.Cites(at, id) || accused.Inputs[at].Fingerprint == actual {
			at++
		}
		return append(steps, fmt.Sprintf("The header gives its fingerprint as %x, and it is %x.", signedPart(accused, accused.Inputs[at].Fingerprint), signedPart(accused, actual)))
	case !trust.Consistent(input):
		return append(steps, "That frame's packet does not match its own header's fingerprints, which a relay has to check before it mixes.")
	}
	return append(steps, fmt.Sprintf("That frame is from %s, in generation %d of flow %x, which is not what the header says.", nodes.Name(input.Sender), input.Generation, input.Flow))
}

// citedAs returns the name by which a header cites a frame. Under version 2 that is not its ID.
func citedAs(accused *frame.Data, id frame.ID) []byte {
	for i := range accused.Inputs {
		if accused.Cites(i, id) {
			return accused.Inputs[i].Frame[:]
		}
	}
	return id[:]
}

// signedPart returns as much of a fingerprint as a header of the accused's version has.
func signedPart(accused *frame.Data, fingerprint frame.Fingerprint) []byte {
	const version2Size = 8
	if accused.Version2 {
		return fingerprint[:version2Size]
	}
	return fingerprint[:]
}

func fingerprintUnder(accused, of *frame.Data) frame.Fingerprint {
	return accused.Key(len(of.Packet)).Fingerprint(of.Packet)
}

// flaw says why a proof shows no lie.
func flaw(proof *frame.Proof, nodes *roster.Roster) string {
	accused := &proof.Accused
	if _, listed := nodes.ByID(accused.Sender); !listed {
		return fmt.Sprintf("the roster has no node with the id %d", accused.Sender)
	}
	if !accused.Authentic(nodes) {
		return fmt.Sprintf("%s did not sign this header: the proof was changed, or the roster is not its mesh's", nodes.Name(accused.Sender))
	}
	frames := proof.Inputs
	if len(accused.Packet) > 0 {
		frames = append([]frame.Data{*accused}, frames...)
	}
	for _, d := range frames {
		if len(d.Packet) != proof.PacketSize() {
			return fmt.Sprintf("a packet in it has %d bytes, and another %d", len(d.Packet), proof.PacketSize())
		}
		if !d.Covers(d.Packet) {
			return "a packet in it is not the one that its header's digest covers"
		}
	}
	for i := range proof.Inputs {
		if !trust.Place(&accused.Header, make([]*frame.Data, len(accused.Inputs)), &proof.Inputs[i]) {
			return "it holds a frame that the header does not cite"
		}
	}
	return "the frames in it agree with what was signed"
}
