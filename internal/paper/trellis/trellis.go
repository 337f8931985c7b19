// Package trellis is the paper's inference as the paper writes it, one symbol at
// a time. It is slow, and is the reference for package infer.
//
// Every function takes a packet that has passed [infer.Packet.Validate].
package trellis

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"example.com/awdog/internal/inference/infer"
)

// maxEdges bounds the edges followed for one symbol: some seconds of work.
const maxEdges = 5e9

// Weights holds a probability for each element of the field.
type Weights []float64

// Transition returns the row Tᵢ(x̃ᵢ, ·) of the transition matrix for what was
// heard of one symbol on one link. For the relay's link it is the column
// T⁻¹(·, x̃ₘ₊₁), since the two are defined alike.
func Transition(p infer.Packet, link *infer.Link, symbol int) Weights {
	distances := Candidates(p, link, symbol)
	nearest := slices.Min(distances)
	// The paper's p^Δ·(1−p)^(n−Δ), over its value at the nearest candidate. The
	// factor cancels against 𝒩, and keeps tiny error rates from underflowing.
	row, normaliser := make(Weights, len(distances)), 0.0
	for y, distance := range distances {
		if distance != NoCandidate {
			row[y] = math.Pow(link.BER/(1-link.BER), float64(distance-nearest))
			normaliser += row[y]
		}
	}
	for y := range row {
		row[y] /= normaliser
	}
	return row
}

// NoCandidate is the distance of a symbol that lacks the announced hash.
const NoCandidate = math.MaxInt

// Candidates returns for each element y the Hamming distance Δ(x̃ᵢ, y) from its
// codeword to what was heard, or NoCandidate if h(y) ≠ h(xᵢ).
func Candidates(p infer.Packet, link *infer.Link, symbol int) []int {
	distances := make([]int, p.Field.Size())
	for y, codeword := range link.Generator(p.Field).Words() {
		distances[y] = bits.OnesCount64(codeword ^ link.Heard(symbol))
		if symbol < len(link.Hashes) && p.Hash.Of(uint16(y)) != link.Hashes[symbol] {
			distances[y] = NoCandidate
		}
	}
	return distances
}

// Trellis is the watchdog trellis of one symbol, after the Viterbi-like pass.
type Trellis struct {
	Transitions []Weights // Tᵢ for each input
	Layers      []Weights // w(·, i), the law of α₁x₁ + … + αᵢxᵢ, from i = 0
	Inverse     Weights   // T⁻¹
	PStar       float64

	// Slack is how far pruning may have lowered PStar: the true p* is from PStar
	// to PStar + Slack.
	Slack float64
	Edges int // that the pass followed

	packet infer.Packet
	symbol int
}

// New runs the inference on one symbol.
func New(p infer.Packet, symbol int) (*Trellis, error) { return Pruned(p, symbol, 0) }

// Pruned is New without the lightest candidates and states, whose weights add up
// to at most budget.
func Pruned(p infer.Packet, symbol int, budget float64) (*Trellis, error) {
	if symbol < 0 || symbol >= p.Len() {
		return nil, fmt.Errorf("there is no symbol %d: they run from 0 to %d", symbol, p.Len()-1)
	}
	if !(budget >= 0 && budget < 1) {
		return nil, fmt.Errorf("the weight to prune is from 0 to below 1, not %v", budget)
	}
	t := &Trellis{packet: p, symbol: symbol, Inverse: Transition(p, p.Relay(), symbol)}
	share := budget / float64(2*len(p.Inputs()))
	for i := range p.Inputs() {
		t.Transitions = append(t.Transitions, Transition(p, &p.Links[i], symbol).prune(share))
	}
	if edges := t.mostEdges(); edges > maxEdges {
		return nil, fmt.Errorf("the trellis has up to %.1e edges, and the limit is %.0e (prune it)", edges, maxEdges)
	}

	w := make(Weights, p.Field.Size())
	w[0] = 1
	t.Layers = []Weights{w}
	for i, transition := range t.Transitions {
		t.Edges += len(w.support()) * len(transition.support())
		w = t.advance(w, i).prune(share)
		t.Layers = append(t.Layers, w)
	}
	for s := range w {
		t.PStar += float64(w[s] * t.Inverse[s])
	}
	if budget > 0 {
		t.Slack = t.slack()
	}
	return t, nil
}

// advance crosses the edges of input i: w(s, i) = Σ w(s′, i−1)·wₑ(s′, s), where the
// edge from s′ to s = s′ + αᵢx weighs Tᵢ(x̃ᵢ, x).
func (t *Trellis) advance(before Weights, i int) Weights {
	times, transition := t.packet.Field.Times(t.packet.Links[i].Coefficient), t.Transitions[i]
	candidates := transition.support()
	after := make(Weights, len(before))
	for _, from := range before.support() {
		for _, x := range candidates {
			after[from^times[x]] += float64(before[from] * transition[x])
		}
	}
	return after
}

// Matched returns the paper's matched codewords: the states of the last layer
// that have some weight and the relay's hash.
func (t *Trellis) Matched() (count int) {
	distances := Candidates(t.packet, t.packet.Relay(), t.symbol)
	for _, s := range t.Layers[len(t.Layers)-1].support() {
		if distances[s] != NoCandidate {
			count++
		}
	}
	return count
}

func (t *Trellis) mostEdges() (edges float64) {
	states := 1.0
	for _, transition := range t.Transitions {
		leaving := states * float64(len(transition.support()))
		edges += leaving
		states = min(leaving, float64(len(transition)))
	}
	return edges
}

func (w Weights) support() (elements []uint16) {
	for x, weight := range w {
		if weight > 0 {
			elements = append(elements, uint16(x))
		}
	}
	return elements
}
