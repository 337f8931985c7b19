//go:build !linux

package device

import (
	"syscall"
	"time"
)

// Arrival returns the zero time, since only Linux is asked when a packet came.
func Arrival(syscall.RawConn) time.Time { return time.Time{} }
