// Package link carries a node's frames: to the emulated air, or to all neighbours on a
// network interface, in UDP datagrams or as raw 802.11. It follows an interface that comes and goes.
package link

import (
	"crypto/sha256"
	"errors"
	"net"
	"syscall"

	"example.com/awdog/internal/protocol/frame"
)

// AirMagic starts each datagram to the emulated air. The sender's [Tag] and a frame follow.
// Datagrams from the air hold a frame and nothing else.
const AirMagic = "awda"

// SocketBuffer holds a flow's whole window. Systems may grant less.
const SocketBuffer = 4 << 20

// Tag tells the emulated air which node sent a datagram.
type Tag [8]byte

// TagOf returns the tag of the node with this name.
func TagOf(name string) Tag {
	sum := sha256.Sum256([]byte(name))
	return Tag(sum[:])
}

// Air is a node's link to the emulated air.
type Air struct {
	conn     *net.UDPConn
	outgoing []byte
}

// DialAir returns a link for the named node. The air need not be running yet.
func DialAir(address, name string) (*Air, error) {
	remote, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	conn, err := net.DialUDP("udp", nil, remote)
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(SocketBuffer) // a smaller one only loses more frames
	tag := TagOf(name)
	return &Air{conn, append(append(make([]byte, 0, 2*frame.Size), AirMagic...), tag[:]...)}, nil
}

// Send puts a frame on the air.
func (a *Air) Send(frame []byte) error {
	_, err := a.conn.Write(append(a.outgoing, frame...))
	return a.explain(err)
}

// Receive waits for a frame.
func (a *Air) Receive(buffer []byte) (int, error) {
	n, err := a.conn.Read(buffer)
	return n, a.explain(err)
}

// Close ends a waiting Receive.
func (a *Air) Close() error { return a.conn.Close() }

func (a *Air) explain(err error) error {
	if errors.Is(err, syscall.ECONNREFUSED) {
		return errors.New("nothing listens at " + a.conn.RemoteAddr().String() + "; start awdog air")
	}
	return err
}
