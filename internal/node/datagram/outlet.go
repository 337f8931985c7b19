package datagram

import (
	"errors"
	"math"
	"net"
	"net/netip"
	"slices"
	"sync"
	"syscall"

	"example.com/awdog/internal/protocol/frame"
)

// Reports is what an outlet calls when a datagram does not get to its program.
type Reports struct {
	Dropped func()
	Unheard func() // the address answers that nothing listens there; also called from another goroutine
}

// Source is where a flow's datagrams come from, and what is to become of them.
type Source struct {
	Node     frame.NodeID
	To       netip.AddrPort
	Numbered bool                  // each begins with the number of its sender
	Reply    func(datagram []byte) // gets what comes back, with that number; nil drops it
}

// Outlet sends a stream's datagrams to a program. Its sockets outlive the stream's flows, so
// that the program sees each sender at one address. It is safe for concurrent use.
type Outlet struct {
	reports Reports
	readers sync.WaitGroup

	mutex   sync.Mutex
	uses    uint64
	sockets map[socketKey]*socket // nil once it is closed
}

type socketKey struct {
	node     frame.NodeID
	number   [numberSize]byte
	to       netip.AddrPort
	answered bool
}

type socket struct {
	conn *net.UDPConn

	// The outlet's mutex guards these.
	lastUse uint64
	reply   func(datagram []byte)
}

// NewOutlet returns one with no sockets yet.
func NewOutlet(reports Reports) *Outlet {
	return &Outlet{reports: reports, sockets: map[socketKey]*socket{}}
}

// Send passes a datagram on, whether or not anything listens. It fails only if it cannot open a socket, or the datagram lacks its number.
func (o *Outlet) Send(source Source, datagram []byte) error {
	key := socketKey{node: source.Node, to: source.To, answered: source.Reply != nil}
	if source.Numbered {
		if len(datagram) < numberSize {
			return errors.New("a datagram lacks the number of its sender")
		}
		if key.answered {
			key.number = [numberSize]byte(datagram)
		}
		datagram = datagram[numberSize:]
	}
	conn, err := o.connect(key, source.Reply)
	if err != nil {
		return err
	}
	// A first error may be about an earlier datagram, which found nobody listening.
	if _, err = conn.Write(datagram); errors.Is(err, syscall.ECONNREFUSED) {
		o.reports.Unheard()
	}
	if err != nil {
		if _, err := conn.Write(datagram); err != nil {
			o.reports.Dropped()
		}
	}
	return nil
}

func (o *Outlet) connect(key socketKey, reply func([]byte)) (*net.UDPConn, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.sockets == nil {
		return nil, net.ErrClosed
	}
	s := o.sockets[key]
	if s == nil {
		conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(key.to))
		if err != nil {
			return nil, err
		}
		if len(o.sockets) == maxSenders {
			oldest := stalest(o.sockets, func(s *socket) uint64 { return s.lastUse })
			_ = o.sockets[oldest].conn.Close() // It has nothing to lose.
			delete(o.sockets, oldest)
		}
		s = &socket{conn: conn}
		o.sockets[key] = s
		o.readers.Go(func() { o.read(key, s) })
	}
	o.uses++
	s.lastUse, s.reply = o.uses, reply
	return s.conn, nil
}

// read takes the replies. It also learns of a closed port without waiting for a next datagram, which may never come.
func (o *Outlet) read(key socketKey, s *socket) {
	buffer := make([]byte, 1)
	if key.answered {
		buffer = make([]byte, math.MaxUint16)
	}
	for {
		switch n, err := s.conn.Read(buffer); {
		case errors.Is(err, net.ErrClosed):
			return
		case errors.Is(err, syscall.ECONNREFUSED):
			o.reports.Unheard()
		case err == nil && key.answered:
			o.mutex.Lock()
			reply := s.reply
			o.mutex.Unlock()
			reply(slices.Concat(key.number[:], buffer[:n]))
		}
	}
}

// Close closes the sockets, and waits for the calls of Reply that are under way.
func (o *Outlet) Close() (err error) {
	o.mutex.Lock()
	for _, s := range o.sockets {
		err = errors.Join(err, s.conn.Close())
	}
	o.sockets = nil
	o.mutex.Unlock()
	o.readers.Wait()
	return err
}
