package node

import (
	"fmt"
	"io"
	"time"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/link/tun"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/station"
)

// hostBacklog is how many of the host's packets wait for the loop. Further ones wait in the kernel, which drops the excess.
const hostBacklog = 128

// Tunnel is the host's side of IP. Read and Write take one packet each, and Write must not wait.
type Tunnel interface {
	io.ReadWriteCloser
	Configure(tun.Settings) error
}

func checkTunnel(config Config, members *roster.Roster) error {
	if config.Tun != "" && members.Frames.Version < 2 {
		return fmt.Errorf("%s: tun: %w; upgrade the roster, or leave out tun", config.Roster, station.ErrVersion1)
	}
	return nil
}

func (n *Node) openTunnel() error {
	if n.config.Tun == "" {
		return nil
	}
	if err := checkTunnel(n.config, n.members.Roster); err != nil {
		return err
	}
	device, err := tun.Open(n.config.Tun, ip.MTU)
	if err != nil {
		return fmt.Errorf("tun %s: %w", n.config.Tun, err)
	}
	n.useTunnel(device)
	return nil
}

// WithTunnel returns the service that gives a node another interface than the kernel's, such as a TCP in user space.
func WithTunnel(device Tunnel) Service {
	return func(n *Node, _ Config) (func(), func() error, error) {
		n.useTunnel(device)
		return nil, nil, nil
	}
}

func (n *Node) useTunnel(device Tunnel) {
	n.tunnel, n.unblock = device, append(n.unblock, device.Close)
	n.fromHost, n.hostSpare = make(chan []byte, hostBacklog), make(chan []byte, hostBacklog+2)
	n.workers.Go(n.readHost)
}

func (n *Node) configureTunnel() {
	if n.tunnel == nil {
		return
	}
	n.warnings.withdraw(addressTopic)
	// A host without IPv6 fails here, and is of use all the same.
	if err := n.tunnel.Configure(tun.Settings{Addresses: n.members.Addresses(n.self.ID), Routes: n.members.Routes(n.self.ID)}); err != nil {
		n.warnings.raise(time.Now(), forever, addressTopic, fmt.Sprintf("%v; if IPv6 is turned off on this host, only IPv4 works", err))
	}
}

// readHost moves packets from the interface to the loop.
func (n *Node) readHost() {
	for {
		var buffer []byte
		select {
		case buffer = <-n.hostSpare:
		default:
			// The extra byte lets a packet that is too long show.
			buffer = make([]byte, ip.MTU+1)
		}
		size, err := n.tunnel.Read(buffer[:cap(buffer)])
		if n.ctx.Err() != nil {
			return
		}
		if err != nil {
			n.faults.set(tunnelFault, fmt.Errorf("%w; if the interface was removed, restart the node", err))
			n.sleep(time.Second)
			continue
		}
		n.faults.set(tunnelFault, nil)
		select {
		case n.fromHost <- buffer[:min(size, cap(buffer))]:
		case <-n.ctx.Done():
		}
	}
}

func (n *Node) takeHostBuffer(buffer []byte) {
	n.takeFromHost(buffer)
	select {
	case n.hostSpare <- buffer:
	default:
	}
}

func (n *Node) giveToHost(packet ip.Packet) {
	if _, err := n.tunnel.Write(packet.Bytes); err != nil {
		n.counters.PacketsDropped.Add(1)
	}
}
