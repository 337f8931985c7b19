package watchdog

import (
	"errors"
	"fmt"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/infer"
)

var errNotMade = errors.New("a Test must come from NewTest")

// Test is a sequential test of one relay. It is not safe for concurrent use.
//
// Its evidence is a likelihood ratio, averaged over kinds of adversary and over
// the moment at which the relay turned. Under an honest relay its mean
// never exceeds 1, so the chance that it ever reaches 1/α is at most α (Ville's
// inequality), however long the relay is watched. That needs noise that is
// independent from one observation to the next: use a damaged copy only once.
type Test struct{ evidence infer.Evidence }

// NewTest returns a test that accuses an honest relay with probability at most alpha.
func NewTest(alpha float64) (*Test, error) {
	evidence, err := infer.NewEvidence(alpha)
	if err != nil {
		return nil, err
	}
	return &Test{evidence}, nil
}

// AddFrame takes a whole observation as one step of the test.
//
// A frame adds at most limit to [Test.LogEvidence] and takes away at most log 2,
// so that one frame with a wrong noise estimate decides nothing. Pass
// math.Inf(1) when the error rates are known.
//
// It looks only for bits flipped in the output. A relay whose errors imitate the
// noise on an input can escape it, and not [Test.AddSymbols].
//
// It is quickest over GF(2⁸) with polynomial 0x11D, without hashes or codes.
func (t *Test) AddFrame(o Observation, limit float64) error {
	if !(limit > 0) {
		return fmt.Errorf("limit %v is not above 0", limit)
	}
	if !t.made() {
		return errNotMade
	}
	packet, err := o.packet()
	if err != nil {
		return err
	}
	if t.evidence.AddByteFrame(byteLinks(packet), limit) {
		return nil
	}
	scores, _, err := packet.ScoreFairly(infer.FlipRates(), o.RandomData)
	if err != nil {
		return err
	}
	t.evidence.AddFrame(scores, limit)
	return nil
}

// byteLinks returns p as the vector kernels take it, or nil if they cannot.
func byteLinks(p infer.Packet) []infer.ByteLink {
	if p.Field != gf.Coding || slices.ContainsFunc(p.Links, func(l infer.Link) bool { return l.Code != nil || len(l.Hashes) > 0 }) {
		return nil
	}
	links := make([]infer.ByteLink, len(p.Links))
	for i, link := range p.Links {
		symbols := make([]byte, len(link.Symbols))
		for k, symbol := range link.Symbols {
			symbols[k] = byte(symbol)
		}
		links[i] = infer.ByteLink{Coefficient: byte(link.Coefficient), BER: link.BER, Symbols: symbols}
	}
	return links
}

// AddSymbols takes each symbol as a step of the test until the relay stands
// accused, and returns how many it took. It trusts the error rates fully.
//
// Other watchers of the same packet may join in, if their channels are
// independent. None of them may then set [Observation.RandomData].
func (t *Test) AddSymbols(o Observation, others ...Observation) (used int, err error) {
	if !t.made() {
		return 0, errNotMade
	}
	scores, err := o.score(infer.FlipRates())
	if err != nil {
		return 0, err
	}
	watchers := []*infer.Scores{scores}
	for i, other := range others {
		if o.RandomData || other.RandomData {
			return 0, errors.New("RandomData is for one watcher: several see the same data, so their evidence would not be independent")
		}
		theirs, err := other.score(infer.FlipRates())
		if err != nil {
			return 0, fmt.Errorf("others[%d]: %w", i, err)
		}
		if other.Field != o.Field {
			return 0, fmt.Errorf("others[%d]: its field has polynomial %#x, but the first watcher's has %#x", i, other.Field.Poly, o.Field.Poly)
		}
		if theirs.Len() != scores.Len() {
			return 0, fmt.Errorf("others[%d]: %d symbols, but the first watcher has %d", i, theirs.Len(), scores.Len())
		}
		watchers = append(watchers, theirs)
	}
	return t.evidence.AddSymbols(watchers...), nil
}

func (t *Test) made() bool { return t != nil && *t != (Test{}) }

// LogEvidence returns the natural logarithm of the evidence against the relay.
// It is +Inf after something that an honest relay cannot have caused.
func (t *Test) LogEvidence() float64 {
	if !t.made() {
		return 0
	}
	return t.evidence.Log()
}

// Malicious reports whether the evidence has ever reached 1/α.
func (t *Test) Malicious() bool { return t.made() && t.evidence.Malicious() }
