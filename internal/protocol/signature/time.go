package signature

import (
	"crypto/ed25519"
	"math"
	"sync"
	"time"
)

// Time returns how long this processor takes to make a signature and to verify one of a key that signs often.
// It is measured once, as the least of a few tries, since other work can only make a try longer.
var Time = sync.OnceValue(func() time.Duration {
	const tries = 8
	key, message := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), make([]byte, 128)
	public := ed25519.PublicKey(key[ed25519.SeedSize:])
	table, least := negatedMultiples(publicKey(public)), time.Duration(math.MaxInt64)
	for range tries {
		began := time.Now()
		verifyWith(table, public, message, ed25519.Sign(key, message))
		least = min(least, time.Since(began))
	}
	return least
})
