package infer

import (
	"cmp"
	"iter"
	"slices"

	"example.com/awdog/internal/coding/gf"
)

// tables scores a packet that has no code, and a linear hash or none.
//
// The data cancels in the residual z = ỹ + Σ αᵢ·x̃ᵢ, so under an honest relay z is
// the channels' noise alone, and p* is the probability of z given each link's
// syndrome. Symbols are sorted by their syndromes, and the law of z is built a
// link at a time, once for each run of symbols that agree so far.
type tables struct {
	field     gf.Field
	cosets    *cosets // nil if no noisy link has hashes
	links     []noisyLink
	residuals []uint16
	symbols   []int32 // sorted by syndromes
	steps     float64 // that fill will take

	scores   *Scores
	rowAfter []int32      // for each residual, 1 + its latest row
	distinct []uint16     // scratch
	flipping distribution // scratch
}

// noSyndrome stands for a symbol whose hash was not announced.
const noSyndrome = -1

type noisyLink struct {
	coefficient uint16
	times       []uint16
	ber         float64
	syndromes   []int32 // for the first symbols
	noises      map[int32]*noise
	law         distribution // of the noise of this link and those before it
}

func (l *noisyLink) syndrome(symbol int32) int32 {
	if int(symbol) < len(l.syndromes) {
		return l.syndromes[symbol]
	}
	return noSyndrome
}

// runs splits symbols, which are sorted, by their syndrome on this link.
func (l *noisyLink) runs(symbols []int32) iter.Seq2[int32, []int32] {
	return func(yield func(int32, []int32) bool) {
		for len(symbols) > 0 {
			syndrome, end := l.syndrome(symbols[0]), len(symbols)
			if l.syndrome(symbols[end-1]) != syndrome {
				end = slices.IndexFunc(symbols, func(s int32) bool { return l.syndrome(s) != syndrome })
			}
			if !yield(syndrome, symbols[:end]) {
				return
			}
			symbols = symbols[end:]
		}
	}
}

func newTables(p Packet, scores *Scores) *tables {
	t := &tables{
		field:     p.Field,
		links:     make([]noisyLink, 0, len(p.Links)),
		residuals: make([]uint16, p.Len()),
		symbols:   make([]int32, p.Len()),
		scores:    scores,
	}
	for i := range p.Links {
		link := &p.Links[i]
		times := p.Field.Times(link.Coefficient)
		addProducts(t.residuals, link.Symbols, times)
		if link.BER == 0 {
			continue
		}
		noisy := noisyLink{coefficient: link.Coefficient, times: times, ber: link.BER}
		if p.Hash.Bits() > 0 && len(link.Hashes) > 0 {
			if t.cosets == nil {
				t.cosets = newCosets(p.Field, p.Hash)
			}
			noisy.noises = map[int32]*noise{}
			noisy.syndromes = make([]int32, len(link.Hashes))
			for i, announced := range link.Hashes {
				noisy.syndromes[i] = int32(syndromeOf(p.Hash, link.Symbols[i], announced))
			}
		}
		t.links = append(t.links, noisy)
	}
	for i := range t.symbols {
		t.symbols[i] = int32(i)
	}
	t.sort(0, t.symbols)
	return t
}

// addProducts stays out of line, where its loop keeps to the registers.
//
//go:noinline
func addProducts(sums, symbols, times []uint16) {
	sums = sums[:len(symbols)]
	for i, x := range symbols {
		sums[i] ^= times[x]
	}
}

// sort orders symbols by their syndromes from link depth on, and counts the work.
func (t *tables) sort(depth int, symbols []int32) {
	size, n := float64(t.field.Size()), t.field.Bits()
	if depth == len(t.links) {
		t.steps += size * float64(min(len(symbols), n*len(t.scores.rates)))
		return
	}
	link := &t.links[depth]
	if link.syndromes != nil {
		slices.SortFunc(symbols, func(a, b int32) int { return cmp.Compare(link.syndrome(a), link.syndrome(b)) })
	}
	for syndrome, run := range link.runs(symbols) {
		if syndrome == noSyndrome {
			t.steps += size * float64(n)
		} else {
			t.steps += t.cosets.steps(link.ber)
		}
		t.sort(depth+1, run)
	}
}

func (t *tables) fill() {
	rows := min(len(t.symbols), t.field.Size())
	t.scores.honest, t.scores.expected = make([]float64, 0, rows), make([]float64, 0, rows)
	t.scores.flipped = make([]float64, 0, rows*len(t.scores.rates))
	silence := make(distribution, t.field.Size())
	silence[0] = 1
	t.descend(0, t.symbols, silence)
}

// descend adds the links from depth on to before, the law of those before them.
func (t *tables) descend(depth int, symbols []int32, before distribution) {
	if depth == len(t.links) {
		t.lookUp(symbols, before)
		return
	}
	link := &t.links[depth]
	for syndrome, run := range link.runs(symbols) {
		given := link.noises[syndrome]
		if given == nil && syndrome != noSyndrome {
			given = t.cosets.noise(link.times, link.ber, uint16(syndrome))
			link.noises[syndrome] = given
		}
		if given != nil && depth == len(t.links)-1 && len(t.scores.rates) == 0 &&
			float64(len(run))*float64(len(given.terms)) < t.cosets.steps(link.ber) {
			// Few entries of the last law are wanted, so it is not built.
			for _, symbol := range run {
				t.scores.row[symbol] = t.scores.addRow(before.convolvedAt(t.residuals[symbol], given.terms), 0)
			}
			continue
		}
		if link.law == nil {
			link.law = make(distribution, len(before))
		}
		switch {
		case given == nil:
			copy(link.law, before)
			link.law.addNoise(t.field, link.coefficient, link.ber)
		case depth == 0: // before has one entry
			link.law.convolve(before, given.terms)
		default:
			t.cosets.add(link.law, before, link.times, link.ber, given)
		}
		t.descend(depth+1, run, link.law)
	}
}

// lookUp scores symbols whose residuals follow one law under an honest relay.
func (t *tables) lookUp(symbols []int32, honest distribution) {
	if t.rowAfter == nil {
		t.rowAfter, t.flipping = make([]int32, len(honest)), make(distribution, len(honest))
		t.distinct = make([]uint16, 0, min(len(t.symbols), len(honest)))
	}
	scores, first := t.scores, int32(len(t.scores.honest))
	t.distinct = t.distinct[:0]
	var expected float64
	if len(scores.rates) > 0 {
		expected = sumOfSquares(honest)
	}
	for _, symbol := range symbols {
		z := t.residuals[symbol]
		if t.rowAfter[z] <= first {
			t.rowAfter[z] = scores.addRow(honest[z], expected) + 1
			t.distinct = append(t.distinct, z)
		}
		scores.row[symbol] = t.rowAfter[z] - 1
	}
	if 2*len(t.distinct) < len(scores.rates)*t.field.Bits() {
		for i, z := range t.distinct {
			honest.flippedAt(z, scores.rates, scores.flippedRow(first+int32(i)))
		}
		return
	}
	for r, rate := range scores.rates {
		copy(t.flipping, honest)
		t.flipping.addNoise(t.field, 1, rate)
		for i, z := range t.distinct {
			scores.flippedRow(first + int32(i))[r] = t.flipping[z]
		}
	}
}
