package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"example.com/awdog/bench/internal/host"
)

// stream is the programs at both ends of a mesh's stream. They share one clock.
type stream struct {
	attempt *attempt
	size    int
	stop    context.CancelFunc
	sender  sync.WaitGroup

	mutex     sync.Mutex
	datagrams []datagram // by number
	wrong     bool       // something came that was not sent, or came twice
}

type datagram struct{ sent, arrived time.Time }

// newStream sends numbered datagrams of one size at a steady pace, until it is drained.
func (m *mesh) newStream(size int, every time.Duration) (*stream, error) {
	listen := func(node, address string) (conn *net.UDPConn, err error) {
		err = host.InNamespace(m.namespace(node), func() (err error) {
			if conn, err = net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.MustParseAddrPort(address))); err == nil {
				m.cleanUp(conn.Close)
				// What piles up in an outage comes all at once.
				err = conn.SetReadBuffer(4 << 20)
			}
			return err
		})
		return conn, err
	}
	sink, sinkErr := listen("d", outletAddress)
	source, sourceErr := listen("a", "127.0.0.1:0")
	if err := errors.Join(sinkErr, sourceErr); err != nil {
		return nil, err
	}
	sending, stop := context.WithCancel(m.ctx)
	s := &stream{attempt: m.attempt, size: size, stop: stop}
	s.sender.Go(func() { s.send(sending, source, every) })
	go s.receive(sink)
	return s, nil
}

func (s *stream) content(number int) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(number)), bytes.Repeat([]byte{byte(number) | 1}, s.size-4)...)
}

// send makes up for a late timer, so that the rate holds on a busy machine.
func (s *stream) send(ctx context.Context, conn *net.UDPConn, every time.Duration) {
	inlet := netip.MustParseAddrPort(inletAddress)
	for number, began := 0, time.Now(); ; number++ {
		select {
		case <-time.After(time.Until(began.Add(time.Duration(number) * every))):
		case <-ctx.Done():
			return
		}
		s.mutex.Lock()
		s.datagrams = append(s.datagrams, datagram{sent: time.Now()})
		s.mutex.Unlock()
		_, _ = conn.WriteToUDPAddrPort(s.content(number), inlet) // It then counts as lost.
	}
}

func (s *stream) receive(conn *net.UDPConn) {
	for buffer := make([]byte, 1<<16); ; {
		size, err := conn.Read(buffer)
		if err != nil {
			return
		}
		now, number := time.Now(), int(binary.BigEndian.Uint32(buffer))
		s.mutex.Lock()
		if number < len(s.datagrams) && s.datagrams[number].arrived.IsZero() && bytes.Equal(buffer[:size], s.content(number)) {
			s.datagrams[number].arrived = now
		} else {
			s.wrong = true
		}
		s.mutex.Unlock()
	}
}

// since returns the datagrams that were sent from some time on.
func (s *stream) since(from time.Time) record {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(s.datagrams), func(d datagram) bool { return d.sent.Before(from) })
}

// awaitFresh waits until a datagram that is sent from now on has arrived.
func (s *stream) awaitFresh() error {
	from := time.Now()
	return s.attempt.await("a datagram arrives", func() bool { return len(s.since(from).arrivals()) > 0 })
}

// drain stops sending, waits a while for the last datagram, and returns those that were sent from some time on.
func (s *stream) drain(from time.Time) (record, error) {
	const patience = 15 * time.Second
	s.stop()
	s.sender.Wait()
	stopped := time.Now()
	err := s.attempt.await("the stream has drained", func() bool {
		r := s.since(from)
		return len(r) == 0 || !r[len(r)-1].arrived.IsZero() || time.Since(stopped) > patience
	})
	r := s.since(from)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case s.wrong:
		return nil, errors.New("a datagram arrived wrong, or twice")
	case err == nil && len(r.arrivals()) == 0:
		return nil, errors.New("no datagram arrived")
	}
	return r, err
}

// record is the fate of some datagrams.
type record []datagram

func (r record) arrivals() (times []time.Time) {
	for _, d := range r {
		if !d.arrived.IsZero() {
			times = append(times, d.arrived)
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	return times
}

func (r record) lost() int { return len(r) - len(r.arrivals()) }

// delay returns a percentile, by nearest rank, of those that arrived.
func (r record) delay(percentile int) time.Duration {
	var delays []time.Duration
	for _, d := range r {
		if !d.arrived.IsZero() {
			delays = append(delays, d.arrived.Sub(d.sent))
		}
	}
	slices.Sort(delays)
	return delays[(len(delays)*percentile+99)/100-1]
}

func (r record) longestSilence() (longest time.Duration) {
	times := r.arrivals()
	for i := 1; i < len(times); i++ {
		longest = max(longest, times[i].Sub(times[i-1]))
	}
	return longest
}
