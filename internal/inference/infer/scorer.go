package infer

import (
	"math"
	"math/bits"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/symbolhash"
)

const (
	// ScorerTolerance is the relative rounding error that a Scorer allows itself.
	ScorerTolerance = 1e-6

	maxCachedEntries = 2 << 20 // 16 MiB
	shortPacket      = 8       // symbols; too few to be worth pricing tables for
)

// Scorer scores many short packets over one field, as a simulation must.
//
// Under a linear hash, the spectrum of a link's noise depends on its error rate
// and syndrome, and a coefficient only permutes it. A Scorer keeps those spectra,
// so a symbol costs one pass over the field for each link, whatever the
// coefficients. It is for one goroutine.
type Scorer struct {
	field      gf.Field
	identity   []uint16
	ofWeight   [][]uint16 // the elements, by their number of set bits
	spectra    map[spectrumKey][]float64
	transposed []halves // for each link of the current packet
	product    []float64
}

// halves is a linear map as two short tables, for the low and high bits of its argument.
type halves struct{ low, high []uint16 }

type spectrumKey struct {
	hash     *symbolhash.Hash
	ber      float64
	syndrome int32
}

// NewScorer returns a Scorer for packets over field.
func NewScorer(field gf.Field) *Scorer {
	s := &Scorer{
		field: field, identity: field.Times(1), ofWeight: make([][]uint16, field.Bits()+1),
		spectra: map[spectrumKey][]float64{}, product: make([]float64, field.Size()),
	}
	for _, u := range s.identity {
		w := bits.OnesCount16(u)
		s.ofWeight[w] = append(s.ofWeight[w], u)
	}
	return s
}

// SymbolSteps estimates what a Scorer spends on one symbol of a packet like p.
func (p Packet) SymbolSteps() float64 {
	return SymbolSteps(p.Field, len(p.Links), p.dependsOnNoiseAlone())
}

// SymbolSteps is Packet.SymbolSteps from a packet's shape. Linear means that it
// has no code, and a linear hash or none.
func SymbolSteps(field gf.Field, links int, linear bool) float64 {
	passes := 2
	if !linear {
		passes = 8 * field.Bits()
	}
	const bookkeeping = 100
	return float64(links * (passes*field.Size() + bookkeeping))
}

// Score is p.Score, to within ScorerTolerance.
func (s *Scorer) Score(p Packet, rates []float64) (*Scores, error) {
	if !p.dependsOnNoiseAlone() {
		return p.Score(rates)
	}
	scores := &Scores{rates: rates, row: make([]int32, p.Len())}
	if p.Len() > shortPacket {
		if tables := newTables(p, scores); 3*tables.steps < p.SymbolSteps()*float64(p.Len()) {
			tables.fill()
			return scores, nil
		}
	}
	s.transpose(p)
	// Each factor and each addition of the longest sum may round once.
	n := s.field.Bits()
	least := float64((len(p.Links)+1)*(n+3)+len(s.ofWeight[n/2])) * 0x1p-53 / ScorerTolerance
	var tooSmall []int
	for i := range scores.row {
		byWeight := s.sumByWeight(p, i)
		row := scores.addRow(dampedSum(byWeight[:n+1], 0), 0)
		scores.row[i] = row
		if len(rates) > 0 {
			scores.expected[row] = sumOfSquares(s.product) / float64(len(s.product)) // Parseval
		}
		smallest := scores.honest[row]
		for r, rate := range rates {
			scores.flippedRow(row)[r] = dampedSum(byWeight[:n+1], rate)
			smallest = min(smallest, scores.flippedRow(row)[r])
		}
		if smallest < least {
			tooSmall = append(tooSmall, i)
		}
	}
	if len(tooSmall) == 0 {
		return scores, nil
	}
	exact, err := p.Select(tooSmall).Score(rates)
	if err != nil {
		return nil, err
	}
	for from, i := range tooSmall {
		scores.honest[scores.row[i]] = exact.PStar(from)
		copy(scores.flippedRow(scores.row[i]), exact.flippedRow(exact.row[from]))
	}
	return scores, nil
}

func (s *Scorer) transpose(p Packet) {
	for len(s.transposed) < len(p.Links) {
		s.transposed = append(s.transposed, halves{})
	}
	n := s.field.Bits()
	split := min(n, max(7, n/2))
	for i := range p.Links {
		if p.Links[i].BER > 0 {
			images, h := s.field.Transposed(p.Links[i].Coefficient), &s.transposed[i]
			h.low, h.high = gf.Span(h.low, images[:split]), gf.Span(h.high, images[split:n])
		}
	}
}

// sumByWeight returns the inverse transform at the residual of symbol i, split by
// the weight of the frequency, which is all that a flip rate damps by.
func (s *Scorer) sumByWeight(p Packet, i int) (sums [gf.MaxBits + 1]float64) {
	var residual uint16
	s.resetProduct()
	for l := range p.Links {
		link := &p.Links[l]
		residual ^= s.field.Mul(link.Symbols[i], link.Coefficient)
		if link.BER == 0 {
			continue
		}
		key := spectrumKey{ber: link.BER}
		if i < len(link.Hashes) {
			key.hash, key.syndrome = p.Hash, int32(syndromeOf(p.Hash, link.Symbols[i], link.Hashes[i]))
		}
		s.multiply(s.spectrum(key), l)
	}
	for w, elements := range s.ofWeight {
		sums[w] = signedSum(s.product, elements, residual)
	}
	return sums
}

// signedSum returns the sum of values[u]·(−1)^(u·z) over the elements u.
func signedSum(values []float64, elements []uint16, z uint16) (sum float64) {
	for _, u := range elements {
		sum += math.Float64frombits(math.Float64bits(values[u]) ^ uint64(bits.OnesCount16(u&z))<<63)
	}
	return sum
}

func (s *Scorer) resetProduct() {
	s.product[0] = 1
	for filled := 1; filled < len(s.product); filled *= 2 {
		copy(s.product[filled:], s.product[:filled])
	}
}

func (s *Scorer) multiply(spectrum []float64, link int) {
	h := s.transposed[link]
	for i, high := range h.high {
		multiplyPermuted(s.product[i*len(h.low):], spectrum, h.low, high)
	}
}

// multiplyPermuted stays out of line, as addProducts does.
//
//go:noinline
func multiplyPermuted(product, spectrum []float64, low []uint16, high uint16) {
	product = product[:len(low)]
	for u, v := range low {
		product[u] *= spectrum[v^high]
	}
}

// dampedSum returns Σ byWeight[w]·(1−2·rate)ʷ / 2ⁿ.
func dampedSum(byWeight []float64, rate float64) (sum float64) {
	n := len(byWeight) - 1
	for w := n; w >= 0; w-- {
		sum = float64(sum*(1-2*rate)) + byWeight[w]
	}
	return sum / float64(int(1)<<n)
}

func (s *Scorer) spectrum(key spectrumKey) []float64 {
	if spectrum, ok := s.spectra[key]; ok {
		return spectrum
	}
	spectrum := make([]float64, s.field.Size())
	if cosets := newCosets(s.field, key.hash); key.syndrome == everySyndrome {
		s.meanSquare(spectrum, cosets, key.ber)
	} else {
		cosets.noise(s.identity, key.ber, uint16(key.syndrome)).spectrum(spectrum)
	}
	if len(s.spectra)*len(spectrum) >= maxCachedEntries {
		clear(s.spectra)
	}
	s.spectra[key] = spectrum
	return spectrum
}

func (n *noise) spectrum(out []float64) {
	clear(out)
	for _, t := range n.terms {
		out[t.value] = t.weight
	}
	transform(out)
}
