package watch

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// checker holds frames against their inputs. A node and an auditor each have one,
// and differ only in what they do about its findings.
type checker struct {
	defence   trust.Defence
	inference *trust.Watcher
	noise     trust.Noise
	lean      bool
}

// finding is what the check of one frame showed.
type finding struct {
	checked bool // there was an input to hold the frame against
	alarm   bool // the inference has passed its threshold against the sender
	proof   *frame.Proof
	lie     trust.Lie
}

func newChecker(defence trust.Defence, alpha float64, format *frame.Format) (*checker, error) {
	inference, err := trust.NewWatcher(alpha, format)
	return &checker{defence: defence, inference: inference, lean: format.Lean()}, err
}

// checkAlone is the child's check, which needs no input: an exact packet must match
// the fingerprints that its header cites.
func (c *checker) checkAlone(heard *trust.Copy) finding {
	if !c.defence.Proves() || !heard.Exact || trust.Consistent(&heard.Data) {
		return finding{}
	}
	return finding{checked: true, proof: &frame.Proof{Accused: *heard.Clone()}, lie: trust.OwnFingerprint}
}

// gauge bounds the noise of a frame from the damage to its header.
func (c *checker) gauge(heard *trust.Copy, damage frame.Damage) {
	// Lean frames are all exact, and so the inference never weighs them where there are proofs.
	if c.lean && c.defence.Proves() {
		return
	}
	heard.BER = c.noise.Estimate(heard.Sender, damage)
}

// checkMix holds a relay's frame against the copies of its inputs, of which any may be nil.
func (c *checker) checkMix(heard *trust.Copy, inputs []*trust.Copy) (found finding) {
	exact := trust.Exact(inputs)
	if c.defence.Proves() {
		found.checked = slices.ContainsFunc(exact, func(input *frame.Data) bool { return input != nil })
		found.proof, found.lie = trust.Examine(&heard.Header, exact)
		// Inference adds nothing to an exact check of every input.
		if !slices.Contains(exact, nil) {
			return found
		}
	}
	if c.inference.Judge(heard, inputs) {
		found.checked, found.alarm = true, c.inference.Alarmed(heard.Sender)
	}
	return found
}

// dossier gathers the inputs of a frame that has been challenged.
type dossier struct {
	header *frame.Header
	inputs []*frame.Data // nil until shown
}

// newDossier copies what it is given, since an answer may come after the generation has retired.
func newDossier(header *frame.Header, cited []*trust.Copy) dossier {
	d := dossier{header: header.Clone(), inputs: trust.Exact(cited)}
	for i, input := range d.inputs {
		if input != nil {
			d.inputs[i] = input.Clone()
		}
	}
	return d
}

// add takes an exhibit, and reports whether it is one of the cited frames.
func (d dossier) add(exhibit *frame.Exhibit, format *frame.Format) bool {
	if len(exhibit.Packet) != format.PacketSize() {
		return false
	}
	// The relay cited a header, and is answerable only for the packet that this commits to.
	if !exhibit.Covers(exhibit.Packet) {
		return false
	}
	return trust.Place(d.header, d.inputs, &exhibit.Data)
}
