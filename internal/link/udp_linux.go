package link

import (
	"encoding/binary"
	"net"
	"net/netip"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/net/bpf"
	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"
)

// This file is the quick way through a UDP link's sockets, which allocates nothing. The sockets never block,
// so the system calls are raw ones. Others wake Go's monitor thread, which costs more than they do.

const readAtOnce = 32 // datagrams

// speedUp replaces the portable ways to read and to broadcast.
func (u *UDP) speedUp() error {
	u.dropEchoes()
	in, err := u.in.SyscallConn()
	if err != nil {
		return err
	}
	// Without the kernel's times, samples of a bearer are only timed less well.
	_ = in.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_TIMESTAMP, 1) })
	out, err := u.out.SyscallConn()
	if err != nil {
		return err
	}
	u.read, u.write = newBatchReader(in, u.device).read, newBroadcaster(out, u.group.AddrPort(), u.device.Index).write
	return nil
}

// dropEchoes has the kernel drop the node's own frames, which it loops back for other nodes on this host.
func (u *UDP) dropEchoes() {
	const sourcePort, whole = 0, 1 << 16
	filter, err := bpf.Assemble([]bpf.Instruction{
		bpf.LoadExtension{Num: bpf.ExtType},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: unix.PACKET_LOOPBACK, SkipFalse: 3},
		bpf.LoadAbsolute{Off: sourcePort, Size: 2},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: uint32(u.port), SkipFalse: 1},
		bpf.RetConstant{Val: 0},
		bpf.RetConstant{Val: whole},
	})
	if err == nil {
		_ = ipv4.NewPacketConn(u.in).SetBPF(filter) // It suits IPv6 too. Without it, ReceiveFrom drops them.
	}
}

// message is the kernel's struct mmsghdr.
type message struct {
	header unix.Msghdr
	length uint32
}

// slot is the room for one datagram.
type slot struct {
	from    unix.RawSockaddrInet6 // or the shorter one of IPv4
	_       [0]uint64             // aligns the control messages
	arrival [96]byte              // for two of them: the time and the interface
	vector  unix.Iovec
	bytes   [maxDatagram]byte
}

// batchReader takes all the datagrams that wait in one system call, and hands them out one by one.
type batchReader struct {
	conn     syscall.RawConn
	receive  func(fd uintptr) (done bool)
	device   *net.Interface
	messages [readAtOnce]message
	slots    [readAtOnce]slot
	next     int
	count    int
	errno    syscall.Errno
}

func newBatchReader(conn syscall.RawConn, device *net.Interface) *batchReader {
	r := &batchReader{conn: conn, device: device}
	for i := range r.slots {
		s, header := &r.slots[i], &r.messages[i].header
		s.vector.Base = &s.bytes[0]
		s.vector.SetLen(len(s.bytes))
		header.Name, header.Control, header.Iov = (*byte)(unsafe.Pointer(&s.from)), (*byte)(unsafe.Pointer(&s.arrival)), &s.vector
		header.SetIovlen(1)
		r.empty(i)
	}
	r.receive = func(fd uintptr) bool {
		count, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&r.messages[0])), readAtOnce, 0, 0, 0)
		if r.errno = errno; errno == 0 {
			r.next, r.count = 0, int(count)
		}
		return errno != unix.EAGAIN
	}
	return r
}

// empty restores the lengths that the kernel has overwritten.
func (r *batchReader) empty(i int) {
	header := &r.messages[i].header
	header.Namelen = unix.SizeofSockaddrInet6
	header.SetControllen(int(unsafe.Sizeof(r.slots[i].arrival)))
}

func (r *batchReader) read() (datagram, error) {
	for r.next == r.count {
		if err := r.conn.Read(r.receive); err != nil {
			return datagram{}, err
		}
		if r.errno != 0 {
			return datagram{}, os.NewSyscallError("recvmmsg", r.errno)
		}
	}
	s, m := &r.slots[r.next], &r.messages[r.next]
	d := datagram{bytes: s.bytes[:m.length], device: r.device.Index}
	port := binary.BigEndian.Uint16((*[2]byte)(unsafe.Pointer(&s.from.Port))[:])
	if s.from.Family == unix.AF_INET {
		d.from = netip.AddrPortFrom(netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(&s.from)).Addr), port)
	} else {
		d.from = netip.AddrPortFrom(r.withZone(netip.AddrFrom16(s.from.Addr), s.from.Scope_id), port)
	}
	d.takeArrival(s.arrival[:m.header.Controllen])
	r.empty(r.next)
	r.next++
	return d, nil
}

// takeArrival reads from the control messages when and where the datagram arrived.
func (d *datagram) takeArrival(control []byte) {
	for len(control) >= unix.SizeofCmsghdr {
		header, data, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			return
		}
		switch {
		case header.Level == unix.SOL_SOCKET && header.Type == unix.SCM_TIMESTAMP:
			d.at = time.Unix((*unix.Timeval)(unsafe.Pointer(&data[0])).Unix())
		case header.Level == unix.IPPROTO_IP && header.Type == unix.IP_PKTINFO:
			d.device = int(binary.NativeEndian.Uint32(data))
		case header.Level == unix.IPPROTO_IPV6 && header.Type == unix.IPV6_PKTINFO:
			d.device = int(binary.NativeEndian.Uint32(data[net.IPv6len:]))
		}
		control = rest
	}
}

// withZone names the link's own interface, since what arrives on any other is dropped.
func (r *batchReader) withZone(address netip.Addr, scope uint32) netip.Addr {
	if scope == 0 {
		return address
	}
	return address.WithZone(r.device.Name)
}

// broadcaster sends to one address on one interface.
type broadcaster struct {
	conn   syscall.RawConn
	send   func(fd uintptr) (done bool)
	vector unix.Iovec
	errno  syscall.Errno
}

func newBroadcaster(conn syscall.RawConn, to netip.AddrPort, device int) *broadcaster {
	// Old kernels for 32-bit x86 have sendmsg only behind socketcall, so this is a batch of one.
	b, batch := &broadcaster{conn: conn}, new(message)
	port := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, to.Port()))
	if address := to.Addr().Unmap(); address.Is4() {
		name, via := &unix.RawSockaddrInet4{Family: unix.AF_INET, Port: port, Addr: address.As4()}, unix.PktInfo4(&unix.Inet4Pktinfo{Ifindex: int32(device)})
		batch.header = unix.Msghdr{Name: (*byte)(unsafe.Pointer(name)), Namelen: unix.SizeofSockaddrInet4, Control: &via[0]}
		batch.header.SetControllen(len(via))
	} else {
		name := &unix.RawSockaddrInet6{Family: unix.AF_INET6, Port: port, Addr: address.As16(), Scope_id: uint32(device)}
		batch.header = unix.Msghdr{Name: (*byte)(unsafe.Pointer(name)), Namelen: unix.SizeofSockaddrInet6}
	}
	batch.header.Iov = &b.vector
	batch.header.SetIovlen(1)
	b.send = func(fd uintptr) bool {
		_, _, b.errno = unix.RawSyscall6(unix.SYS_SENDMMSG, fd, uintptr(unsafe.Pointer(batch)), 1, 0, 0, 0)
		return b.errno != unix.EAGAIN
	}
	return b
}

func (b *broadcaster) write(bytes []byte) (int, error) {
	b.vector.Base = &bytes[0]
	b.vector.SetLen(len(bytes))
	if err := b.conn.Write(b.send); err != nil {
		return 0, err
	}
	if b.errno != 0 {
		return 0, os.NewSyscallError("sendmmsg", b.errno)
	}
	return len(bytes), nil
}
