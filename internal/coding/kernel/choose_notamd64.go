//go:build !amd64 || purego

package kernel

// Only x86 has assembly for these.

func addToRows(matrix, coefficients, src []byte)          { addToRowsPlain(matrix, coefficients, src) }
func blur(dst, src *Law, odds float64)                    { blurPlain(dst, src, odds) }
func divide(dst *Ratios, over *[Lanes]Law, under *Law)    { dividePlain(dst, over, under) }
func multiply(p *product, ratios *Ratios, symbols []byte) { multiplyPlain(p, ratios, symbols) }
func correlate(x, stream []byte) [Lags]byte               { return correlateByWindows(x, stream) }
func gather(p *Places, word, frame []byte)                { gatherPlain(p, word, frame) }
func scatter(p *Places, frame, word []byte)               { scatterPlain(p, frame, word) }

func prefetch([]byte) {}
