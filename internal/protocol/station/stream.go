package station

import (
	"errors"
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
type Stream struct {
	station  *Station
	config   StreamConfig
	envelope envelope.Envelope

	waiting      []waitingDatagram // that no flow has taken
	waitingBytes int
	out          *Outgoing // nil between flows
	retryAt      time.Duration
	finishing    bool

	openedAt, usedAt time.Duration
	// retries has, for each receiver that this flow gave up, when to try it again.
	retries []retry
}

// StreamConfig describes a stream.
type StreamConfig struct {
	Name      string
	Receivers []frame.NodeID
	Delay     time.Duration // for which a datagram waits for others to go with
	MaxAge    time.Duration // beyond which a datagram is dropped; 0 makes the stream reliable
}

// DefaultStreamDelay is the Delay of a stream whose user gives none.
const DefaultStreamDelay = 10 * time.Millisecond

// keepingCost is what a datagram takes of the backlog beyond its bytes, so that empty ones count too.
const keepingCost = 32

type waitingDatagram struct {
	at       time.Duration
	datagram []byte
}

type retry struct {
	receiver frame.NodeID
	at       time.Duration
}

// OpenStream returns a stream that has carried nothing yet.
func (s *Station) OpenStream(config StreamConfig) (*Stream, error) {
	label := envelope.Envelope{Kind: envelope.Datagrams, Size: -1, Name: config.Name}
	if config.MaxAge > 0 {
		label.Kind, label.MaxAge = envelope.TimedDatagrams, config.MaxAge
	}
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
	backlog := st.waitingBytes
	if st.out != nil {
		backlog += st.out.Backlog()
	}
	if now < st.retryAt || len(datagram) > envelope.MaxDatagram || backlog+len(datagram) > maxStreamBacklog {
		return false
	}
	st.waiting = append(st.waiting, waitingDatagram{now, slices.Clone(datagram)})
	st.waitingBytes += len(datagram) + keepingCost
	st.usedAt = now
	st.tend()
	return true
}

// expire drops the datagrams that would be too old by the time that they arrived.
func (st *Stream) expire() {
	longest := st.config.MaxAge
	if longest == 0 {
		return
	}
	// One that only just made it would take the place of a fresher one, and most would not make it.
	if st.out != nil && st.out.flow != nil {
		longest = max(longest*7/8-2*st.out.flow.Transit(), longest/8)
	}
	expired := 0
	for ; len(st.waiting) > 0 && st.station.node.Now-st.waiting[0].at > longest; expired++ {
		st.takeOldest()
	}
	if expired > 0 {
		st.station.node.Emit(event.Expired{Stream: st.config.Name, Datagrams: expired})
	}
}

func (st *Stream) takeOldest() waitingDatagram {
	oldest := st.waiting[0]
	st.waiting[0] = waitingDatagram{}
	st.waiting, st.waitingBytes = st.waiting[1:], st.waitingBytes-len(oldest.datagram)-keepingCost
	return oldest
}

// canWrite reports whether the flow should get the oldest datagram now. What
// it has been given cannot be dropped, so data with an age waits until there is room.
func (st *Stream) canWrite() bool {
	return len(st.waiting) > 0 && (st.config.MaxAge == 0 || st.out.Room() > 0)
}

func (st *Stream) wake() time.Duration {
	switch {
	case st.out == nil:
		return Never
	case st.out.ended():
		return 0
	case st.out.closed:
		return Never
	case st.canWrite():
		return 0
	}
	return st.closeAt()
}

func (st *Stream) closeAt() time.Duration {
	if st.finishing && len(st.waiting) == 0 {
		return 0
	}
	return min(st.usedAt+streamIdle, st.openedAt+streamAge)
}

// Finish ends the stream's flow as soon as that has all that was sent.
func (st *Stream) Finish(now time.Duration) {
	st.station.node.Now, st.finishing = now, true
	st.tend()
}

// Idle reports whether the stream has nothing on its way.
func (st *Stream) Idle() bool { return st.out == nil && len(st.waiting) == 0 }

func (st *Stream) tend() {
	now := st.station.node.Now
	if st.out != nil && st.out.ended() {
		st.conclude()
	}
	st.expire()
	if st.out == nil && len(st.waiting) > 0 {
		st.open()
	}
	// A flow that is closing has to end first, or the next one could overtake it.
	if st.out == nil || st.out.closed {
		return
	}
	for st.canWrite() {
		since, room := st.waiting[0].at, max(st.out.Room(), 1)
		var data []byte
		for len(st.waiting) > 0 && len(data) < room {
			oldest := st.takeOldest()
			data = st.envelope.AppendDatagram(data, now, now-oldest.at, oldest.datagram)
		}
		st.out.write(since, data, false)
	}
	if now >= st.closeAt() {
		st.out.Write(now, nil, true)
	}
}

func (st *Stream) open() {
	s := st.station
	st.out = s.Send(s.node.Now, frame.Flow{Sources: []frame.NodeID{s.node.Self()}, Receivers: st.config.Receivers})
	st.out.Name, st.out.delay, st.out.maxAge = st.config.Name, st.config.Delay, st.config.MaxAge
	st.openedAt, st.retries = s.node.Now, nil
	label, _ := st.envelope.Marshal() // OpenStream has tried it.
	st.out.Write(s.node.Now, label, false)
	// A receiver takes the first datagram's delay for none, so that one must not wait for a path.
	if st.config.MaxAge > 0 {
		st.out.Flush(s.node.Now)
	}
	st.reviewReceivers()
}

func (st *Stream) conclude() {
	outcome, _ := st.out.Outcome()
	st.out = nil
	failed := outcome.Err != nil || len(outcome.Abandoned) == len(st.config.Receivers)
	st.station.node.Emit(event.StreamFlowEnded{Stream: st.config.Name, Failed: failed, Err: outcome.Err, Abandoned: outcome.Abandoned})
	// What waits would be stale by the time that a new flow carried it.
	if failed {
		st.waiting, st.waitingBytes, st.retryAt = nil, 0, st.station.node.Now+streamRetry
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
