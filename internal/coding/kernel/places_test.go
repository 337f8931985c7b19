package kernel

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestGatherAndScatter(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		for length := 1; length < 300; length++ {
			var places Places
			frame, word := randomBytes(random, length+Block), randomBytes(random, length+Block)
			gathered, scattered := slices.Clone(word), slices.Clone(frame)
			wantGathered, wantScattered := slices.Clone(word), slices.Clone(frame)
			for at := range length {
				if random.IntN(4) < length%5 || at == length-1 { // from no place to every one
					wantGathered[places.Len()], wantScattered[at] = frame[at], word[places.Len()]
					places.Add(uint16(at))
				}
			}
			places.Gather(gathered[:places.Len()], frame[:length])
			places.Scatter(scattered[:length], word[:places.Len()])
			if !bytes.Equal(gathered, wantGathered) || !bytes.Equal(scattered, wantScattered) {
				t.Fatalf("wrong for %d places of %d", places.Len(), length)
			}
		}
	})
}
