// Package air is a radio medium for live nodes on one machine. Each node sends it
// frames over UDP, and it hands them to that node's neighbours through the noise.
// With a bit rate, the frames first cross the simulator's shared channel, where they
// wait their turn and may collide. Without one, they arrive at once.
package air

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim/medium"
)

// Air is a medium that is listening.
type Air struct {
	// Sent and Heard, if set before Run, see each frame as it is sent and as it arrives.
	// A frame that its queue drops is never sent, and one that collides never arrives.
	Sent  func(sender string, wire []byte)
	Heard func(hearer string, wire []byte, damaged bool)

	conn    *net.UDPConn
	pending atomic.Pointer[Config]

	noise    *noise.Noise
	stations map[link.Tag]*station
	channel  *channel // nil without a bit rate

	totalsLock sync.Mutex
	totals     medium.Totals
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

// Change replaces all of the config but the address. It is safe while the medium runs.
// A new bit rate, queue size or node empties the queues.
func (a *Air) Change(config Config) { a.pending.Store(&config) }

// Totals returns the counts since Listen. It is safe while the medium runs.
func (a *Air) Totals() medium.Totals {
	a.totalsLock.Lock()
	defer a.totalsLock.Unlock()
	return a.totals
}

func (a *Air) count(more medium.Totals) {
	a.totalsLock.Lock()
	defer a.totalsLock.Unlock()
	a.totals.Frames += more.Frames
	a.totals.Bytes += more.Bytes
	a.totals.Collisions += more.Collisions
	a.totals.QueueDrops += more.QueueDrops
}

// Run carries frames until ctx ends, and closes the medium.
func (a *Air) Run(ctx context.Context) {
	context.AfterFunc(ctx, func() { _ = a.conn.Close() })
	buffer := make([]byte, 2*frame.Size)
	for ctx.Err() == nil {
		// An error is the deadline, or some system's report that a node has gone, which is no news to a radio.
		n, from, err := a.read(buffer)
		if a.channel != nil {
			a.channel.catchUp(a.transmitted)
		}
		if config := a.pending.Swap(nil); config != nil {
			a.apply(config)
		}
		if err == nil {
			a.take(buffer[:n], from)
		}
	}
}

// read waits for a datagram, but no longer than until the channel next has work.
func (a *Air) read(buffer []byte) (int, netip.AddrPort, error) {
	var deadline time.Time
	if a.channel != nil {
		deadline = a.channel.wake()
	}
	switch wait := time.Until(deadline); {
	case deadline.IsZero():
	case wait > 2*timerGrain:
		deadline = deadline.Add(-timerGrain * 3 / 2)
	case !awaitDatagram(a.conn, wait):
		return 0, netip.AddrPort{}, os.ErrDeadlineExceeded
	default:
		deadline = deadline.Add(timerGrain)
	}
	_ = a.conn.SetReadDeadline(deadline) // It fails only once the medium is closed.
	return a.conn.ReadFromUDPAddrPort(buffer)
}

// take handles a datagram from a node.
func (a *Air) take(datagram []byte, from netip.AddrPort) {
	rest, ours := bytes.CutPrefix(datagram, []byte(link.AirMagic))
	if size := len(rest) - len(link.Tag{}); !ours || size <= 0 || size > frame.Size {
		return
	}
	sender, wire := a.stations[link.Tag(rest)], rest[len(link.Tag{}):]
	if sender == nil {
		return
	}
	sender.address = from
	if a.channel == nil {
		a.broadcast(sender, wire, func(*station) bool { return true })
	} else if !a.channel.send(sender.name, wire) {
		a.count(medium.Totals{QueueDrops: 1})
	}
}

// transmitted handles a frame that has crossed the shared channel.
func (a *Air) transmitted(t medium.Transmission) {
	sender := a.stations[link.TagOf(a.channel.names[t.From])]
	if sender == nil {
		return // an edit has removed it
	}
	a.count(medium.Totals{Collisions: int64(len(t.Collided))})
	a.broadcast(sender, t.Frame, func(hearer *station) bool {
		_, found := slices.BinarySearch(t.Heard, a.channel.numbers[hearer.name])
		return found
	})
}

// broadcast takes a frame through the noise to each neighbour that it reaches.
func (a *Air) broadcast(sender *station, wire []byte, reaches func(*station) bool) {
	a.count(medium.Totals{Frames: 1, Bytes: int64(len(wire))})
	if a.Sent != nil {
		a.Sent(sender.name, wire)
	}
	for _, p := range sender.out {
		if !reaches(p.hearer) {
			continue
		}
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
	if config.Bitrate == 0 {
		a.channel = nil
		return
	}
	if a.channel == nil || !a.channel.fits(config) {
		a.channel = newChannel(config)
	}
	a.channel.relink(config)
}
