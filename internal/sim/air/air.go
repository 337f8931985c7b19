// Package air is a radio medium for live nodes on one machine. Each node sends it
// frames over UDP, and it hands them to that node's neighbours through the noise.
// It emulates loss and damage, and neither collisions nor a shared capacity.
package air

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync/atomic"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
)

// Air is a medium that is listening.
type Air struct {
	// Sent and Heard, if set before Run, see each frame as it is sent and as it arrives.
	Sent  func(sender string, wire []byte)
	Heard func(hearer string, wire []byte, damaged bool)

	conn    *net.UDPConn
	pending atomic.Pointer[Config]

	noise    *noise.Noise
	stations map[link.Tag]*station
}

type station struct {
	name    string
	address netip.AddrPort // from which it last sent
	out     []path
}

// path has its own random numbers, so that its n-th frame meets the same noise in every run.
type path struct {
	topology.Link
	hearer *station
	random *rand.Rand
}

// Listen opens the medium.
func Listen(config Config) (*Air, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(config.Listen))
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(link.SocketBuffer) // a smaller one only loses more frames
	a := &Air{conn: conn}
	a.Change(config)
	return a, nil
}

// Address returns where the medium listens.
func (a *Air) Address() netip.AddrPort { return a.conn.LocalAddr().(*net.UDPAddr).AddrPort() }

// Change replaces the noise and the links. It is safe while the medium runs.
func (a *Air) Change(config Config) { a.pending.Store(&config) }

// Run carries frames until ctx ends, and closes the medium.
func (a *Air) Run(ctx context.Context) {
	context.AfterFunc(ctx, func() { _ = a.conn.Close() })
	buffer := make([]byte, 2*frame.Size)
	for ctx.Err() == nil {
		// Some systems report here that a node has gone, which is no news to a radio.
		n, from, err := a.conn.ReadFromUDPAddrPort(buffer)
		if config := a.pending.Swap(nil); config != nil {
			a.apply(config)
		}
		rest, ours := bytes.CutPrefix(buffer[:max(n, 0)], []byte(link.AirMagic))
		if size := len(rest) - len(link.Tag{}); err != nil || !ours || size <= 0 || size > frame.Size {
			continue
		}
		if sender := a.stations[link.Tag(rest)]; sender != nil {
			sender.address = from
			a.broadcast(sender, rest[len(link.Tag{}):])
		}
	}
}

func (a *Air) broadcast(sender *station, wire []byte) {
	if a.Sent != nil {
		a.Sent(sender.name, wire)
	}
	for _, p := range sender.out {
		heard := a.noise.Cross(p.random, p.Link, wire)
		if heard == nil {
			continue
		}
		if a.Heard != nil {
			a.Heard(p.hearer.name, heard, !bytes.Equal(heard, wire))
		}
		if p.hearer.address.IsValid() {
			_, _ = a.conn.WriteToUDPAddrPort(heard, p.hearer.address) // or else it is lost, as frames are
		}
	}
}

func (a *Air) apply(config *Config) {
	stations := make(map[link.Tag]*station)
	listed := make([]*station, len(config.Mesh.Names))
	for i, name := range config.Mesh.Names {
		listed[i] = &station{name: name}
		if before := a.stations[link.TagOf(name)]; before != nil {
			listed[i].address = before.address
		}
		stations[link.TagOf(name)] = listed[i]
	}
	for _, l := range config.Mesh.Links {
		ends := link.TagOf(listed[l.From].name + "\n" + listed[l.To].name)
		random := rand.New(rand.NewPCG(config.Seed, binary.BigEndian.Uint64(ends[:])))
		listed[l.From].out = append(listed[l.From].out, path{l, listed[l.To], random})
	}
	a.noise, a.stations = config.Noise, stations
}
