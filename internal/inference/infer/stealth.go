package infer

// everySyndrome keys the mean square of a link's spectra.
const everySyndrome = -2

// HardestError returns the non-zero error that a relay can add to a symbol while
// leaving the watcher's mean p* highest. It knows p's hash, coefficients and error
// rates, and not the noise. The hash must be linear, and no link coded.
//
// That mean is the autocorrelation of the residual's law, whose spectrum is the
// product of the links' squared spectra.
func (s *Scorer) HardestError(p Packet) uint16 {
	s.transpose(p)
	s.resetProduct()
	for l := range p.Links {
		if ber := p.Links[l].BER; ber > 0 {
			s.multiply(s.spectrum(spectrumKey{p.Hash, ber, everySyndrome}), l)
		}
	}
	transform(s.product)
	hardest := 1
	for e := 2; e < len(s.product); e++ {
		if s.product[e] > s.product[hardest] {
			hardest = e
		}
	}
	return uint16(hardest)
}

func (s *Scorer) meanSquare(mean []float64, c *cosets, ber float64) {
	spectrum := make([]float64, len(mean))
	for syndrome := range 1 << c.hash.Bits() {
		if _, possible := c.hash.Member(uint16(syndrome)); !possible {
			continue
		}
		given := c.noise(s.identity, ber, uint16(syndrome))
		given.spectrum(spectrum)
		for u, value := range spectrum {
			mean[u] += float64(given.chance * value * value)
		}
	}
}
