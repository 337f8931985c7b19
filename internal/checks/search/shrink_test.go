package search

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// maxLines is the most of a transcript that is printed.
const maxLines = 40

// shrink returns the simplest trial that it can find in which the same promise is broken.
func shrink(t trial, fails func(trial) bool) trial {
	for shrunk := true; shrunk; {
		shrunk = false
		for candidate := range t.simpler() {
			if shrunk = fails(candidate); shrunk {
				t = candidate
				break
			}
		}
	}
	return t
}

// simpler yields the trials that are one step simpler, the largest steps first.
func (t trial) simpler() iter.Seq[trial] {
	var all []trial
	change := func(apply func(*trial)) {
		c := t
		c.moves, c.transfers, c.links = slices.Clone(t.moves), slices.Clone(t.transfers), slices.Clone(t.links)
		apply(&c)
		if c.measured != t.measured || !slices.Equal(c.moves, t.moves) || !slices.Equal(c.links, t.links) || !slices.EqualFunc(c.transfers, t.transfers, sameSize) {
			all = append(all, c)
		}
	}
	change(func(c *trial) { c.measured = false })
	for i := range t.moves {
		change(func(c *trial) { c.moves = slices.Delete(c.moves, i, i+1) })
	}
	for i := range t.transfers {
		if len(t.transfers) > 1 {
			change(func(c *trial) { c.transfers = slices.Delete(c.transfers, i, i+1) })
		}
		change(func(c *trial) { c.transfers[i].pieces = (c.transfers[i].pieces + 1) / 2 })
		change(func(c *trial) { c.transfers[i].pieceSize = 1 })
	}
	for i := range t.links {
		change(func(c *trial) { c.links = slices.Delete(c.links, i, i+1) })
		change(func(c *trial) { c.links[i].lossy = false })
	}
	for i := range t.moves {
		change(func(c *trial) { c.moves[i].times = (c.moves[i].times + 1) / 2 })
		change(func(c *trial) { c.moves[i].edits = max(c.moves[i].edits-1, 0) })
		change(func(c *trial) { c.moves[i].aimed = false })
	}
	return slices.Values(all)
}

func sameSize(a, b transfer) bool { return a.pieces == b.pieces && a.pieceSize == b.pieceSize }

// explain shrinks a trial that breaks a promise, and returns the transcript of what is left.
func explain(t trial, broken promise) string {
	good := verified{}
	t = shrink(t, func(c trial) bool { return play(c, good, false).broken == broken })
	result := play(t, good, true)
	lines := result.lines
	if extra := len(lines) - maxLines; extra > 0 {
		lines = slices.Replace(lines, maxLines*3/4, maxLines*3/4+extra, fmt.Sprintf("(%d more lines)", extra))
	}
	return fmt.Sprintf("seed %d breaks the promise that %s.\n%v\n%s\n%s", t.seed, broken, &t, strings.Join(lines, "\n"), result.detail)
}
