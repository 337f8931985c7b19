package station

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/backlog"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

const (
	// maxStreamBacklog is how many bytes may wait for the mesh. More would only add delay.
	maxStreamBacklog = 1 << 20
	streamIdle       = 10 * time.Minute // after which its flow ends, until the next datagram
	streamAge        = time.Hour        // the same, so that a stream finds better paths as they appear
	streamRetry      = time.Second
	receiverRetry    = time.Minute // for one that refused the stream, or that no path reached
)

// Stream carries datagrams to some nodes, whole and in order, in one flow after another.
type Stream struct {
	station  *Station
	config   StreamConfig
	envelope envelope.Envelope

	packets *packetState // nil unless it carries IP

	waiting    backlog.Queue // that no flow has taken
	gathered   []byte        // room for the next generation
	gatheredAt time.Duration

	out       *Outgoing // nil between flows
	retryAt   time.Duration
	finishing bool

	openedAt, usedAt time.Duration
	// retries has, for each receiver that this flow gave up, when to try it again.
	retries []retry
}

// StreamConfig describes a stream.
type StreamConfig struct {
	Name      string
	Kind      envelope.Kind // Requests or Replies; 0 for datagrams that go one way
	Receivers []frame.NodeID
	Delay     time.Duration // for which a datagram waits for others to go with
	MaxAge    time.Duration // beyond which a datagram is dropped; 0 makes the stream reliable
}

// DefaultStreamDelay is the Delay of a stream whose user gives none.
const DefaultStreamDelay = 10 * time.Millisecond

type retry struct {
	receiver frame.NodeID
	at       time.Duration
}

// OpenStream returns a stream that has carried nothing yet.
func (s *Station) OpenStream(config StreamConfig) (*Stream, error) {
	oneWay := envelope.Datagrams
	if config.MaxAge > 0 {
		oneWay = envelope.TimedDatagrams
	}
	label := envelope.Envelope{Kind: cmp.Or(config.Kind, oneWay), Size: -1, Name: config.Name, MaxAge: config.MaxAge}
	if config.MaxAge > 0 && !s.node.Format.Version2() {
		return nil, errors.New("max_age takes frames of version 2, and this mesh has version 1")
	}
	if _, err := label.Marshal(); err != nil {
		return nil, err
	}
	stream := &Stream{station: s, config: config, envelope: label}
	s.streams = append(s.streams, stream)
	return stream, nil
}

// Send takes a datagram, unless the backlog is full or the stream has just failed.
func (st *Stream) Send(now time.Duration, datagram []byte) bool {
	st.station.node.Now = now
	st.expire()
	queued := st.waiting.Size()
	if st.out != nil {
		queued += st.out.Backlog()
	}
	if now < st.retryAt || len(datagram) > envelope.MaxDatagram || queued+len(datagram) > maxStreamBacklog {
		return false
	}
	st.waiting.Push(backlog.Datagram{At: now, Data: datagram})
	st.usedAt = now
	st.tend()
	return true
}

func (st *Stream) wake() time.Duration {
	switch {
	case st.Idle():
		return Never
	case st.out == nil || st.out.ended():
		return 0
	case st.out.closed:
		return Never
	}
	return min(st.gatherAt(), st.closeAt())
}

func (st *Stream) closeAt() time.Duration {
	if st.finishing && st.waiting.Empty() {
		return 0
	}
	if st.packets != nil {
		return min(st.usedAt+packetIdle, st.openedAt+packetFlowAge)
	}
	return min(st.usedAt+streamIdle, st.openedAt+streamAge)
}

// Finish ends the stream's flow as soon as that has all that was sent. Nothing may be sent afterwards.
func (st *Stream) Finish(now time.Duration) {
	st.station.node.Now, st.finishing = now, true
	st.tend()
}

// Idle reports whether the stream has nothing on its way.
func (st *Stream) Idle() bool { return st.out == nil && st.waiting.Empty() }

// retire reports whether the station can stop looking after the stream. One of packets comes back with its next.
func (st *Stream) retire() bool {
	if st.packets == nil {
		return st.finishing && st.Idle()
	}
	st.packets.listed = !st.Idle()
	return st.Idle()
}

func (st *Stream) tend() {
	now := st.station.node.Now
	if st.out != nil && st.out.ended() {
		st.conclude()
	}
	st.expire()
	if st.out == nil && !st.waiting.Empty() {
		st.open()
	}
	// A flow that is closing has to end first, or the next one could overtake it.
	if st.out == nil || st.out.closed {
		return
	}
	for st.gatherAt() <= now {
		st.gather()
	}
	if now >= st.closeAt() {
		st.out.Write(now, nil, true)
	}
}

func (st *Stream) open() {
	s := st.station
	st.out = &Outgoing{
		Name: st.config.Name, spec: frame.Flow{Sources: []frame.NodeID{s.node.Self()}, Receivers: st.config.Receivers},
		delay: st.config.Delay, maxAge: st.config.MaxAge, packets: st.packets != nil,
	}
	s.begin(st.out)
	st.openedAt, st.retries = s.node.Now, nil
	// The nonce says that a flow has packets, so it needs no envelope.
	if st.packets == nil {
		label, _ := st.envelope.Marshal() // OpenStream has tried it.
		st.out.Write(s.node.Now, label, false)
	}
	// A receiver takes the first datagram's delay for none, so that one must not wait for a path.
	if st.config.MaxAge > 0 {
		st.out.Flush(s.node.Now)
	}
	st.reviewReceivers()
}

func (st *Stream) conclude() {
	outcome, _ := st.out.Outcome()
	node := st.station.node
	st.out = nil
	failed := outcome.Err != nil || len(outcome.Abandoned) == len(st.config.Receivers)
	if st.packets == nil {
		node.Emit(event.StreamFlowEnded{Stream: st.config.Name, Failed: failed, Err: outcome.Err, Abandoned: outcome.Abandoned})
	}
	if !failed {
		return
	}
	// What waits would be stale by the time that a new flow carried it.
	dropped := st.waiting.Expire(Never)
	if st.retryAt = node.Now + streamRetry; st.packets != nil {
		st.packets.failedUntil = node.Now + failureMemory
		st.noteDropped(dropped)
	}
}

// reviewReceivers keeps a receiver that has gone from holding up the others, and takes it back
// when it returns. A receiver cannot join a flow that is under way, so that takes a new one.
func (st *Stream) reviewReceivers() {
	if st.out == nil || st.out.flow == nil || len(st.config.Receivers) == 1 {
		return
	}
	s := st.station
	st.out.flow.Hurry()
	if !st.reliable() {
		st.out.flow.DropLaggards()
	}
	outcome, _ := st.out.Outcome()
	for _, abandoned := range outcome.Abandoned[len(st.retries):] {
		st.retries = append(st.retries, retry{abandoned.Receiver, retryTime(s.node.Now, abandoned)})
	}
	for _, r := range st.retries {
		if s.node.Now >= max(r.at, s.settledFor(r.receiver)) && slices.Contains(s.Reachable(), r.receiver) {
			st.out.Write(s.node.Now, nil, true)
		}
	}
}

func retryTime(now time.Duration, abandoned event.Abandoned) time.Duration {
	if abandoned.Cause == event.NoPath || abandoned.Refusal == frame.Forgotten {
		return now
	}
	// The next flow starts with the newest data, so a slow receiver skips ahead.
	if abandoned.Cause == event.Slow {
		return now + streamRetry
	}
	return now + receiverRetry
}
