//go:build (amd64 || arm64) && !purego

package kernel

// nibbles holds c·x for each low nibble x, then for each high one, so that two
// byte shuffles multiply a whole vector by c.
var nibbles = func() (table [256][32]byte) {
	for c := range table {
		for x := range 16 {
			table[c][x], table[c][16+x] = products[c][x], products[c][x<<4]
		}
	}
	return table
}()
