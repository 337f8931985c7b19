package input

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	maxHints = 3
	// maxQuoted keeps a message on one screen whatever a file holds.
	maxQuoted = 80
)

// nearest returns up to three of the known names that name could be a slip
// for, the likeliest first. Letter case does not count.
func nearest(name string, known []string) []string {
	type candidate struct {
		name  string
		slips int
	}
	allowed := min(max(2, utf8.RuneCountInString(name)/2), 8)
	var near []candidate
	for _, k := range known {
		if n := slips(name, k, allowed); n <= allowed {
			near = append(near, candidate{k, n})
		}
	}
	slices.SortFunc(near, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.slips, b.slips), cmp.Compare(a.name, b.name))
	})
	near = slices.Compact(near)
	var names []string
	for _, c := range near[:min(len(near), maxHints)] {
		names = append(names, c.name)
	}
	return names
}

// Misspelt reports whether word is so close to want that it can hardly mean
// anything else. It is stricter than nearest, since it decides on an error.
func Misspelt(word, want string) bool {
	allowed := 1 + len(want)/7
	n := slips(word, want, allowed)
	return n > 0 && n <= allowed
}

// slips counts the edits from a to b. Any result above limit means "too many".
func slips(a, b string, limit int) int {
	if gap := utf8.RuneCountInString(a) - utf8.RuneCountInString(b); max(gap, -gap) > limit {
		return limit + 1
	}
	a, b = strings.ToLower(a), strings.ToLower(b)
	n := levenshtein.ComputeDistance(a, b)
	// Two letters that changed places are one slip of the hand.
	if n == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return n
}

// Hint words nearest for the end of a message. It is empty when nothing is near.
func Hint(name string, known []string) string {
	near := nearest(name, known)
	if len(near) == 0 {
		return ""
	}
	for i := range near {
		near[i] = Quote(near[i])
	}
	return " (did you mean " + strings.Join(near, " or ") + "?)"
}

// Quote makes text from a file safe for a terminal: quoted, escaped and short.
func Quote(s string) string {
	count := 0
	for at := range s {
		if count++; count > maxQuoted {
			return strconv.Quote(s[:at]) + "..."
		}
	}
	return strconv.Quote(s)
}
