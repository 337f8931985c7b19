package trellis

import (
	"fmt"
	"slices"
	"strings"
)

// DOT draws the trellis for Graphviz. Each layer shows the top states that carry
// most of p*, or the heaviest if p* is 0.
func (t *Trellis) DOT(top int) string {
	shown := t.telling(top)
	var b strings.Builder
	fmt.Fprintf(&b, "digraph trellis {\n  rankdir=LR; ranksep=1.2; labelloc=t;\n  label=\"symbol %d: p* = %.4g\";\n", t.symbol, t.PStar)
	b.WriteString("  node [shape=box, style=rounded]; edge [fontsize=10];\n  s0_0 [label=\"start\"];\n")
	for i, transition := range t.Transitions {
		link, layer := &t.packet.Links[i], t.Layers[i+1]
		fmt.Fprintf(&b, "  subgraph cluster_%d {\n    label=\"layer %d: + %d * %s\\n%d of %d states\"; color=grey;\n",
			i+1, i+1, link.Coefficient, link.Name, len(shown[i+1]), len(layer.support()))
		for _, s := range shown[i+1] {
			fmt.Fprintf(&b, "    s%d_%d [label=\"%d\\nw = %.3g\"];\n", i+1, s, s, layer[s])
		}
		b.WriteString("  }\n")
		times := t.packet.Field.Times(link.Coefficient)
		for _, from := range shown[i] {
			for _, to := range shown[i+1] {
				// Edges that bring a state next to nothing would only hide the rest.
				if x := slices.Index(times, from^to); t.Layers[i][from]*transition[x] > layer[to]/100 {
					fmt.Fprintf(&b, "  s%d_%d -> s%d_%d [label=\"x = %d\\n%.3g\"];\n", i, from, i+1, to, x, transition[x])
				}
			}
		}
	}
	last := len(t.Transitions)
	fmt.Fprintf(&b, "  heard [label=\"relay heard as %d\", peripheries=2];\n", t.packet.Relay().Heard(t.symbol))
	for _, s := range shown[last] {
		if t.Inverse[s] > 0 {
			fmt.Fprintf(&b, "  s%d_%d -> heard [label=\"%.3g\"];\n", last, s, t.Inverse[s])
		}
	}
	b.WriteString("}\n")
	return b.String()
}

// telling returns for each layer the states whose paths add most to p*.
func (t *Trellis) telling(top int) [][]uint16 {
	shown := make([][]uint16, len(t.Layers))
	onward := t.Inverse // the weight of all paths from a state to the end
	for i, layer := range slices.Backward(t.Layers) {
		through := slices.Clone(layer)
		if t.PStar > 0 && i > 0 {
			for s := range through {
				through[s] *= onward[s]
			}
			onward = t.retreat(onward, i-1)
		}
		heaviest := through.Heaviest()
		shown[i] = heaviest[:min(top, len(heaviest))]
	}
	return shown
}

// retreat crosses the edges of input i backward, to the states that have weight.
func (t *Trellis) retreat(after Weights, i int) Weights {
	times, transition := t.packet.Field.Times(t.packet.Links[i].Coefficient), t.Transitions[i]
	candidates := transition.support()
	before := make(Weights, len(after))
	for _, from := range t.Layers[i].support() {
		for _, x := range candidates {
			before[from] += float64(transition[x] * after[from^times[x]])
		}
	}
	return before
}
