package signature

import (
	"filippo.io/edwards25519"
	"filippo.io/edwards25519/field"
)

// term is a point (x, y) in the form that is cheapest to add: seven multiplications,
// where package edwards25519, whose tables are not exported, takes nine.
type term struct {
	sum, difference, product field.Element // y+x, y−x and 2d·x·y
}

// twiceD is 2d, for the curve's d = −121665/121666.
var twiceD = func() *field.Element {
	small := func(n uint32) *field.Element { return new(field.Element).Mult32(new(field.Element).One(), n) }
	d := new(field.Element).Invert(small(121666))
	return d.Negate(d.Multiply(d, small(2*121665)))
}()

// toTerms converts points, with one inversion for all of them.
func toTerms(terms []term, points []edwards25519.Point) {
	before, all := make([]field.Element, len(points)), new(field.Element).One()
	for i := range points {
		_, _, z, _ := points[i].ExtendedCoordinates()
		before[i] = *all
		all.Multiply(all, z)
	}
	inverse := all.Invert(all) // of the product of each z up to the i-th
	for i := len(points) - 1; i >= 0; i-- {
		x, y, z, _ := points[i].ExtendedCoordinates()
		overZ, t := before[i].Multiply(&before[i], inverse), &terms[i]
		inverse.Multiply(inverse, z)
		t.sum.Add(y.Multiply(y, overZ), x.Multiply(x, overZ))
		t.difference.Subtract(y, x)
		t.product.Multiply(t.product.Multiply(x, y), twiceD)
	}
}

// total is a point in extended coordinates.
type total struct{ x, y, z, t field.Element }

func (p *total) clear() {
	*p = total{}
	p.y.One()
	p.z.One()
}

// add adds or subtracts a term, as in RFC 8032, section 5.1.4, with Z2 = 1. It is right for any two points.
func (p *total) add(q *term, negated bool) {
	var a, b, c, d, e, f, g, h field.Element
	sum, difference, minus, plus := &q.sum, &q.difference, &f, &g
	if negated {
		sum, difference, minus, plus = difference, sum, plus, minus
	}
	a.Multiply(a.Subtract(&p.y, &p.x), difference)
	b.Multiply(b.Add(&p.y, &p.x), sum)
	c.Multiply(&p.t, &q.product)
	d.Add(&p.z, &p.z)
	e.Subtract(&b, &a)
	h.Add(&b, &a)
	minus.Subtract(&d, &c)
	plus.Add(&d, &c)
	p.x.Multiply(&e, &f)
	p.y.Multiply(&g, &h)
	p.z.Multiply(&f, &g)
	p.t.Multiply(&e, &h)
}

func (p *total) encode() [32]byte {
	var overZ, x, y field.Element
	overZ.Invert(&p.z)
	encoded := [32]byte(y.Multiply(&p.y, &overZ).Bytes())
	encoded[31] |= byte(x.Multiply(&p.x, &overZ).IsNegative() << 7)
	return encoded
}
