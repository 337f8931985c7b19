package datagram

import (
	"encoding/binary"
	"errors"
	"math"
	"net"
	"net/netip"
	"sync"
)

// socketBuffer holds a burst that comes while the node is busy.
const socketBuffer = 1 << 20

// Inlet takes datagrams at a port.
type Inlet struct {
	conn     *net.UDPConn
	numbered bool

	mutex   sync.Mutex
	uses    uint64
	senders map[uint16]*sender
	numbers map[netip.AddrPort]uint16
}

type sender struct {
	address netip.AddrPort
	lastUse uint64
}

// Listen opens the port. With numbered, each datagram begins with the number of its sender.
func Listen(address string, numbered bool) (*Inlet, error) {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		return nil, err
	}
	in := &Inlet{conn: conn.(*net.UDPConn), numbered: numbered, senders: map[uint16]*sender{}, numbers: map[netip.AddrPort]uint16{}}
	_ = in.conn.SetReadBuffer(socketBuffer) // A smaller one only loses more of a burst.
	return in, nil
}

// Close ends Run.
func (in *Inlet) Close() error { return in.conn.Close() }

// Run hands over datagrams until the port is closed. It calls dropped for each that could not be read.
func (in *Inlet) Run(take func(datagram []byte), dropped func()) {
	buffer := make([]byte, math.MaxUint16)
	for {
		switch n, from, err := in.conn.ReadFromUDPAddrPort(buffer); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			dropped()
		default:
			datagram := make([]byte, 0, numberSize+n)
			if in.numbered {
				datagram = binary.BigEndian.AppendUint16(datagram, in.number(from))
			}
			take(append(datagram, buffer[:n]...))
		}
	}
}

// number is the sender's port if that is free, so that a sender keeps its number when the node restarts.
func (in *Inlet) number(address netip.AddrPort) uint16 {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	number, known := in.numbers[address]
	if !known {
		number = address.Port()
		for in.senders[number] != nil {
			number++
		}
		if len(in.senders) == maxSenders {
			oldest := stalest(in.senders, func(s *sender) uint64 { return s.lastUse })
			delete(in.numbers, in.senders[oldest].address)
			delete(in.senders, oldest)
		}
		in.numbers[address], in.senders[number] = number, &sender{address: address}
	}
	in.uses++
	in.senders[number].lastUse = in.uses
	return number
}

// Reply sends a datagram to the sender whose number it begins with, and reports whether it could.
// So a far node can reach only the addresses that have sent to this port.
func (in *Inlet) Reply(datagram []byte) bool {
	if len(datagram) < numberSize {
		return false
	}
	in.mutex.Lock()
	to := in.senders[binary.BigEndian.Uint16(datagram)]
	in.mutex.Unlock()
	if to == nil {
		return false
	}
	_, err := in.conn.WriteToUDPAddrPort(datagram[numberSize:], to.address)
	return err == nil
}
