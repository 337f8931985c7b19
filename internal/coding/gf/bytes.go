package gf

import "example.com/awdog/internal/coding/kernel"

// Poly is the polynomial of the coding field GF(2⁸), in which 2 is primitive.
const Poly = kernel.Poly

// Coding is the coding field, for code that works in any field.
var Coding = Field{8, Poly}

// order is the number of non-zero elements of the coding field.
const order = 255

var powers, inverses = powerTables()

func powerTables() (powers [order]byte, inverses [256]byte) {
	x := byte(1)
	for i := range powers {
		powers[i], x = x, Mul(x, 2)
	}
	for i, power := range powers {
		inverses[power] = powers[(order-i)%order]
	}
	return powers, inverses
}

// Mul returns a·b in the coding field.
func Mul(a, b byte) byte { return kernel.Times(a)[b] }

// Inv returns 1/a in the coding field. a must not be zero.
func Inv(a byte) byte { return inverses[a] }

// Exp returns 2ⁱ in the coding field. i may be negative.
func Exp(i int) byte { return powers[(i%order+order)%order] }

// AddScaled adds c·src to dst, which is at least as long and does not overlap it.
func AddScaled(dst []byte, c byte, src []byte) {
	kernel.AddRows(dst[:len(src)], []byte{c}, src, 0)
}

// Scale multiplies every element of row by c.
func Scale(row []byte, c byte) { kernel.AddRows(row, []byte{c ^ 1}, row, 0) }
