package device

import (
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Arrival returns when the kernel got the packet that was last read from a socket, or the zero time.
// The first call makes the kernel start to note that.
func Arrival(socket syscall.RawConn) (at time.Time) {
	_ = socket.Control(func(fd uintptr) { // A closed socket has no time to tell.
		var stamp unix.Timeval
		if _, _, errno := unix.Syscall(unix.SYS_IOCTL, fd, unix.SIOCGSTAMP, uintptr(unsafe.Pointer(&stamp))); errno == 0 {
			at = time.Unix(stamp.Unix())
		}
	})
	return at
}
