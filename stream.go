package awdog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node/datagram"
	"example.com/awdog/internal/node/envelope"
	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

const (
	maxInlets    = 8
	defaultDelay = 10 * time.Millisecond
	streamIdle   = 10 * time.Minute // after which its flow ends, until the next datagram
	streamAge    = time.Hour        // the same, so that a stream finds better paths as they appear
	streamRetry  = time.Second
	refusedRetry = time.Minute
)

// Stream carries UDP datagrams from a port at one node to an address at others, whole
// and in order. It has Listen and To at the sending node, and Deliver at the receiving ones.
type Stream struct {
	Name string // the same at both ends

	Listen string        // the UDP address that takes the datagrams, such as 127.0.0.1:5000
	To     []string      // the receiving nodes
	Delay  time.Duration // for which a datagram waits for others to go with; 0 means 10 ms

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
	case s.Delay < 0 || s.Delay > keepAlive:
		return fmt.Errorf("the delay is %v, and can be at most %v", s.Delay, keepAlive)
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
	if _, err := n.members.receivers(n.self.ID, s.To); err != nil {
		return err
	}
	inlet, err := datagram.Listen(s.Listen)
	if err != nil {
		return err
	}
	n.unblock = append(n.unblock, inlet.Close)
	n.workers.Go(func() { inlet.Run(n.dropDatagram) })
	n.workers.Go(func() {
		for inlet.Wait(n.ctx) {
			if err := n.sendStream(s, inlet); err != nil && n.ctx.Err() == nil {
				n.log.Warn("interrupted", "stream", s.Name, "error", err)
				n.sleep(n.ctx, streamRetry)
				inlet.Discard() // they are stale by now
			}
		}
	})
	return nil
}

func (n *Node) dropDatagram() { n.counters.datagramsDropped.Add(1) }

func (n *Node) sendStream(s Stream, inlet *datagram.Inlet) error {
	ctx, cancel := context.WithTimeout(n.ctx, streamAge)
	defer cancel()
	label := envelope.Envelope{Kind: envelope.Datagrams, Size: -1, Name: s.Name}
	flow := &streamFlow{delay: cmp.Or(s.Delay, defaultDelay), renew: cancel, missed: map[frame.NodeID]time.Duration{}}
	return n.send(n.ctx, label, inlet.Stream(ctx, streamIdle), flow, s.To)
}

// streamFlow is what a stream's flow has beyond a file's. A receiver cannot join
// a flow that is under way, so the stream starts another for one that comes back.
type streamFlow struct {
	delay  time.Duration
	renew  func()                         // ends the flow in good order
	missed map[frame.NodeID]time.Duration // the receivers that were given up, and when to try them again
}

func (s *streamFlow) miss(now time.Duration, e engine.Abandoned) {
	switch {
	case e.Cause == engine.NoPath || e.Refusal == frame.Forgotten:
		s.missed[e.Receiver] = now
	case e.Cause == engine.Refused:
		s.missed[e.Receiver] = now + refusedRetry
	} // to try a path that stalls would hold up the others again
}

// tendStreams keeps a receiver that has gone from holding up the others, and takes it back when it returns.
func (n *Node) tendStreams() {
	for id, out := range n.outgoing {
		if out.stream == nil || len(out.receivers) == 1 {
			continue
		}
		n.engine.Hurry(n.now(), id)
		for receiver, at := range out.stream.missed {
			if n.now() >= max(at, n.table.SettledAt()) && slices.Contains(n.reachable(), receiver) {
				out.stream.renew()
			}
		}
	}
}

func (n *Node) deliverStream(transfer Transfer) error {
	for _, s := range n.config.Streams {
		if s.Name != transfer.Name || s.Deliver == "" || len(s.From) > 0 && !slices.Contains(s.From, transfer.From) {
			continue
		}
		to, err := net.ResolveUDPAddr("udp", s.Deliver)
		if err != nil {
			return err
		}
		return datagram.Deliver(transfer, to, n.dropDatagram)
	}
	return errors.New("no stream here delivers that name from that node")
}
