// Package datagram takes datagrams at a UDP port, and sends those of a stream to an address.
package datagram

import (
	"errors"
	"io"
	"math"
	"net"
	"slices"
	"sync"
	"syscall"
	"time"

	"example.com/awdog/internal/protocol/envelope"
)

// socketBuffer holds a burst that comes while the node is busy.
const socketBuffer = 1 << 20

// Inlet takes datagrams at a port.
type Inlet struct{ conn *net.UDPConn }

// Listen opens the port.
func Listen(address string) (*Inlet, error) {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		return nil, err
	}
	in := &Inlet{conn.(*net.UDPConn)}
	_ = in.conn.SetReadBuffer(socketBuffer) // A smaller one only loses more of a burst.
	return in, nil
}

// Close ends Run.
func (in *Inlet) Close() error { return in.conn.Close() }

// Run hands over datagrams until the port is closed. It calls dropped for each that could not be read.
func (in *Inlet) Run(take func(datagram []byte), dropped func()) {
	buffer := make([]byte, math.MaxUint16)
	for {
		switch n, err := in.conn.Read(buffer); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			dropped()
		default:
			take(slices.Clone(buffer[:n]))
		}
	}
}

// Reports is what Deliver calls when a datagram does not get to its program.
type Reports struct {
	Dropped func()
	Expired func()
	Unheard func() // the address answers that nothing listens there; also called from another goroutine
}

// Deliver sends each datagram of a stream to an address, whether or not anything listens there.
func Deliver(stream io.Reader, label envelope.Envelope, to *net.UDPAddr, reports Reports) error {
	conn, err := net.DialUDP("udp", nil, to)
	if err != nil {
		return err
	}
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer func() { _ = conn.Close() }()
	watcher.Go(func() { watchRefusals(conn, reports.Unheard) })
	unpacker, buffer, began := envelope.NewUnpacker(label), make([]byte, envelope.MaxDatagram), time.Now()
	for {
		size, err := stream.Read(buffer)
		for datagram, fresh := range unpacker.Unpack(time.Since(began), buffer[:size]) {
			if fresh {
				send(conn, datagram, reports)
			} else {
				reports.Expired()
			}
		}
		switch {
		case errors.Is(err, io.EOF) && unpacker.Midway():
			return io.ErrUnexpectedEOF
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
}

// send tries twice, since a first error may be about an earlier datagram, which found nobody listening.
func send(conn *net.UDPConn, datagram []byte, reports Reports) {
	_, err := conn.Write(datagram)
	if errors.Is(err, syscall.ECONNREFUSED) {
		reports.Unheard()
	}
	if err != nil {
		if _, err := conn.Write(datagram); err != nil {
			reports.Dropped()
		}
	}
}

// watchRefusals learns of a closed port without waiting for a next datagram, which may never come.
func watchRefusals(conn *net.UDPConn, unheard func()) {
	for {
		// A stream goes one way, so an answer is dropped.
		if _, err := conn.Read(make([]byte, 1)); errors.Is(err, syscall.ECONNREFUSED) {
			unheard()
		} else if err != nil {
			return
		}
	}
}
