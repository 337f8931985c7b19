package station

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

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
// In a flow's data, each datagram follows its length, in two bytes.
type Stream struct {
	station   *Station
	name      string
	envelope  []byte
	receivers []frame.NodeID
	delay     time.Duration

	waiting []byte    // datagrams that no flow has taken
	out     *Outgoing // nil between flows
	retryAt time.Duration

	openedAt, usedAt time.Duration
	// retries has, for each receiver that this flow gave up, when to try it again.
	retries []retry
}

type retry struct {
	receiver frame.NodeID
	at       time.Duration
}

// OpenStream returns a stream whose datagrams wait up to delay for others to go with.
func (s *Station) OpenStream(name string, receivers []frame.NodeID, delay time.Duration) (*Stream, error) {
	label, err := envelope.Envelope{Kind: envelope.Datagrams, Size: -1, Name: name}.Marshal()
	if err != nil {
		return nil, err
	}
	stream := &Stream{station: s, name: name, envelope: label, receivers: receivers, delay: delay}
	s.streams = append(s.streams, stream)
	return stream, nil
}

// Send takes a datagram, unless the backlog is full or the stream has just failed.
func (st *Stream) Send(now time.Duration, datagram []byte) bool {
	st.station.node.Now = now
	backlog := len(st.waiting)
	if st.out != nil {
		backlog += st.out.Backlog()
	}
	if now < st.retryAt || len(datagram) > math.MaxUint16 || backlog+len(datagram) > maxStreamBacklog {
		return false
	}
	st.waiting = append(binary.BigEndian.AppendUint16(st.waiting, uint16(len(datagram))), datagram...)
	st.usedAt = now
	st.tend()
	return true
}

func (st *Stream) wake() time.Duration {
	switch {
	case st.out == nil:
		return Never
	case st.out.ended():
		return 0
	case st.out.closed:
		return Never
	}
	return st.closeAt()
}

func (st *Stream) closeAt() time.Duration { return min(st.usedAt+streamIdle, st.openedAt+streamAge) }

func (st *Stream) tend() {
	now := st.station.node.Now
	if st.out != nil && st.out.ended() {
		st.conclude()
	}
	if st.out == nil && len(st.waiting) > 0 {
		st.open()
	}
	// A flow that is closing has to end first, or the next one could overtake it.
	if st.out == nil || st.out.closed {
		return
	}
	st.out.Write(now, st.waiting, now >= st.closeAt())
	st.waiting = st.waiting[:0]
}

func (st *Stream) open() {
	s := st.station
	st.out = s.Send(s.node.Now, frame.Flow{Sources: []frame.NodeID{s.node.Self()}, Receivers: st.receivers})
	st.out.Name, st.out.delay = st.name, st.delay
	st.openedAt, st.retries = s.node.Now, nil
	st.out.Write(s.node.Now, st.envelope, false)
	st.reviewReceivers()
}

func (st *Stream) conclude() {
	outcome, _ := st.out.Outcome()
	st.out = nil
	failed := outcome.Err != nil || len(outcome.Abandoned) == len(st.receivers)
	st.station.node.Emit(event.StreamFlowEnded{Stream: st.name, Failed: failed, Err: outcome.Err, Abandoned: outcome.Abandoned})
	// What waits would be stale by the time that a new flow carried it.
	if failed {
		st.waiting, st.retryAt = nil, st.station.node.Now+streamRetry
	}
}

// reviewReceivers keeps a receiver that has gone from holding up the others, and takes it back
// when it returns. A receiver cannot join a flow that is under way, so that takes a new one.
func (st *Stream) reviewReceivers() {
	if st.out == nil || st.out.flow == nil || len(st.receivers) == 1 {
		return
	}
	s := st.station
	st.out.flow.Hurry()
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
	return now + receiverRetry
}
