package trellis

import (
	"fmt"

	"example.com/awdog/internal/inference/infer"
)

// MatchedInBalls counts the mixes of candidates that are themselves candidates for
// the relay's symbol. A candidate has the announced hash, and lies in the ball
// around what was heard whose radius is given for its link.
//
// The paper's ball test accuses the relay when the count is 0.
func MatchedInBalls(p infer.Packet, symbol int, radius func(*infer.Link) int) (int, error) {
	inBall := func(link *infer.Link) Weights {
		members, r := make(Weights, p.Field.Size()), radius(link)
		for y, distance := range Candidates(p, link, symbol) {
			if distance <= r {
				members[y] = 1
			}
		}
		return members
	}
	t := &Trellis{packet: p}
	for i := range p.Inputs() {
		t.Transitions = append(t.Transitions, inBall(&p.Links[i]))
	}
	if edges := t.mostEdges(); edges > maxEdges {
		return 0, fmt.Errorf("the balls make up to %.1e mixes, and the limit is %.0e", edges, maxEdges)
	}
	mixes := make(Weights, p.Field.Size())
	mixes[0] = 1
	for i := range t.Transitions {
		mixes = t.advance(mixes, i)
	}
	count := 0
	for _, y := range inBall(p.Relay()).support() {
		if mixes[y] > 0 {
			count++
		}
	}
	return count, nil
}
