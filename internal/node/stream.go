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

const (
	maxInlets = 8
	minMaxAge = 20 * time.Millisecond
)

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
	case s.MaxAge != 0 && (s.MaxAge < minMaxAge || s.MaxAge > envelope.MaxMaxAge):
		return fmt.Errorf("max_age is %v, and must be from %v to %v", s.MaxAge, minMaxAge, envelope.MaxMaxAge)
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

func (n *Node) openStreams() error {
	n.config.Streams = slices.Clone(n.config.Streams)
	for i, s := range n.config.Streams {
		n.config.Streams[i].From = n.members.RosterNames(s.From) // as a transfer names its sender
		if err := n.openStream(s); err != nil {
			return fmt.Errorf("stream %s: %w", input.Quote(s.Name), err)
		}
	}
	return nil
}

func (n *Node) openStream(s Stream) error {
	if s.Listen == "" {
		for _, name := range s.From {
			if _, err := n.members.Find(name); err != nil {
				return err
			}
		}
		_, err := net.ResolveUDPAddr("udp", s.Deliver)
		return err
	}
	receivers, err := n.members.receivers(n.self.ID, s.To)
	if err != nil {
		return err
	}
	stream, err := n.station.OpenStream(station.StreamConfig{
		Name: s.Name, Receivers: receivers, Delay: cmp.Or(s.Delay, station.DefaultStreamDelay), MaxAge: s.MaxAge,
	})
	if err != nil {
		return err
	}
	inlet, err := datagram.Listen(s.Listen)
	if err != nil {
		return err
	}
	n.unblock = append(n.unblock, inlet.Close)
	n.workers.Go(func() {
		inlet.Run(func(data []byte) {
			select {
			case n.datagrams <- streamDatagram{stream, data}:
			case <-n.ctx.Done():
			}
		}, n.dropDatagram)
	})
	return nil
}

// streamDatagram is on its way from a stream's port to the loop.
type streamDatagram struct {
	stream *station.Stream
	data   []byte
}

func (n *Node) takeDatagram(d streamDatagram) {
	if !d.stream.Send(n.now(), d.data) {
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

func (n *Node) deliverStream(label envelope.Envelope, transfer Transfer) error {
	for _, s := range n.config.Streams {
		if s.Name != transfer.Name || s.Deliver == "" || len(s.From) > 0 && !slices.Contains(s.From, transfer.From) {
			continue
		}
		to, err := net.ResolveUDPAddr("udp", s.Deliver)
		if err != nil {
			return err
		}
		return datagram.Deliver(transfer, label, to, datagram.Reports{
			Dropped: n.dropDatagram, Expired: func() { n.counters.DatagramsExpired.Add(1) }, Unheard: n.warnOfNoListener(s),
		})
	}
	return errors.New("no stream here delivers that name from that node")
}
