package experiment

import (
	"slices"

	"example.com/awdog/internal/inference/infer"
)

// Watch runs the sequential test on whole relays, as a watcher in a network would.
type Watch struct {
	Alpha         float64
	Relays        int
	Symbols       int // watched of each relay, at most
	PacketSymbols int // that share a hash and coefficients
	GiveUpAfter   int // stop once more relays than this went unaccused
}

// longestChunk bounds the symbols scored at once.
const longestChunk = 4096

// Steps estimates the work if no relay is accused.
func (w Watch) Steps(m *Model) float64 {
	symbols := float64(w.Relays) * float64(w.Symbols)
	return m.Steps(symbols, float64(w.Relays)+symbols/float64(w.PacketSymbols))
}

// Run returns, sorted, the number of symbols after which each accused relay was accused.
func (w Watch) Run(m *Model, seed Seed) (accusedAfter []int, err error) {
	const perBlock = 4
	watched := 0
	err = job[[]int]{
		seed: seed, items: w.Relays, perBlock: perBlock, newSampler: m.newSampler,
		work: func(s *sampler, relays int) (accusedAfter []int, err error) {
			for range relays {
				used, accused, err := w.relay(s)
				if err != nil {
					return nil, err
				}
				if accused {
					accusedAfter = append(accusedAfter, used)
				}
			}
			return accusedAfter, nil
		},
		merge: func(block []int) bool {
			accusedAfter, watched = append(accusedAfter, block...), watched+perBlock
			return watched-len(accusedAfter) <= w.GiveUpAfter
		},
	}.run()
	slices.Sort(accusedAfter)
	return accusedAfter, err
}

func (w Watch) relay(s *sampler) (used int, accused bool, err error) {
	evidence, err := infer.NewEvidence(w.Alpha)
	if err != nil {
		return 0, false, err
	}
	for used < w.Symbols && !evidence.Malicious() {
		if used%w.PacketSymbols == 0 {
			if err := s.newPacket(); err != nil {
				return 0, false, err
			}
		}
		// Long chunks are cheaper by the symbol, but a polluter is soon caught.
		chunk := longestChunk
		if s.model.PAdv > 0 {
			chunk = min(chunk, 8+used/2)
		}
		s.send(min(chunk, w.Symbols-used, w.PacketSymbols-used%w.PacketSymbols))
		watchers, err := s.score(infer.FlipRates())
		if err != nil {
			return 0, false, err
		}
		used += evidence.AddSymbols(watchers...)
	}
	return used, evidence.Malicious(), nil
}
