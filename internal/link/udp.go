package link

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/link/device"
	"example.com/awdog/internal/protocol/frame"
)

// DefaultGroup is where nodes meet on an interface, unless they are given another address.
const DefaultGroup = "239.255.97.119:6177"

// UDP sends each frame to a multicast group or a broadcast address, one hop far.
type UDP struct {
	device *net.Interface
	group  *net.UDPAddr
	// Sending from a port of its own lets a node tell its frames from those of others on the same host.
	in, out  *net.UDPConn
	read     func(buffer []byte) (n, device int, from net.Addr, err error)
	write    func(datagram []byte) (int, error)
	own      []netip.Addr
	incoming []byte
	outgoing []byte
}

// openUDP joins the group, or listens for broadcasts, on an interface.
func openUDP(state device.State, group netip.AddrPort) (u *UDP, err error) {
	u = &UDP{device: &state.Interface, own: state.Addresses, group: net.UDPAddrFromAddrPort(group), incoming: make([]byte, 2*frame.Size)}
	u.outgoing = append(make([]byte, 0, 2*frame.Size), capture.UDPMagic...)
	if group.Addr().Is4() {
		err = u.open4()
	} else {
		err = u.open6()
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
	u.out, err = net.ListenUDP(network, nil)
	return err
}

func (u *UDP) open4() error {
	if err := u.listen("udp4", net.IPv4allsys); err != nil {
		return err
	}
	in, out := ipv4.NewPacketConn(u.in), ipv4.NewPacketConn(u.out)
	_ = in.SetControlMessage(ipv4.FlagInterface, true) // Windows cannot tell the interface
	u.read = func(buffer []byte) (int, int, net.Addr, error) {
		n, arrival, from, err := in.ReadFrom(buffer)
		if arrival == nil {
			return n, u.device.Index, from, err
		}
		return n, arrival.IfIndex, from, err
	}
	via := &ipv4.ControlMessage{IfIndex: u.device.Index}
	u.write = func(datagram []byte) (int, error) { return out.WriteTo(datagram, via, u.group) }
	if !u.group.IP.IsMulticast() {
		return nil
	}
	return errors.Join(in.JoinGroup(u.device, u.group), out.SetMulticastInterface(u.device), out.SetMulticastTTL(1))
}

func (u *UDP) open6() error {
	if err := u.listen("udp6", net.ParseIP("ff05::1")); err != nil {
		return err
	}
	in, out := ipv6.NewPacketConn(u.in), ipv6.NewPacketConn(u.out)
	_ = in.SetControlMessage(ipv6.FlagInterface, true) // Windows cannot tell the interface
	u.read = func(buffer []byte) (int, int, net.Addr, error) {
		n, arrival, from, err := in.ReadFrom(buffer)
		if arrival == nil {
			return n, u.device.Index, from, err
		}
		return n, arrival.IfIndex, from, err
	}
	u.group.Zone = u.device.Name
	u.write = func(datagram []byte) (int, error) { return u.out.WriteToUDP(datagram, u.group) }
	return errors.Join(in.JoinGroup(u.device, u.group), out.SetMulticastInterface(u.device), out.SetMulticastHopLimit(1))
}

// Send sends a frame to all neighbours.
func (u *UDP) Send(frame []byte) error {
	_, err := u.write(append(u.outgoing, frame...))
	return err
}

// Receive waits for a neighbour's frame.
func (u *UDP) Receive(buffer []byte) (int, error) {
	for {
		n, device, from, err := u.read(u.incoming)
		if err != nil {
			return 0, err
		}
		if frame, ours := bytes.CutPrefix(u.incoming[:n], []byte(capture.UDPMagic)); ours && device == u.device.Index && !u.isSelf(from) {
			return copy(buffer, frame), nil
		}
	}
}

func (u *UDP) isSelf(from net.Addr) bool {
	sender, ok := from.(*net.UDPAddr)
	if !ok || sender.Port != u.out.LocalAddr().(*net.UDPAddr).Port {
		return false
	}
	return slices.Contains(u.own, sender.AddrPort().Addr().Unmap().WithZone(""))
}

// Close ends a waiting Receive.
func (u *UDP) Close() (err error) {
	for _, conn := range []*net.UDPConn{u.in, u.out} {
		if conn != nil {
			err = errors.Join(err, conn.Close())
		}
	}
	return err
}
