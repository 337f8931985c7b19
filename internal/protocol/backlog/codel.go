package backlog

import (
	"math"
	"time"
)

// codel is the state of one line under CoDel (RFC 8289).
type codel struct {
	dropAt time.Duration // 0 while the line is short enough
	drops  int           // since it last was
}

// Thin drops a datagram of each line whose oldest has waited for longer than the target throughout
// an interval, and further ones ever sooner while that lasts. It returns how many it dropped.
func (q *Queue) Thin(now, target, interval time.Duration) (dropped int) {
	for _, l := range q.lines {
		switch c := &l.codel; {
		case now-l.head().At <= target:
			*c = codel{}
		case c.dropAt == 0:
			c.dropAt = now + interval
		case now >= c.dropAt:
			c.drops++
			c.dropAt = now + time.Duration(float64(interval)/math.Sqrt(float64(c.drops)))
			q.dropHead(l)
			dropped++
		}
	}
	q.sweep()
	return dropped
}
