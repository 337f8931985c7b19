package reliable

import "time"

// Allowance is a token bucket. The zero value is full.
type Allowance struct {
	fullAt time.Duration
}

// Spend takes a token if there is one. The bucket holds burst, and regains one in each refill.
func (a *Allowance) Spend(now time.Duration, burst int, refill time.Duration) bool {
	fullAt := max(a.fullAt, now) + refill
	if fullAt > now+time.Duration(burst)*refill {
		return false
	}
	a.fullAt = fullAt
	return true
}
