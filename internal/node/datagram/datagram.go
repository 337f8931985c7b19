// Package datagram turns the datagrams at a UDP port into a stream of bytes, and back.
// In the stream each datagram follows its length, in two bytes.
package datagram

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
	"sync"
	"time"
)

// maxBacklog is how many bytes may wait for the mesh. More would only add delay.
const maxBacklog = 1 << 20

// Inlet takes datagrams at a port.
type Inlet struct {
	conn    net.PacketConn
	arrived chan struct{} // has a token whenever backlog is not empty

	mutex   sync.Mutex
	backlog []byte
}

// Listen opens the port.
func Listen(address string) (*Inlet, error) {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		return nil, err
	}
	_ = conn.(*net.UDPConn).SetReadBuffer(maxBacklog) // a smaller one only loses more of a burst
	return &Inlet{conn: conn, arrived: make(chan struct{}, 1)}, nil
}

// Close ends Run.
func (in *Inlet) Close() error { return in.conn.Close() }

// Run takes datagrams until the port is closed. It calls dropped for each that finds the backlog full.
func (in *Inlet) Run(dropped func()) {
	buffer := make([]byte, math.MaxUint16)
	for {
		n, _, err := in.conn.ReadFrom(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil || !in.add(buffer[:n]) {
			dropped()
		}
	}
}

func (in *Inlet) add(datagram []byte) bool {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if len(in.backlog)+len(datagram) > maxBacklog {
		return false
	}
	in.backlog = append(binary.BigEndian.AppendUint16(in.backlog, uint16(len(datagram))), datagram...)
	in.signal()
	return true
}

func (in *Inlet) signal() {
	select {
	case in.arrived <- struct{}{}:
	default:
	}
}

func (in *Inlet) take() []byte {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	taken := in.backlog
	in.backlog = nil
	return taken
}

// Discard drops the datagrams that are waiting.
func (in *Inlet) Discard() { in.take() }

// Wait waits for a datagram, and reports whether one came before ctx ended.
func (in *Inlet) Wait(ctx context.Context) bool {
	select {
	case <-in.arrived:
		in.signal()
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// Stream returns the datagrams as bytes. It ends between two of them, when ctx does or after an idle time.
func (in *Inlet) Stream(ctx context.Context, idle time.Duration) io.Reader {
	return &stream{inlet: in, ended: ctx.Done(), idle: idle}
}

type stream struct {
	inlet *Inlet
	ended <-chan struct{}
	idle  time.Duration
	taken []byte
}

func (s *stream) Read(p []byte) (int, error) {
	for len(s.taken) == 0 {
		select {
		case <-s.inlet.arrived:
			s.taken = s.inlet.take()
		case <-s.ended:
			return 0, io.EOF
		case <-time.After(s.idle):
			return 0, io.EOF
		}
	}
	n := copy(p, s.taken)
	s.taken = s.taken[n:]
	return n, nil
}

// Deliver sends each datagram of a stream to an address, whether or not anything listens there.
func Deliver(stream io.Reader, to *net.UDPAddr, dropped func()) error {
	conn, err := net.DialUDP("udp", nil, to)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	r, buffer := bufio.NewReader(stream), make([]byte, math.MaxUint16)
	for {
		if _, err := io.ReadFull(r, buffer[:2]); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		datagram := buffer[:binary.BigEndian.Uint16(buffer)]
		if _, err := io.ReadFull(r, datagram); err != nil {
			return err
		}
		// A first error may be about an earlier datagram, which found nobody listening.
		if _, err := conn.Write(datagram); err != nil {
			if _, err := conn.Write(datagram); err != nil {
				dropped()
			}
		}
	}
}
