// Package radio is a link over raw 802.11, on a Linux interface in monitor mode.
// It has been tested on a veth pair, and has not met a radio.
package radio

import (
	"crypto/rand"
	"fmt"
	"io"
	"sync"

	"example.com/awdog/internal/formats/wifi"
)

// maxPacket has room for any radiotap header that drivers write, and a frame of ours.
const maxPacket = 8 << 10

// Link sends and receives frames. It is safe for concurrent use.
type Link struct {
	name   string
	socket io.ReadWriteCloser // one packet a call
	// address is random, so that two nodes on one card hear each other, and so
	// that the kernel takes no frame for one of the card's other interfaces.
	address wifi.Address

	sending  sync.Mutex
	sequence uint16
	outgoing []byte

	receiving sync.Mutex
	incoming  [maxPacket]byte
}

// Open starts a link on an interface in monitor mode, or on one end of a veth pair.
func Open(iface string) (*Link, error) {
	socket, err := listen(iface)
	if err != nil {
		return nil, fmt.Errorf("cannot open a radio link on %q: %w", iface, err)
	}
	l := &Link{name: iface, socket: socket}
	_, _ = rand.Read(l.address[:]) // never fails
	const group, local = 0x01, 0x02
	l.address[0] = l.address[0]&^group | local
	return l, nil
}

// Send injects a frame. It does not keep it.
func (l *Link) Send(frame []byte) error {
	l.sending.Lock()
	defer l.sending.Unlock()
	l.outgoing = wifi.AppendInjected(l.outgoing[:0], l.address, l.sequence, frame)
	l.sequence++
	if _, err := l.socket.Write(l.outgoing); err != nil {
		return fmt.Errorf("cannot send on %q: %w", l.name, err)
	}
	return nil
}

// Receive waits for another node's frame, damaged or not, and skips any that is
// longer than the buffer. After Close its error is [net.ErrClosed].
func (l *Link) Receive(buffer []byte) (n int, err error) {
	l.receiving.Lock()
	defer l.receiving.Unlock()
	for {
		if n, err = l.socket.Read(l.incoming[:]); err != nil {
			return 0, fmt.Errorf("cannot receive on %q: %w", l.name, err)
		}
		radio, raw, err := wifi.SplitRadiotap(l.incoming[:n])
		if err != nil {
			continue
		}
		// The kernel shows each injected frame again once the card has sent it.
		heard := wifi.Parse(radio, raw)
		if wire, _ := heard.Wire(); wire != nil && len(wire) <= len(buffer) && !heard.From(l.address) {
			return copy(buffer, wire), nil
		}
	}
}

// Close ends the link, and any Receive that waits.
func (l *Link) Close() error { return l.socket.Close() }
