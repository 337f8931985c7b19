package link

import (
	"net"

	"golang.org/x/sys/unix"
)

// reportDrops makes a write fail with ENOBUFS when the interface's queue is full. Linux hides that unless it is asked.
func reportDrops(conn *net.UDPConn) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return
	}
	// The option of the other version of IP does no harm, whether or not it is taken.
	_ = raw.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_RECVERR, 1)
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IPV6, unix.IPV6_RECVERR, 1)
	})
}
