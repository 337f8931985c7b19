package node

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node/datagram"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/station"
)

const maxInlets = 8

// Stream carries UDP datagrams from a port at one node to an address at others, whole
// and in order. It has Listen and To at the sending node, and Deliver at the receiving ones.
type Stream struct {
	Name string // the same at both ends

	Listen string        // the UDP address that takes the datagrams, such as 127.0.0.1:5000
	To     []string      // the receiving nodes
	Delay  time.Duration // for which a datagram waits for others to go with; 0 means 10 ms
	// MaxAge, if set, drops the datagrams that would arrive later than this. It takes frames of version 2.
	MaxAge time.Duration

	Deliver string   // the UDP address to send them to
	From    []string // the nodes that may send; empty for all in the roster

	// Replies, if set at both ends, carries what the program at Deliver sends back to the
	// address from which the datagram came. Only the nodes in To can answer.
	Replies bool
}

func (s Stream) check() error {
	switch sends := s.Listen != ""; {
	case s.Name == "" || len(s.Name) > envelope.MaxName:
		return fmt.Errorf("a stream's name has from 1 to %d bytes", envelope.MaxName)
	case sends == (s.Deliver != "") || sends != (len(s.To) > 0):
		return errors.New("a stream has either listen and to, or deliver")
	case sends && len(s.From) > 0 || !sends && s.Delay != 0:
		return errors.New("from goes with deliver, and delay with listen")
	case !sends && s.MaxAge != 0:
		return errors.New("max_age goes with listen; the receivers learn it from the sender")
	case s.MaxAge != 0 && (s.MaxAge < envelope.MinMaxAge || s.MaxAge > envelope.MaxMaxAge):
		return fmt.Errorf("max_age is %v, and must be from %v to %v", s.MaxAge, envelope.MinMaxAge, envelope.MaxMaxAge)
	case s.MaxAge != 0 && s.Delay > s.MaxAge/2:
		return fmt.Errorf("the delay is %v, and can be at most half of max_age", s.Delay)
	case s.Delay < 0 || s.Delay > station.KeepAlive:
		return fmt.Errorf("the delay is %v, and can be at most %v", s.Delay, station.KeepAlive)
	}
	return nil
}

func checkStreams(streams []Stream) error {
	inlets := 0
	for i, s := range streams {
		if err := s.check(); err != nil {
			return fmt.Errorf("stream %s: %w", input.Quote(s.Name), err)
		}
		if slices.ContainsFunc(streams[:i], func(t Stream) bool { return t.Name == s.Name && (t.Listen == "") == (s.Listen == "") }) {
			return fmt.Errorf("two streams are called %s", input.Quote(s.Name))
		}
		if s.Listen != "" {
			inlets++
		}
	}
	if inlets > maxInlets {
		return fmt.Errorf("%d streams listen; the limit is %d", inlets, maxInlets)
	}
	return nil
}

// inlet is a stream at its sending node.
type inlet struct {
	port *datagram.Inlet
	out  outStream
}

// outlet is a stream at a receiving node.
type outlet struct {
	Stream
	sockets *datagram.Outlet
}

// outStream is a stream that outlives the station. Only the loop touches what follows its config.
type outStream struct {
	config  station.StreamConfig
	station *station.Station // that opened the stream
	stream  *station.Stream
	usedAt  time.Time
}

func (n *Node) openStreams() error {
	for _, s := range n.config.Streams {
		open := n.openInlet
		if s.Listen == "" {
			open = n.openOutlet
		}
		if err := open(s); err != nil {
			return fmt.Errorf("stream %s: %w", input.Quote(s.Name), err)
		}
	}
	return nil
}

func (n *Node) openOutlet(s Stream) error {
	for _, name := range s.From {
		if _, err := n.members.Find(name); err != nil {
			return err
		}
	}
	if _, err := net.ResolveUDPAddr("udp", s.Deliver); err != nil {
		return err
	}
	s.From = n.members.RosterNames(s.From) // as a transfer names its sender
	sockets := datagram.NewOutlet(datagram.Reports{Dropped: n.dropDatagram, Unheard: n.warnOfNoListener(s)})
	n.outlets[s.Name], n.unblock = outlet{s, sockets}, append(n.unblock, sockets.Close)
	return nil
}

func (n *Node) openInlet(s Stream) error {
	receivers, err := n.members.receivers(n.self.ID, s.To)
	if err != nil {
		return err
	}
	in := new(inlet)
	in.out.config = station.StreamConfig{Name: s.Name, Receivers: receivers, Delay: cmp.Or(s.Delay, station.DefaultStreamDelay), MaxAge: s.MaxAge}
	if s.Replies {
		in.out.config.Kind = envelope.Requests
	}
	if err := n.reopen(&in.out); err != nil {
		return err
	}
	if in.port, err = datagram.Listen(s.Listen, s.Replies); err != nil {
		return err
	}
	n.inlets[s.Name], n.unblock = in, append(n.unblock, in.port.Close)
	n.workers.Go(func() {
		in.port.Run(func(data []byte) { n.queueDatagram(streamDatagram{out: &in.out, data: data}) }, n.dropDatagram)
	})
	return nil
}

// reopen gives a stream to the current station, unless that has it.
func (n *Node) reopen(out *outStream) (err error) {
	if out.station == n.station {
		return nil
	}
	if out.stream, err = n.station.OpenStream(out.config); err == nil {
		out.station = n.station
	}
	return err
}

// streamDatagram is on its way from a socket to the loop.
type streamDatagram struct {
	out  *outStream // nil for a reply
	back wayBack    // of a reply
	data []byte
}

func (n *Node) queueDatagram(d streamDatagram) {
	select {
	case n.datagrams <- d:
	case <-n.ctx.Done():
	}
}

func (n *Node) takeDatagram(d streamDatagram) {
	out := d.out
	if out == nil {
		out = n.replyStream(d.back)
	}
	if out == nil || n.reopen(out) != nil || !out.stream.Send(n.now(), d.data) {
		n.dropDatagram()
	}
}

func (n *Node) dropDatagram() { n.counters.DatagramsDropped.Add(1) }

// expiryLog says at times how many datagrams were too old, since a line for each would flood the log.
type expiryLog struct {
	logged   int64
	loggedAt time.Time
}

func (n *Node) logExpired(now time.Time) {
	const every = 10 * time.Second
	l := &n.expiries
	if total := n.counters.DatagramsExpired.Load(); total > l.logged && now.Sub(l.loggedAt) >= every {
		n.log.Warn("expired", "datagrams", total-l.logged, "cause", "older than their stream's max_age")
		l.logged, l.loggedAt = total, now
	}
}

func (n *Node) endStreamFlow(e event.StreamFlowEnded) {
	if !e.Failed {
		n.counters.TransfersSent.Add(1)
		return
	}
	n.counters.TransfersFailed.Add(1)
	n.log.Warn("interrupted", "stream", e.Stream, "error", n.explainFailure(e.Err, e.Abandoned, len(e.Abandoned)))
}

func (n *Node) deliverStream(in *incoming, label envelope.Envelope, from string) error {
	s, found := n.outlets[label.Name]
	if !found || len(s.From) > 0 && !slices.Contains(s.From, from) {
		return errors.New("no stream here delivers that name from that node")
	}
	to, err := net.ResolveUDPAddr("udp", s.Deliver)
	if err != nil {
		return err
	}
	source := datagram.Source{Node: in.from, To: to.AddrPort(), Numbered: label.Kind == envelope.Requests}
	if source.Numbered && s.Replies {
		back := wayBack{replyKey{s.Name, in.from}, min(label.MaxAge, envelope.MaxMaxAge)}
		source.Reply = func(data []byte) { n.queueDatagram(streamDatagram{back: back, data: data}) }
	}
	return datagram.Unpack(in, label, n.expireDatagram, func(data []byte) error { return s.sockets.Send(source, data) })
}

func (n *Node) expireDatagram() { n.counters.DatagramsExpired.Add(1) }
