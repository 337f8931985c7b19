package air

import (
	"net"
	"time"

	"golang.org/x/sys/unix"
)

// timerGrain is how late Go's own timers may be on Linux. That is longer than a short frame takes.
const timerGrain = time.Millisecond

// awaitDatagram waits in the kernel, which is precise, and reports whether one may have come in that time.
func awaitDatagram(conn *net.UDPConn, wait time.Duration) (ready bool) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return false
	}
	_ = raw.Control(func(fd uintptr) { // It fails only once the medium is closed.
		timeout := unix.NsecToTimespec(max(wait, 0).Nanoseconds())
		count, _ := unix.Ppoll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, &timeout, nil)
		ready = count > 0
	})
	return ready
}
