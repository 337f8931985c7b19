package trellis

import (
	"cmp"
	"slices"
)

// Heaviest returns the elements that have some weight, heaviest first.
func (w Weights) Heaviest() []uint16 {
	elements := w.support()
	slices.SortStableFunc(elements, func(a, b uint16) int { return cmp.Compare(w[b], w[a]) })
	return elements
}

// prune zeroes the lightest entries of w, as many as weigh at most budget together.
func (w Weights) prune(budget float64) Weights {
	if budget == 0 {
		return w
	}
	for _, x := range slices.Backward(w.Heaviest()) {
		if budget -= w[x]; budget < 0 {
			break
		}
		w[x] = 0
	}
	return w
}

// slack bounds what the pruned paths would have added to p*. A full layer weighs
// 1, and whatever is missing could at best have ended on the heaviest entry of T⁻¹.
func (t *Trellis) slack() float64 {
	missing := 1.0
	for _, weight := range t.Layers[len(t.Layers)-1] {
		missing -= weight
	}
	rounding := float64(len(t.Layers)*len(t.Inverse)) * 0x1p-52
	return (max(missing, 0) + rounding) * slices.Max(t.Inverse)
}
