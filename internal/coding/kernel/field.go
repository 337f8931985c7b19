package kernel

// Poly is the polynomial of the field GF(2⁸) in which bytes are multiplied.
const Poly = 0x11D

var products = func() (table [256][256]byte) {
	for c := range table {
		for bit, image := 1, c; bit < 256; bit <<= 1 {
			for low := range bit {
				table[c][bit|low] = table[c][low] ^ byte(image)
			}
			image = image<<1 ^ image>>7*Poly
		}
	}
	return table
}()

// Times returns c·x for every x. The caller must not change the table.
func Times(c byte) *[256]byte { return &products[c] }
