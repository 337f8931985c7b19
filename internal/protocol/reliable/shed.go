package reliable

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// Shed drops one item if there are more than limit: the oldest of the origin that has
// the most. So a node that floods pushes out only its own.
func Shed[T any](items []T, limit int, origin func(T) frame.NodeID) []T {
	if len(items) <= limit {
		return items
	}
	counts, most := make(map[frame.NodeID]int), 0
	for _, item := range items {
		counts[origin(item)]++
		most = max(most, counts[origin(item)])
	}
	at := slices.IndexFunc(items, func(item T) bool { return counts[origin(item)] == most })
	return slices.Delete(items, at, at+1)
}
