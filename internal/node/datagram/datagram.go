// Package datagram takes datagrams at a UDP port, and sends those of a stream to an address.
package datagram

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
	"slices"
	"sync"
	"syscall"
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

// Deliver sends each datagram of a stream to an address, whether or not anything listens there.
// It calls unheard, also from another goroutine, when the address answers that nothing does.
func Deliver(stream io.Reader, to *net.UDPAddr, dropped, unheard func()) error {
	conn, err := net.DialUDP("udp", nil, to)
	if err != nil {
		return err
	}
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer func() { _ = conn.Close() }()
	watcher.Go(func() { watchRefusals(conn, unheard) })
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
			if errors.Is(err, syscall.ECONNREFUSED) {
				unheard()
			}
			if _, err := conn.Write(datagram); err != nil {
				dropped()
			}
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
