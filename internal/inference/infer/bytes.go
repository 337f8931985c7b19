package infer

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
)

// Within these, no weight overflows, and no ratio is above kernel.MaxRatio.
const (
	maxByteLinks = 64
	minByteBER   = 1e-4 // on the relay's link
)

// ByteLink is a Link over the coding field GF(2⁸), with no hashes and no code: a frame as a node hears it.
type ByteLink struct {
	Coefficient byte // 1 for the relay
	BER         float64
	Symbols     []byte
}

// byteTables is room for the work on one frame.
type byteTables struct {
	*laws
	residuals []byte
}

// laws has no pointers. Go would put a header before a type that has, and the vectors would then straddle cache lines.
type laws struct {
	honest, spare kernel.Law
	flipped       [len(flipRates)]kernel.Law
	ratios        kernel.Ratios
}

func newByteTables() *byteTables { return &byteTables{laws: new(laws)} }

var spareByteTables = sync.Pool{New: func() any { return newByteTables() }}

// AddByteFrame is [Evidence.AddFrame] without the Scores, on vector kernels. The relay's
// link comes last. It reports whether it took the frame; any other has to go through Score.
func (e *Evidence) AddByteFrame(links []ByteLink, limit float64) bool {
	invalid := func(l ByteLink) bool {
		return l.Coefficient == 0 || !(l.BER >= 0 && l.BER <= 0.5) || len(l.Symbols) != len(links[0].Symbols)
	}
	if len(links) < 2 || len(links) > maxByteLinks || slices.ContainsFunc(links, invalid) || links[len(links)-1].BER < minByteBER {
		return false
	}
	t := spareByteTables.Get().(*byteTables)
	defer spareByteTables.Put(t)
	logRatios := t.logRatios(links)
	e.addLogRatios(logRatios[:], limit)
	return true
}

func (t *byteTables) logRatios(links []ByteLink) [len(flipRates)]float64 {
	length := len(links[0].Symbols)
	t.fillHonest(links)
	for r, rate := range flipRates {
		kernel.Blur(&t.flipped[r], &t.honest, odds(rate))
	}
	kernel.Divide(&t.ratios, &t.flipped, &t.honest)
	relay := len(links) - 1
	t.residuals = append(t.residuals[:0], links[relay].Symbols...)
	if c := links[relay].Coefficient; c != 1 {
		gf.Scale(t.residuals, c)
	}
	for _, link := range links[:relay] {
		gf.AddScaled(t.residuals, link.Coefficient, link.Symbols)
	}
	logs := kernel.LogProduct(&t.ratios, t.residuals)
	for r := range logs {
		logs[r] += float64(float64(length) * logNoFlip[r]) // the factor that Blur leaves out
	}
	return logs
}

// fillHonest builds p* for each residual, up to a factor. A link adds α·e to the residual z,
// so it flips single bits of z/α. The law is therefore kept of z/α, for the latest link's α.
func (t *byteTables) fillHonest(links []ByteLink) {
	var latest *ByteLink
	built := false
	for i := range links {
		link := &links[i]
		// The symbols are needed only after the tables, and come from memory meanwhile.
		kernel.Prefetch(link.Symbols)
		if link.BER == 0 {
			continue
		}
		if latest != nil {
			scale := gf.Mul(link.Coefficient, gf.Inv(latest.Coefficient))
			if built {
				kernel.Permute(&t.spare, &t.honest, scale)
			} else {
				fillOneLink(&t.spare, latest.BER, scale)
			}
			kernel.Blur(&t.honest, &t.spare, odds(link.BER))
			built = true
		}
		latest = link
	}
	if !built {
		fillOneLink(&t.honest, latest.BER, 1)
	}
}

// fillOneLink sets law[z] to the weight of the error scale·z on one link. That needs no transform.
func fillOneLink(law *kernel.Law, ber float64, scale byte) {
	byFlips := [9]float64{0: 1}
	for flips := 1; flips < len(byFlips); flips++ {
		byFlips[flips] = byFlips[flips-1] * odds(ber)
	}
	for z, e := range kernel.Times(scale) {
		law[z] = byFlips[bits.OnesCount8(e)]
	}
}

func odds(p float64) float64 { return p / (1 - p) }

// logNoFlip is, for each flip rate, the logarithm of the chance that a byte stays as it is.
var logNoFlip = func() (logs [len(flipRates)]float64) {
	for r, rate := range flipRates {
		logs[r] = 8 * math.Log1p(-rate)
	}
	return logs
}()
