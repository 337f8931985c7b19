package experiment

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// Seed names a stream of random numbers. Different values give independent streams.
type Seed struct{ User, Stream uint64 }

func (s Seed) source(block int) *rand.Rand {
	var key [32]byte
	for i, part := range []uint64{s.User, s.Stream, uint64(block)} {
		binary.LittleEndian.PutUint64(key[8*i:], part)
	}
	return rand.New(rand.NewChaCha8(key))
}

// job is work on many items, which all cores share out in blocks.
type job[T any] struct {
	seed            Seed
	items, perBlock int
	newSampler      func() *sampler
	work            func(s *sampler, items int) (T, error)
	merge           func(T) (more bool)
}

// run gives each block random numbers of its own and merges the results in order,
// so that it does not matter which core did what.
func (j job[T]) run() error {
	type outcome struct {
		result T
		err    error
	}
	blocks := (j.items + j.perBlock - 1) / j.perBlock
	samplers := make([]*sampler, min(runtime.GOMAXPROCS(0), blocks))
	for i := range samplers {
		samplers[i] = j.newSampler()
	}
	// Waves grow, so that stopping early wastes little, and end up keeping all cores busy.
	for first, size := 0, len(samplers); first < blocks; first, size = first+size, min(2*size, 64*len(samplers)) {
		wave := make([]outcome, min(size, blocks-first))
		var taken atomic.Int64
		var workers sync.WaitGroup
		for _, s := range samplers {
			workers.Go(func() {
				for i := int(taken.Add(1)) - 1; i < len(wave); i = int(taken.Add(1)) - 1 {
					s.rng = j.seed.source(first + i)
					wave[i].result, wave[i].err = j.work(s, min(j.perBlock, j.items-(first+i)*j.perBlock))
				}
			})
		}
		workers.Wait()
		for _, o := range wave {
			if o.err != nil || !j.merge(o.result) {
				return o.err
			}
		}
	}
	return nil
}
