package node

import (
	"math"
	"sync"
	"time"

	"example.com/awdog/internal/protocol/signature"
)

// signatureTime returns how long this processor takes to make a signature and to verify it.
// It is measured once, as the least of a few tries, since other work can only make a try longer.
var signatureTime = sync.OnceValue(func() time.Duration {
	const tries = 8
	work, least := signature.Workload(), time.Duration(math.MaxInt64)
	for range tries {
		began := time.Now()
		work()
		least = min(least, time.Since(began))
	}
	return least
})
