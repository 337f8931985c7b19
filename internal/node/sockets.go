package node

import (
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"os"
	"syscall"

	"example.com/awdog/internal/node/socket"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/station"
)

// firstFreePort is above the ports that Linux hands out by default, so a socket seldom hides one of the host's.
const firstFreePort = 61000

// ListenPacket opens a UDP port at the node's addresses in the mesh. Port 0 picks a free one.
func (n *Node) ListenPacket(port uint16) (conn net.PacketConn, err error) {
	err = n.try(n.ctx, func() error {
		local, err := n.addressOf(n.self.ID)
		if err != nil {
			return err
		}
		if port == 0 {
			for port = firstFreePort; port < math.MaxUint16 && n.sockets[port] != nil; {
				port++
			}
		}
		if n.sockets[port] != nil {
			return fmt.Errorf("port %d: %w", port, syscall.EADDRINUSE)
		}
		n.sockets[port] = socket.New(netip.AddrPortFrom(local, port), n.socketOwner(port))
		conn = n.sockets[port]
		n.offerToTakePackets()
		return nil
	})
	return conn, err
}

// Resolve returns the address in the mesh of a port at a node.
func (n *Node) Resolve(name string, port uint16) (address *net.UDPAddr, err error) {
	err = n.try(n.ctx, func() error {
		member, err := n.members.Find(name)
		if err != nil {
			return err
		}
		host, err := n.addressOf(member.ID)
		if err == nil {
			address = net.UDPAddrFromAddrPort(netip.AddrPortFrom(host, port))
		}
		return err
	})
	return address, err
}

// addressOf returns a node's IPv6 address.
func (n *Node) addressOf(node frame.NodeID) (netip.Addr, error) {
	addresses := n.members.Addresses(node)
	if len(addresses) == 0 {
		return netip.Addr{}, station.ErrVersion1
	}
	return addresses[len(addresses)-1].Addr(), nil
}

func (n *Node) socketOwner(port uint16) socket.Owner {
	return socket.Owner{
		Send: func(cancel <-chan struct{}, to netip.AddrPort, data []byte) error {
			result := make(chan error, 1)
			select {
			case n.calls <- func() { result <- n.sendFromSocket(port, to, data) }:
				return <-result
			case <-cancel:
				return os.ErrDeadlineExceeded
			case <-n.ctx.Done():
				return net.ErrClosed
			}
		},
		Release: func() {
			_ = n.do(n.ctx, func() { // A node that has stopped has no ports.
				delete(n.sockets, port)
				n.offerToTakePackets()
			})
		},
	}
}

func (n *Node) sendFromSocket(port uint16, to netip.AddrPort, data []byte) error {
	for _, own := range n.members.Addresses(n.self.ID) {
		if own.Addr().Is4() != to.Addr().Is4() {
			continue
		}
		packet := ip.Datagram{From: netip.AddrPortFrom(own.Addr(), port), To: to, Data: data}.Packet()
		if to.Addr() == own.Addr() {
			n.giveToSocket(packet)
			return nil
		}
		if err := n.sendPacket(packet); err != nil && !errors.Is(err, station.ErrTooMany) {
			return fmt.Errorf("%w: %w", syscall.EHOSTUNREACH, err)
		}
		return nil
	}
	return fmt.Errorf("%w: the roster gives this node no address of that family", syscall.ENETUNREACH)
}

// giveToSocket reports whether a packet was for one of the program's sockets.
func (n *Node) giveToSocket(packet ip.Packet) bool {
	if len(n.sockets) == 0 {
		return false
	}
	d, isUDP := packet.Datagram()
	if !isUDP || n.sockets[d.To.Port()] == nil {
		return false
	}
	// What is for a subnet behind this node is not for its sockets.
	if !packet.Destination.IsMulticast() && !n.members.IsNodeAddress(packet.Destination) {
		return false
	}
	if !n.sockets[d.To.Port()].Deliver(d) {
		n.counters.PacketsDropped.Add(1)
	}
	return true
}
