package radio

import (
	"errors"
	"fmt"
	"net"
	"os"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/mdlayher/packet"
	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// receiveQueue holds a burst of a few hundred frames while the node is busy.
const receiveQueue = 1 << 20

type socket struct {
	conn   *packet.Conn
	raw    syscall.RawConn // of conn
	closed atomic.Bool
}

func listen(name string, filter []bpf.Instruction) (packets, error) {
	iface, err := net.InterfaceByName(name)
	if err != nil {
		return nil, errors.New("there is no such interface; iw dev lists them")
	}
	if iface.Flags&net.FlagUp == 0 {
		return nil, fmt.Errorf("it is down; run: ip link set %s up", name)
	}
	program, err := bpf.Assemble(filter)
	if err != nil {
		return nil, err
	}
	conn, err := packet.Listen(iface, packet.Raw, unix.ETH_P_ALL, &packet.Config{Filter: program})
	if errors.Is(err, os.ErrPermission) {
		return nil, errors.New("a raw socket needs root or CAP_NET_RAW")
	}
	if err != nil {
		return nil, err
	}
	raw, err := conn.SyscallConn()
	if err == nil {
		err = prepare(raw, name)
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &socket{conn: conn, raw: raw}, nil
}

// prepare refuses an interface that would take radiotap for an Ethernet header, and send it to a real network.
func prepare(raw syscall.RawConn, name string) error {
	var suitable bool
	err := raw.Control(func(fd uintptr) {
		suitable = isMonitor(int(fd)) || isVeth(int(fd), name)
		_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUF, receiveQueue) // the default works too
	})
	if err == nil && !suitable {
		err = fmt.Errorf("it is not in monitor mode; with it down, run: iw dev %s set monitor fcsfail otherbss", name)
	}
	return err
}

func isMonitor(fd int) bool {
	bound, _ := unix.Getsockname(fd)
	link, ok := bound.(*unix.SockaddrLinklayer)
	return ok && link.Hatype == unix.ARPHRD_IEEE80211_RADIOTAP
}

func isVeth(fd int, name string) bool {
	info, err := unix.IoctlGetEthtoolDrvinfo(fd, name)
	return err == nil && unix.ByteSliceToString(info.Driver[:]) == "veth"
}

func (s *socket) Read(p []byte) (int, error) {
	for {
		// The kernel says once that the interface went down, and delivers again when it is back.
		if n, _, err := s.conn.ReadFrom(p); !errors.Is(err, unix.ENETDOWN) {
			return n, s.failure(err)
		}
	}
}

func (s *socket) Write(p []byte) (int, error) {
	// A raw socket ignores the address, but the library wants one.
	n, err := s.conn.WriteTo(p, &packet.Addr{HardwareAddr: make(net.HardwareAddr, 6)})
	return n, s.failure(err)
}

// arrival returns when the kernel got the packet that was last read, or the zero time.
// The first call makes the kernel start to note that.
func (s *socket) arrival() (at time.Time) {
	_ = s.raw.Control(func(fd uintptr) { // A closed socket has no time to tell.
		var stamp unix.Timeval
		if _, _, errno := unix.Syscall(unix.SYS_IOCTL, fd, unix.SIOCGSTAMP, uintptr(unsafe.Pointer(&stamp))); errno == 0 {
			at = time.Unix(stamp.Unix())
		}
	})
	return at
}

func (s *socket) Close() error {
	s.closed.Store(true)
	return s.conn.Close()
}

func (s *socket) failure(err error) error {
	if err != nil && s.closed.Load() {
		return net.ErrClosed
	}
	return err
}
