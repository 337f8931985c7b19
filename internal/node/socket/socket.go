// Package socket is a UDP port at a node's address in the mesh, which needs no interface and no rights.
package socket

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"example.com/awdog/internal/protocol/ip"
)

// backlog is how many datagrams wait for the reader. Further ones are dropped, as a kernel would.
const backlog = 512

// Owner is the node's side of a socket.
type Owner struct {
	// Send takes a datagram. It gives up when cancel is closed.
	Send    func(cancel <-chan struct{}, to netip.AddrPort, data []byte) error
	Release func() // frees the port
}

// Socket is a [net.PacketConn] whose addresses are [*net.UDPAddr].
type Socket struct {
	local     netip.AddrPort
	owner     Owner
	arrived   chan ip.Datagram
	closed    chan struct{}
	closeOnce sync.Once

	reading, writing deadline
}

// New returns an open socket.
func New(local netip.AddrPort, owner Owner) *Socket {
	return &Socket{local: local, owner: owner, arrived: make(chan ip.Datagram, backlog), closed: make(chan struct{})}
}

// Deliver queues a copy of a datagram for the reader, and reports whether there was room.
func (s *Socket) Deliver(d ip.Datagram) bool {
	d.Data = slices.Clone(d.Data)
	select {
	case s.arrived <- d:
		return true
	default:
		return false
	}
}

func (s *Socket) failure(op string, remote net.Addr, err error) error {
	return &net.OpError{Op: op, Net: "udp", Source: s.LocalAddr(), Addr: remote, Err: err}
}

// obstacle returns why a call cannot begin, or nil.
func (s *Socket) obstacle(passed <-chan struct{}) error {
	switch {
	case isClosed(s.closed):
		return net.ErrClosed
	case isClosed(passed):
		return os.ErrDeadlineExceeded
	}
	return nil
}

// ReadFrom waits for a datagram. What does not fit the buffer is lost.
func (s *Socket) ReadFrom(buffer []byte) (int, net.Addr, error) {
	for {
		passed := s.reading.passed()
		if err := s.obstacle(passed); err != nil {
			return 0, nil, s.failure("read", nil, err)
		}
		select {
		case d := <-s.arrived:
			return copy(buffer, d.Data), net.UDPAddrFromAddrPort(d.From), nil
		case <-passed:
		case <-s.closed:
		}
	}
}

// WriteTo sends a datagram, which may be lost as UDP's may.
func (s *Socket) WriteTo(data []byte, to net.Addr) (int, error) {
	passed := s.writing.passed()
	remote, isUDP := to.(*net.UDPAddr)
	err := s.obstacle(passed)
	switch {
	case err != nil:
	case !isUDP || remote == nil || !remote.AddrPort().IsValid():
		err = fmt.Errorf("%w: the address is not a *net.UDPAddr with an IP", syscall.EINVAL)
	case len(data) > ip.MaxDatagram:
		err = fmt.Errorf("%w: the limit is %d bytes", syscall.EMSGSIZE, ip.MaxDatagram)
	default:
		address := remote.AddrPort()
		err = s.owner.Send(passed, netip.AddrPortFrom(address.Addr().Unmap().WithZone(""), address.Port()), data)
	}
	if err != nil {
		return 0, s.failure("write", to, err)
	}
	return len(data), nil
}

// Shut ends the socket without a word to its owner, for a node that is stopping.
func (s *Socket) Shut() (wasOpen bool) {
	s.closeOnce.Do(func() {
		close(s.closed)
		wasOpen = true
	})
	return wasOpen
}

// Close frees the port, and makes a waiting ReadFrom return.
func (s *Socket) Close() error {
	if !s.Shut() {
		return s.failure("close", nil, net.ErrClosed)
	}
	s.owner.Release()
	return nil
}

// LocalAddr returns the node's IPv6 address, and the port.
func (s *Socket) LocalAddr() net.Addr { return net.UDPAddrFromAddrPort(s.local) }

// SetDeadline implements [net.PacketConn].
func (s *Socket) SetDeadline(at time.Time) error {
	s.reading.set(at)
	s.writing.set(at)
	return nil
}

// SetReadDeadline implements [net.PacketConn].
func (s *Socket) SetReadDeadline(at time.Time) error {
	s.reading.set(at)
	return nil
}

// SetWriteDeadline implements [net.PacketConn].
func (s *Socket) SetWriteDeadline(at time.Time) error {
	s.writing.set(at)
	return nil
}
