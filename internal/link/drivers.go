package link

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/link/device"
	"example.com/awdog/internal/link/radio"
	"example.com/awdog/internal/protocol/frame"
)

// UDPDriver sends to a multicast group or a broadcast address.
type UDPDriver struct{ group netip.AddrPort }

// NewUDPDriver returns the driver for an address with a port.
func NewUDPDriver(address string) (UDPDriver, error) {
	group, err := netip.ParseAddrPort(address)
	if err != nil || group.Port() == 0 || !group.Addr().Is4() && !group.Addr().IsMulticast() {
		return UDPDriver{}, fmt.Errorf("%s is not a multicast or broadcast address with a port, such as %s", input.Quote(address), DefaultGroup)
	}
	return UDPDriver{group}, nil
}

// Examine implements [Driver].
func (d UDPDriver) Examine(state device.State) (warnings []string, err error) {
	if state.Mode == device.Monitor {
		return nil, fmt.Errorf("%s is in monitor mode, which carries no UDP; set link: radio, or join an ad hoc or 802.11s network", state.Name)
	}
	if err := state.CheckUp(); err != nil {
		return nil, err
	}
	if state.Flags&net.FlagRunning == 0 {
		warnings = append(warnings, state.Name+" has no carrier; plug in its cable, or join its Wi-Fi network")
	}
	// Without an address of its own the kernel sends from 0.0.0.0, which other hosts drop.
	if d.group.Addr().Is4() && !slices.ContainsFunc(state.Addresses, netip.Addr.Is4) {
		warnings = append(warnings, fmt.Sprintf("%s has no IPv4 address, so neighbours may drop this node's frames; "+
			"give it one with ip address add, or set address: '[ff02::6177]:6177' on all nodes", state.Name))
	}
	if needed := d.packetSize(); state.MTU < needed {
		warnings = append(warnings, fmt.Sprintf("%s has an MTU of %d, so IP splits each data frame and more are lost; run: ip link set %[1]s mtu %[3]d",
			state.Name, state.MTU, needed))
	}
	if state.Forwards {
		warnings = append(warnings, fmt.Sprintf("%s forwards frames by 802.11s, so each floods the mesh and far nodes pass for neighbours; "+
			"run: iw dev %[1]s set mesh_param mesh_fwding=0", state.Name))
	}
	return warnings, nil
}

// packetSize returns the length of the IP packet around a data frame.
func (d UDPDriver) packetSize() int {
	const udpHeader = 8
	datagram := udpHeader + len(capture.UDPMagic) + frame.Size
	if d.group.Addr().Is4() {
		return ipv4.HeaderLen + datagram
	}
	return ipv6.HeaderLen + datagram
}

// Open implements [Driver].
func (d UDPDriver) Open(state device.State) (Conn, error) {
	conn, err := openUDP(state, d.group)
	if err != nil {
		return nil, err
	}
	return conn, nil
}

// RadioDriver injects raw 802.11 frames at a rate.
type RadioDriver struct {
	Rate wifi.Rate
}

// Examine implements [Driver].
func (d RadioDriver) Examine(state device.State) (warnings []string, err error) {
	const lowBandEnd = 2500 // MHz
	switch {
	case state.Mode != device.NotWifi && state.Mode != device.Monitor:
		return nil, fmt.Errorf("%s is in %s mode; with it down, run: iw dev %[1]s set monitor fcsfail otherbss", state.Name, state.Mode)
	case state.Muted:
		return nil, fmt.Errorf("the kernel may not transmit at %d MHz; choose a channel that iw list shows without \"no IR\" or \"radar detection\", "+
			"or name your country with iw reg set; then take %s down and up", state.Frequency, state.Name)
	case state.MTU < radio.MinMTU:
		return nil, fmt.Errorf("%s has an MTU of %d, too small for a data frame; run: ip link set %[1]s mtu 1500", state.Name, state.MTU)
	case d.Rate.IsDSSS() && state.Frequency > lowBandEnd:
		warnings = append(warnings, fmt.Sprintf("there is no %v at %d MHz, so the driver chooses a rate; set bitrate: %v", d.Rate, state.Frequency, wifi.DefaultRate))
	}
	return warnings, state.CheckUp()
}

// Open implements [Driver].
func (d RadioDriver) Open(state device.State) (Conn, error) {
	conn, err := radio.Open(state.Name, d.Rate)
	if err != nil {
		return nil, err
	}
	return radioConn{conn, d.Rate}, nil
}

type radioConn struct {
	*radio.Link
	rate wifi.Rate
}

func (c radioConn) SendBy(by Steering, frame []byte) error {
	return c.SendAt(cmp.Or(by.Rate, c.rate), frame)
}

func (c radioConn) ReceiveFrom(buffer []byte) (int, Origin, error) {
	n, check, err := c.ReceiveChecked(buffer)
	return n, Origin{At: c.Arrival(), Damaged: check == wifi.Bad}, err
}
