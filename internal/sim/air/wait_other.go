//go:build !linux

package air

import (
	"net"
	"time"
)

// timerGrain is 0 where nothing is more precise than Go's own timers.
const timerGrain = 0

func awaitDatagram(*net.UDPConn, time.Duration) bool { return true }
