package experiment

import (
	"math/rand/v2"

	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/symbolhash"
)

// sampler draws what the watchers hear. It is for one goroutine.
type sampler struct {
	model    *Model // nil if the packet's hash and coefficients are given
	rng      *rand.Rand
	scorer   *infer.Scorer
	watchers []infer.Packet
	hardest  uint16 // the stealth adversary's error for this packet
	polluted bool   // whether the relay changed the last symbol

	hashes map[uint64]*symbolhash.Hash // kept, so that the scorer's spectra stay of use
}

func (m *Model) newSampler() *sampler {
	s := &sampler{model: m, scorer: infer.NewScorer(m.field), hashes: map[uint64]*symbolhash.Hash{}}
	for watcher := range m.Watchers {
		p := infer.Packet{Field: m.field, Links: make([]infer.Link, m.M+1)}
		for i := range p.Inputs() {
			if i != watcher {
				p.Links[i] = infer.Link{BER: m.BER, Code: m.code}
			}
		}
		*p.Relay() = infer.Link{Coefficient: 1, BER: m.RelayBER, Code: m.code}
		if watcher > 0 && m.OthersRelayBER > 0 {
			p.Relay().BER = m.OthersRelayBER
		}
		s.watchers = append(s.watchers, p)
	}
	return s
}

// newPacket draws a hash and coefficients.
func (s *sampler) newPacket() error {
	hash, err := s.drawHash()
	if err != nil {
		return err
	}
	for i := range s.model.M {
		coefficient := uint16(1 + s.rng.IntN(s.model.field.Size()-1))
		for w := range s.watchers {
			s.watchers[w].Hash, s.watchers[w].Links[i].Coefficient = hash, coefficient
		}
	}
	if s.model.Adversary == Stealth && s.model.PAdv > 0 {
		s.hardest = s.scorer.HardestError(s.watchers[0])
	}
	return nil
}

func (s *sampler) drawHash() (hash *symbolhash.Hash, err error) {
	m := s.model
	if m.degree > 0 {
		coefficients := make([]uint16, m.degree+1)
		for i := range coefficients {
			coefficients[i] = uint16(s.rng.IntN(m.field.Size()))
		}
		return symbolhash.Polynomial(m.field, m.Delta, coefficients)
	}
	a := uint64(1)
	if m.Hash == Affine {
		// b and the odd part of a only rename the hash's values, which p* cannot see.
		a = s.rng.Uint64N(1 << m.Delta)
		a &= -a
	}
	if hash = s.hashes[a]; hash != nil {
		return hash, nil
	}
	if m.Hash == Parity {
		hash, err = symbolhash.Interleaved(m.field, m.Delta)
	} else {
		hash, err = symbolhash.Affine(m.field, m.Delta, a, 0)
	}
	s.hashes[a] = hash
	return hash, err
}

// send replaces the watchers' symbols with count new ones.
func (s *sampler) send(count int) {
	for _, p := range s.watchers {
		for i := range p.Links {
			l := &p.Links[i]
			l.Symbols, l.Words, l.Hashes = l.Symbols[:0], l.Words[:0], l.Hashes[:0]
		}
	}
	first := s.watchers[0]
	for range count {
		var mix uint16
		for i := range first.Inputs() {
			x := uint16(s.rng.IntN(first.Field.Size()))
			mix ^= first.Field.Mul(x, first.Links[i].Coefficient)
			s.overhear(i, x)
		}
		e := s.pollution()
		s.polluted = e != 0
		s.overhear(len(first.Inputs()), mix^e)
	}
}

// pollution returns what the relay adds to a symbol. It does so before it hashes
// and encodes the symbol, or the next hop would notice or repair the change.
func (s *sampler) pollution() uint16 {
	if s.model == nil {
		return 0
	}
	e := uint16(s.noise(s.model.N, s.model.PAdv))
	if e != 0 && s.model.Adversary == Stealth {
		return s.hardest
	}
	return e
}

func (s *sampler) overhear(link int, sent uint16) {
	for _, p := range s.watchers {
		l := &p.Links[link]
		l.Hashes = append(l.Hashes, p.Hash.Of(sent))
		if l.Code != nil {
			l.Words = append(l.Words, l.Code.Encode(sent)^s.noise(l.Code.Length(), l.BER))
		} else {
			l.Symbols = append(l.Symbols, sent^uint16(s.noise(p.Field.Bits(), l.BER)))
		}
	}
}

func (s *sampler) noise(bits int, rate float64) (pattern uint64) {
	for bit := 0; bit < bits && rate > 0; bit++ {
		if s.rng.Float64() < rate {
			pattern |= 1 << bit
		}
	}
	return pattern
}

// oneSymbol draws a packet of a single symbol: one trial of the paper's.
func (s *sampler) oneSymbol() error {
	if err := s.newPacket(); err != nil {
		return err
	}
	s.send(1)
	return nil
}

// score returns each watcher's scores.
func (s *sampler) score(rates []float64) ([]*infer.Scores, error) {
	scores := make([]*infer.Scores, len(s.watchers))
	for w, p := range s.watchers {
		var err error
		if scores[w], err = s.scorer.Score(p, rates); err != nil {
			return nil, err
		}
	}
	return scores, nil
}
