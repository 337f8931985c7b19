package infer

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/symbolhash"
)

// cosets is a linear hash seen as a parity check on a link's noise. The syndrome
// of an error pattern is its hash: patterns with one syndrome form a coset.
type cosets struct {
	field  gf.Field
	hash   *symbolhash.Hash
	kernel []uint16 // the errors that the hash misses
	order  []uint16 // single bits, those of one check side by side
	reach  []int8   // for each syndrome, the last j such that order[j:] can make it
	passes int      // over a law, for one run through the syndrome trellis
	spare  []distribution
}

func newCosets(field gf.Field, hash *symbolhash.Hash) *cosets {
	c := &cosets{field: field, hash: hash}
	clean := hash.Of(0)
	for bit := range field.Bits() {
		c.order = append(c.order, 1<<bit)
	}
	slices.SortStableFunc(c.order, func(a, b uint16) int { return cmp.Compare(hash.Of(a)^clean, hash.Of(b)^clean) })

	backward := slices.Clone(c.order)
	slices.Reverse(backward)
	_, before := c.span(c.order)
	bitsNeeded, after := c.span(backward)
	n := field.Bits()
	for _, needed := range bitsNeeded {
		c.reach = append(c.reach, int8(n)-needed)
	}
	for j := range n {
		c.passes += max(before[j]*after[n-j], before[j+1]*after[n-j-1]) / before[n]
	}
	c.kernel = make([]uint16, 0, field.Size()/before[n])
	for e := range field.Size() {
		if hash.Of(uint16(e)) == clean {
			c.kernel = append(c.kernel, uint16(e))
		}
	}
	return c
}

// span returns how many of the bits, taken in order, each syndrome needs, and
// how many syndromes the first j bits can make.
func (c *cosets) span(order []uint16) (bitsNeeded []int8, count []int) {
	bitsNeeded = slices.Repeat([]int8{-1}, 1<<c.hash.Bits())
	bitsNeeded[c.hash.Of(0)] = 0
	made, count := []uint16{0}, append(make([]int, 0, len(order)+1), 1)
	for j, bit := range order {
		if bitsNeeded[c.hash.Of(bit)] < 0 {
			for _, e := range made {
				bitsNeeded[c.hash.Of(e^bit)] = int8(j + 1)
				made = append(made, e^bit)
			}
		}
		count = append(count, len(made))
	}
	return bitsNeeded, count
}

// syndromeOf returns the syndrome of the noise on a heard symbol.
func syndromeOf(hash *symbolhash.Hash, heard, announced uint16) uint16 {
	sent, _ := hash.Member(announced)
	return hash.Of(heard ^ sent)
}

// noise is what a link adds to the residual, given its syndrome.
type noise struct {
	terms  []term
	leader uint16  // one error with this syndrome
	chance float64 // of the syndrome; may underflow
}

func (c *cosets) noise(times []uint16, ber float64, syndrome uint16) *noise {
	leader, _ := c.hash.Member(syndrome)
	terms := make([]term, len(c.kernel))
	for i, missed := range c.kernel {
		terms[i] = term{times[leader^missed], float64(bits.OnesCount16(leader ^ missed))}
	}
	fewest, chance := weigh(terms, ber)
	for bit := range c.field.Bits() {
		if bit < fewest {
			chance *= ber
		} else {
			chance *= 1 - ber
		}
	}
	return &noise{terms, leader, chance}
}

// useTrellis reports whether the syndrome trellis beats listing a coset, and is
// safe from underflow.
func (c *cosets) useTrellis(ber float64) bool {
	return c.passes < len(c.kernel) && math.Pow(ber, float64(c.hash.Bits())) > 1e-250
}

// steps returns the cost of one call of add.
func (c *cosets) steps(ber float64) float64 {
	if c.useTrellis(ber) {
		return float64(c.passes) * float64(c.field.Size())
	}
	return float64(len(c.kernel)) * float64(c.field.Size())
}

// partial is the law of the residual jointly with the syndrome of the bits so far.
type partial struct {
	errors uint16 // one pattern with that syndrome
	law    distribution
}

// add sets to the law of z + αe, where z follows from and e is a link's noise
// given its syndrome. It takes e a bit at a time, and keeps one law for each
// partial syndrome from which the right one can still be reached.
func (c *cosets) add(to, from distribution, times []uint16, ber float64, given *noise) {
	if !c.useTrellis(ber) {
		to.convolve(from, given.terms)
		return
	}
	live := []partial{{0, c.newLaw()}}
	scale := 1 / given.chance
	for z, mass := range from {
		live[0].law[z] = mass * scale
	}
	for j, bit := range c.order {
		if c.hash.Of(bit) == c.hash.Of(0) {
			for _, p := range live {
				p.law.flip(int(times[bit]), ber)
			}
			continue
		}
		for i, p := range live {
			flipped := c.hash.Of(p.errors ^ bit)
			partner := slices.IndexFunc(live, func(q partial) bool { return c.hash.Of(q.errors) == flipped })
			if partner < 0 {
				partner, live = len(live), append(live, partial{p.errors ^ bit, c.newLaw()})
			}
			if partner > i {
				p.law.flipInto(live[partner].law, int(times[bit]), ber)
			}
		}
		live = slices.DeleteFunc(live, func(p partial) bool {
			dead := int(c.reach[c.hash.Of(p.errors^given.leader)]) <= j
			if dead {
				c.spare = append(c.spare, p.law)
			}
			return dead
		})
	}
	copy(to, live[0].law)
	c.spare = append(c.spare, live[0].law)
}

// newLaw returns zeros.
func (c *cosets) newLaw() distribution {
	if len(c.spare) == 0 {
		return make(distribution, c.field.Size())
	}
	l := c.spare[len(c.spare)-1]
	c.spare = c.spare[:len(c.spare)-1]
	clear(l)
	return l
}
