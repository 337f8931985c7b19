// Package radio is a link over raw 802.11, on a Linux interface in monitor mode.
// It has been tested on Linux's 802.11 stack with simulated cards, and has not met a real one.
package radio

import (
	"crypto/rand"
	"fmt"
	"io"
	"sync"
	"time"

	"golang.org/x/net/bpf"

	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/protocol/frame"
)

// maxPacket has room for any radiotap header that drivers write, and a frame of ours.
const maxPacket = 8 << 10

// MinMTU lets an interface take the longest frame with its radiotap and 802.11 headers.
const MinMTU = frame.Size + 48

// packets is a socket that takes and gives one packet a call.
type packets interface {
	io.ReadWriteCloser
	arrival() time.Time
}

// Link sends and receives frames. It is safe for concurrent use.
type Link struct {
	name   string
	rate   wifi.Rate
	socket packets
	// address is random, so that two nodes on one card hear each other, and so
	// that the kernel takes no frame for one of the card's other interfaces.
	address wifi.Address

	sending  sync.Mutex
	sequence uint16
	outgoing []byte

	receiving sync.Mutex
	card      wifi.Card
	incoming  [maxPacket]byte
}

// Open starts a link on an interface in monitor mode, or on one end of a veth pair.
// The kernel keeps other networks' frames from it.
func Open(iface string, rate wifi.Rate) (*Link, error) { return start(iface, rate, wifi.Filter()) }

func start(iface string, rate wifi.Rate, filter []bpf.Instruction) (*Link, error) {
	socket, err := listen(iface, filter)
	if err != nil {
		return nil, fmt.Errorf("cannot open a radio link on %q: %w", iface, err)
	}
	l := &Link{name: iface, rate: rate, socket: socket}
	_, _ = rand.Read(l.address[:]) // never fails
	const group, local = 0x01, 0x02
	l.address[0] = l.address[0]&^group | local
	return l, nil
}

// Send injects a frame. It does not keep it. If the driver refuses it, the error is [syscall.ENOBUFS].
func (l *Link) Send(frame []byte) error { return l.SendAt(l.rate, frame) }

// SendAt is Send at another rate.
func (l *Link) SendAt(rate wifi.Rate, frame []byte) error {
	l.sending.Lock()
	defer l.sending.Unlock()
	l.outgoing = wifi.AppendInjected(l.outgoing[:0], rate, l.address, l.sequence, frame)
	l.sequence++
	if _, err := l.socket.Write(l.outgoing); err != nil {
		return fmt.Errorf("cannot send on %q: %w", l.name, err)
	}
	return nil
}

// Receive waits for another node's frame, damaged or not, and skips any that is
// longer than the buffer. After Close its error is [net.ErrClosed].
func (l *Link) Receive(buffer []byte) (n int, err error) {
	n, _, err = l.ReceiveChecked(buffer)
	return n, err
}

// ReceiveChecked is Receive, and tells what the frame's FCS showed.
func (l *Link) ReceiveChecked(buffer []byte) (n int, check wifi.Check, err error) {
	l.receiving.Lock()
	defer l.receiving.Unlock()
	for {
		heard, err := l.next()
		if err != nil {
			return 0, wifi.Unchecked, err
		}
		// The kernel shows each injected frame again once the card has sent it.
		if wire, _ := heard.Wire(); wire != nil && len(wire) <= len(buffer) && !heard.From(l.address) {
			return copy(buffer, wire), heard.Check, nil
		}
	}
}

// Arrival returns when the kernel got the frame that was last received, or the zero time.
func (l *Link) Arrival() time.Time { return l.socket.arrival() }

// next waits for any 802.11 frame, which is valid until the next call.
func (l *Link) next() (wifi.Frame, error) {
	for {
		n, err := l.socket.Read(l.incoming[:])
		if err != nil {
			return wifi.Frame{}, fmt.Errorf("cannot receive on %q: %w", l.name, err)
		}
		if radio, raw, err := wifi.SplitRadiotap(l.incoming[:n]); err == nil && !radio.NoFrame {
			return l.card.Parse(radio, raw), nil
		}
	}
}

// Close ends the link, and any Receive that waits.
func (l *Link) Close() error { return l.socket.Close() }
