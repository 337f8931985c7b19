package link

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/link/device"
	"example.com/awdog/internal/protocol/frame"
)

// DefaultGroup is where nodes meet on an interface, unless they are given another address.
const DefaultGroup = "239.255.97.119:6177"

// maxDatagram lets a frame that is too long show.
const maxDatagram = 2 * frame.Size

// UDP sends each frame to a multicast group or a broadcast address, one hop far, or to one neighbour.
type UDP struct {
	device *net.Interface
	group  *net.UDPAddr
	// Sending from a port of its own lets a node tell its frames from those of others on the same host.
	in, out *net.UDPConn
	// Datagrams for a neighbour that has gone can fill a socket, and must not hold up the broadcasts.
	unicast  *net.UDPConn
	read     func() (datagram, error)
	write    func(datagram []byte) (int, error)
	writeTo  func(datagram []byte, to *net.UDPAddr) (int, error)
	own      []netip.Addr
	port     int // of out
	incoming []byte
	outgoing []byte
}

// datagram is one that has arrived. Its bytes last until the next read.
type datagram struct {
	bytes  []byte
	device int
	from   netip.AddrPort
	at     time.Time // when the kernel got it, if it says
}

// openUDP joins the group, or listens for broadcasts, on an interface.
func openUDP(state device.State, group netip.AddrPort) (u *UDP, err error) {
	u = &UDP{device: &state.Interface, own: state.Addresses, group: net.UDPAddrFromAddrPort(group), incoming: make([]byte, maxDatagram)}
	u.outgoing = append(make([]byte, 0, maxDatagram), capture.UDPMagic...)
	if group.Addr().Is4() {
		err = u.open4()
	} else {
		err = u.open6()
	}
	if err == nil {
		err = u.speedUp()
	}
	if err != nil {
		_ = u.Close()
		return nil, fmt.Errorf("%s on %s: %w", group, state.Name, err)
	}
	return u, nil
}

// listen binds to any multicast address, for which Go takes the port for all addresses, and shares it.
func (u *UDP) listen(network string, multicast net.IP) (err error) {
	if u.in, err = net.ListenUDP(network, &net.UDPAddr{IP: multicast, Port: u.group.Port}); err != nil {
		return err
	}
	_ = u.in.SetReadBuffer(SocketBuffer) // a smaller one only loses more frames
	if u.out, err = net.ListenUDP(network, nil); err != nil {
		return err
	}
	u.port = u.out.LocalAddr().(*net.UDPAddr).Port
	u.unicast, err = net.ListenUDP(network, nil)
	return err
}

func (u *UDP) open4() error {
	if err := u.listen("udp4", net.IPv4allsys); err != nil {
		return err
	}
	in, out := ipv4.NewPacketConn(u.in), ipv4.NewPacketConn(u.out)
	_ = in.SetControlMessage(ipv4.FlagInterface, true) // Windows cannot tell the interface
	u.read = func() (datagram, error) {
		n, arrival, from, err := in.ReadFrom(u.incoming)
		if arrival == nil {
			return u.arrived(n, u.device.Index, from), err
		}
		return u.arrived(n, arrival.IfIndex, from), err
	}
	via := &ipv4.ControlMessage{IfIndex: u.device.Index}
	u.write = func(datagram []byte) (int, error) { return out.WriteTo(datagram, via, u.group) }
	unicast := ipv4.NewPacketConn(u.unicast)
	u.writeTo = func(datagram []byte, to *net.UDPAddr) (int, error) { return unicast.WriteTo(datagram, via, to) }
	if err := unicast.SetTTL(1); err != nil || !u.group.IP.IsMulticast() {
		return err
	}
	return errors.Join(in.JoinGroup(u.device, u.group), out.SetMulticastInterface(u.device), out.SetMulticastTTL(1))
}

func (u *UDP) open6() error {
	if err := u.listen("udp6", net.ParseIP("ff05::1")); err != nil {
		return err
	}
	in, out := ipv6.NewPacketConn(u.in), ipv6.NewPacketConn(u.out)
	_ = in.SetControlMessage(ipv6.FlagInterface, true) // Windows cannot tell the interface
	u.read = func() (datagram, error) {
		n, arrival, from, err := in.ReadFrom(u.incoming)
		if arrival == nil {
			return u.arrived(n, u.device.Index, from), err
		}
		return u.arrived(n, arrival.IfIndex, from), err
	}
	u.group.Zone = u.device.Name
	u.write = func(datagram []byte) (int, error) { return u.out.WriteToUDP(datagram, u.group) }
	unicast, via := ipv6.NewPacketConn(u.unicast), &ipv6.ControlMessage{IfIndex: u.device.Index}
	u.writeTo = func(datagram []byte, to *net.UDPAddr) (int, error) { return unicast.WriteTo(datagram, via, to) }
	return errors.Join(in.JoinGroup(u.device, u.group), out.SetMulticastInterface(u.device), out.SetMulticastHopLimit(1), unicast.SetHopLimit(1))
}

func (u *UDP) arrived(size, device int, from net.Addr) datagram {
	sender, _ := from.(*net.UDPAddr)
	return datagram{bytes: u.incoming[:max(size, 0)], device: device, from: sender.AddrPort()}
}

// SendBy implements [Conn]. A unicast that cannot leave is [syscall.ENOBUFS], since the link itself may be sound.
func (u *UDP) SendBy(by Steering, frame []byte) error {
	const patience = 20 * time.Millisecond
	u.outgoing = append(u.outgoing[:len(capture.UDPMagic)], frame...)
	if !by.To.IsValid() {
		_, err := u.write(u.outgoing)
		return err
	}
	_ = u.unicast.SetWriteDeadline(time.Now().Add(patience)) // It fails only on a closed socket.
	if _, err := u.writeTo(u.outgoing, net.UDPAddrFromAddrPort(netip.AddrPortFrom(by.To, uint16(u.group.Port)))); err != nil {
		return errors.Join(syscall.ENOBUFS, err)
	}
	return nil
}

// ReceiveFrom implements [Conn].
func (u *UDP) ReceiveFrom(buffer []byte) (int, Origin, error) {
	for {
		d, err := u.read()
		if err != nil {
			return 0, Origin{}, err
		}
		if frame, ours := bytes.CutPrefix(d.bytes, []byte(capture.UDPMagic)); ours && d.device == u.device.Index && !u.isSelf(d.from) {
			return copy(buffer, frame), Origin{Address: d.from.Addr().Unmap(), At: d.at}, nil
		}
	}
}

func (u *UDP) isSelf(sender netip.AddrPort) bool {
	return int(sender.Port()) == u.port && slices.Contains(u.own, sender.Addr().Unmap().WithZone(""))
}

// Close ends a waiting Receive.
func (u *UDP) Close() (err error) {
	for _, conn := range []*net.UDPConn{u.in, u.out, u.unicast} {
		if conn != nil {
			err = errors.Join(err, conn.Close())
		}
	}
	return err
}
