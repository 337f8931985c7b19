package trust

import (
	"cmp"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/symbolhash"
	"example.com/awdog/internal/protocol/frame"
)

// FrameLimit is the most log evidence that one frame can add.
const FrameLimit = 11

// Watcher runs the inference: a sequential test of each relay that a node overhears.
type Watcher struct {
	format *frame.Format
	hash   *symbolhash.Hash // nil in a format without symbol hashes
	blank  infer.Evidence
	tests  map[frame.NodeID]*infer.Evidence
}

// NewWatcher returns a watcher that raises a false alarm about a relay with probability at most alpha.
func NewWatcher(alpha float64, format *frame.Format) (*Watcher, error) {
	w := &Watcher{format: format, tests: make(map[frame.NodeID]*infer.Evidence)}
	var err error
	if w.blank, err = infer.NewEvidence(alpha); err == nil && format.Hashed() > 0 {
		w.hash, err = symbolhash.Parity(gf.Coding, format.HashMasks())
	}
	return w, err
}

// Judge weighs a relay's frame against copies of its inputs, and reports whether
// it could. The frame counts as noisy even if it is exact, so that a verdict
// never rests on its digest.
func (w *Watcher) Judge(output *Copy, inputs []*Copy) bool {
	relay := output.Sender
	for i, input := range inputs {
		if input == nil || slices.Contains(input.usedOn, relay) || !input.Exact && slices.Contains(inputs[:i], input) {
			return false
		}
	}
	links := make([]infer.ByteLink, 0, frame.MaxInputs+1)
	for i, input := range inputs {
		link := infer.ByteLink{Coefficient: output.Inputs[i].Coefficient, Symbols: input.Packet}
		if !input.Exact {
			link.BER, input.usedOn = input.BER, append(input.usedOn, relay)
		}
		links = append(links, link)
	}
	links = append(links, infer.ByteLink{Coefficient: 1, BER: output.BER, Symbols: output.Packet})
	if w.tests[relay] == nil {
		w.tests[relay] = new(w.blank)
	}
	if w.hash == nil && w.tests[relay].AddByteFrame(links, FrameLimit) {
		return true
	}
	scores, err := w.score(links, append(slices.Clip(inputs), output))
	if err == nil {
		w.tests[relay].AddFrame(scores, FrameLimit)
	}
	return err == nil
}

// Evidence returns the natural logarithm of the evidence against a relay.
func (w *Watcher) Evidence(relay frame.NodeID) float64 {
	return cmp.Or(w.tests[relay], &w.blank).Log()
}

// Alarmed reports whether the evidence against a relay has reached 1/α.
func (w *Watcher) Alarmed(relay frame.NodeID) bool {
	return w.tests[relay] != nil && w.tests[relay].Malicious()
}

// Clear forgets the evidence against a relay.
func (w *Watcher) Clear(relay frame.NodeID) { delete(w.tests, relay) }

// score is the general inference, which can use symbol hashes. It puts each payload
// before its coding vector, since the hashes are of its first symbols.
func (w *Watcher) score(links []infer.ByteLink, copies []*Copy) (*infer.Scores, error) {
	packet := infer.Packet{Field: gf.Coding, Hash: w.hash}
	for i, c := range copies {
		symbols := make([]uint16, 0, len(c.Packet))
		for _, part := range [][]byte{c.Packet.Payload(), c.Packet.Vector()} {
			for _, x := range part {
				symbols = append(symbols, uint16(x))
			}
		}
		packet.Links = append(packet.Links, infer.Link{
			Coefficient: uint16(links[i].Coefficient), BER: links[i].BER, Symbols: symbols, Hashes: w.format.Announced(&c.Header),
		})
	}
	if err := packet.Validate(); err != nil {
		return nil, err
	}
	return packet.Score(infer.FlipRates())
}
