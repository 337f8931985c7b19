package kernel

import "math"

// The float64 conversions in this file forbid fused multiply-adds, which round differently.

// Law is a weight for each value of a byte.
type Law = [256]float64

// Lanes is the number of laws that Divide and Multiply take side by side.
const Lanes = 4

// Ratios holds, for each value of a byte, a number in each lane.
type Ratios = [256][Lanes]float64

// Blur sets dst[z] to Σₑ src[z^e]·odds^wt(e): the law after each bit is flipped at those
// odds, times (1+odds)⁸. It is a Walsh–Hadamard butterfly that never subtracts, so
// small weights keep their relative accuracy. dst may be src.
func Blur(dst, src *Law, odds float64) { blur(dst, src, odds) }

func blurPlain(dst, src *Law, odds float64) {
	for low := 1; low < len(dst); low <<= 2 { // two bits in each pass
		for i := range len(dst) / 4 {
			z := i&(low-1) | i&^(low-1)<<2
			w, x, y := byte(z+low), byte(z+2*low), byte(z+3*low)
			a, b, c, d := src[byte(z)], src[w], src[x], src[y]
			a, b, c, d = a+float64(odds*b), b+float64(odds*a), c+float64(odds*d), d+float64(odds*c)
			dst[byte(z)], dst[w], dst[x], dst[y] = a+float64(odds*c), b+float64(odds*d), c+float64(odds*a), d+float64(odds*b)
		}
		src = dst
	}
}

// Permute sets dst[z] to src[c·z]. dst must not be src.
func Permute(dst, src *Law, c byte) {
	times := Times(c)
	for z := 0; z < len(dst); z += 8 {
		d, from := (*[8]float64)(dst[z:z+8]), (*[8]byte)(times[z:z+8])
		d[0], d[1], d[2], d[3] = src[from[0]], src[from[1]], src[from[2]], src[from[3]]
		d[4], d[5], d[6], d[7] = src[from[4]], src[from[5]], src[from[6]], src[from[7]]
	}
}

// Divide sets dst[z][lane] to over[lane][z] ÷ under[z].
func Divide(dst *Ratios, over *[Lanes]Law, under *Law) { divide(dst, over, under) }

func dividePlain(dst *Ratios, over *[Lanes]Law, under *Law) {
	for z := range dst {
		inverse := 1 / under[z]
		dst[z] = [Lanes]float64{over[0][z] * inverse, over[1][z] * inverse, over[2][z] * inverse, over[3][z] * inverse}
	}
}

// MaxRatio bounds the ratios that LogProduct takes, and 1/MaxRatio bounds them from below.
const MaxRatio = 0x1p120

const (
	chains = 4          // of multiplications, which do not wait for each other
	batch  = 8 * chains // symbols between two rescalings; MaxRatio⁸ is still a float64

	fractionBits = 52
	exponentBias = 1023
)

// product is, in each lane, the product of the chains' fractions times 2^exponent.
type product struct {
	fractions [chains][Lanes]float64
	exponents [Lanes]int64 // each rescaling of a chain adds exponentBias too much
}

// LogProduct returns Σ log ratios[z][lane] over the symbols z, for each lane.
// It multiplies, and takes one logarithm at the end.
func LogProduct(ratios *Ratios, symbols []byte) (logs [Lanes]float64) {
	var p product
	for chain := range p.fractions {
		p.fractions[chain] = [Lanes]float64{1, 1, 1, 1}
	}
	whole := len(symbols) &^ (batch - 1)
	multiply(&p, ratios, symbols[:whole])
	multiplyPlain(&p, ratios, symbols[whole:])
	excess := int64((len(symbols)+batch-1)/batch) * chains * exponentBias
	for lane := range logs {
		fraction := p.fractions[0][lane] * p.fractions[1][lane] * p.fractions[2][lane] * p.fractions[3][lane]
		logs[lane] = math.Log(fraction) + float64(float64(p.exponents[lane]-excess)*math.Ln2)
	}
	return logs
}

func multiplyPlain(p *product, ratios *Ratios, symbols []byte) {
	for ; len(symbols) > 0; symbols = symbols[min(batch, len(symbols)):] {
		for chain := range p.fractions {
			f := &p.fractions[chain]
			a, b, c, d := f[0], f[1], f[2], f[3]
			for i := chain; i < min(batch, len(symbols)); i += chains {
				r := &ratios[symbols[i]]
				a, b, c, d = a*r[0], b*r[1], c*r[2], d*r[3]
			}
			f[0], f[1], f[2], f[3] = p.rescale(0, a), p.rescale(1, b), p.rescale(2, c), p.rescale(3, d)
		}
	}
}

// rescale moves the exponent of x to the lane's total, and returns the rest, from 1 to 2.
func (p *product) rescale(lane int, x float64) float64 {
	bits := math.Float64bits(x)
	p.exponents[lane] += int64(bits >> fractionBits)
	return math.Float64frombits(bits&(1<<fractionBits-1) | exponentBias<<fractionBits)
}
