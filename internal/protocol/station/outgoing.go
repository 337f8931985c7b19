package station

import (
	"errors"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/flow"
	"example.com/awdog/internal/protocol/frame"
)

const (
	// KeepAlive is the time between empty generations, by which relays keep the flow of a slow source.
	KeepAlive = 20 * time.Second
	// fileDelay is how long the data of a file waits for more to fill its generation.
	fileDelay = 100 * time.Millisecond
	// maxSettleWaits keeps a receiver that restarts again and again from holding up a transfer.
	maxSettleWaits = 3
)

// Outgoing is data that leaves this node in one flow.
type Outgoing struct {
	Name  string // for people to read
	Bytes int64  // written so far

	station *Station
	spec    frame.Flow
	flow    *flow.Flow // nil until it is open
	err     error      // why it was not opened, or was cut short

	openAt      time.Duration
	settleWaits int

	delay   time.Duration // for which the oldest byte of the backlog may wait for more
	maxAge  time.Duration // within which the data should arrive, or 0
	resting bool          // with its stream
	packets bool          // the data is IP packets
	backlog []byte
	closed  bool          // the backlog is the end of the data
	offerAt time.Duration // when the backlog goes, however short it is

	offered []int // the sizes of the latest generations, among them all that are not confirmed
}

// Outcome is how a transfer ended.
type Outcome struct {
	Err       error             // if it never began, or was cancelled
	Abandoned []event.Abandoned // the receivers that have not confirmed it
}

// Send begins a transfer from this node. In a flow with several sources, each does so
// with the same nonce. Otherwise the nonce is left zero, and the station picks one.
func (s *Station) Send(now time.Duration, spec frame.Flow) *Outgoing {
	s.advance(now)
	o := &Outgoing{spec: spec, delay: fileDelay}
	s.begin(o)
	return o
}

func (s *Station) begin(o *Outgoing) {
	o.station, o.offerAt = s, s.node.Now+KeepAlive
	s.outgoing = append(s.outgoing, o)
	o.tend()
}

// Room returns how many bytes would fill the next generation, or 0 if that has to wait.
func (o *Outgoing) Room() int {
	if o.flow == nil || o.closed {
		return 0
	}
	return max(o.flow.Room()-len(o.backlog), 0)
}

// Backlog returns how many of the written bytes wait for a generation. The caller keeps that bounded.
func (o *Outgoing) Backlog() int { return len(o.backlog) }

// Confirmed returns how many of the written bytes all receivers have confirmed, but for those that were given up.
func (o *Outgoing) Confirmed() int64 {
	confirmed := o.Bytes - int64(len(o.backlog))
	for _, size := range o.unconfirmed() {
		confirmed -= int64(size)
	}
	return confirmed
}

func (o *Outgoing) unconfirmed() []int {
	if o.flow == nil {
		return nil
	}
	return o.offered[len(o.offered)-o.flow.Unconfirmed():]
}

// Write adds data, of which last marks the end.
func (o *Outgoing) Write(now time.Duration, data []byte, last bool) {
	o.station.node.Now = now
	o.write(now, data, last)
}

// write is Write for data that has been waiting since some time.
func (o *Outgoing) write(since time.Duration, data []byte, last bool) {
	if len(o.backlog) == 0 && len(data) > 0 {
		o.offerAt = since + o.delay
	}
	o.backlog, o.closed = append(o.backlog, data...), last
	o.Bytes += int64(len(data))
	o.tend()
}

// writeAtOnce makes data a generation of its own, as far as it fits. It keeps none
// of the bytes, since only a flow of version 2 gets it, and that keeps them encrypted.
func (o *Outgoing) writeAtOnce(data []byte) {
	if len(data) > o.Room() {
		o.write(o.station.node.Now-o.delay, data, false)
		return
	}
	o.Bytes, o.offerAt = o.Bytes+int64(len(data)), o.station.node.Now+KeepAlive
	o.offer(data, false)
}

// Flush makes the backlog a generation as soon as the flow has room, however short it is.
func (o *Outgoing) Flush(now time.Duration) {
	o.station.node.Now, o.offerAt = now, now
	o.tend()
}

// Cancel ends the transfer, and tells its receivers.
func (o *Outgoing) Cancel(now time.Duration) {
	o.station.node.Now = now
	if o.ended() {
		return
	}
	o.err = errors.New("cancelled")
	if o.flow != nil {
		o.flow.Cancel()
	}
}

// Outcome reports whether the transfer has ended, and how.
func (o *Outgoing) Outcome() (outcome Outcome, ended bool) {
	if o.flow == nil || o.err != nil {
		return Outcome{Err: o.err}, o.err != nil
	}
	ended, outcome.Abandoned = o.flow.Outcome()
	return outcome, ended
}

func (o *Outgoing) ended() bool {
	_, ended := o.Outcome()
	return ended
}

func (s *Station) tendOutgoing() {
	s.outgoing = slices.DeleteFunc(s.outgoing, (*Outgoing).ended)
	for _, o := range s.outgoing {
		o.tend()
	}
}

func (o *Outgoing) tend() {
	now := o.station.node.Now
	if o.flow == nil && o.wake() <= now {
		o.open()
	}
	for o.flow != nil && o.wake() <= now {
		size := min(len(o.backlog), o.flow.Room())
		share := o.backlog[:size:size]
		o.backlog = o.backlog[size:]
		if len(o.backlog) == 0 {
			o.offerAt = now + KeepAlive
		}
		o.offer(share, o.closed && len(o.backlog) == 0)
	}
}

func (o *Outgoing) offer(share []byte, last bool) {
	o.offered = append(o.unconfirmed(), len(share))
	o.flow.Offer(share, last)
}

// wake returns when the flow is to be opened, or to get its next generation.
func (o *Outgoing) wake() time.Duration {
	if o.ended() {
		return Never
	}
	if o.flow == nil {
		return o.openAt
	}
	room := o.flow.Room()
	if room == 0 {
		return Never
	}
	if o.closed || len(o.backlog) >= room {
		return 0
	}
	// It could not leave sooner, and meanwhile more may come to go with it.
	return max(o.offerAt, o.station.node.Yielding.Until())
}

// open first gives a mesh that has just started the time to measure its links.
// A plan made sooner would take whichever path was found first.
func (o *Outgoing) open() {
	s := o.station
	if at := s.settledFor(o.spec.Receivers...); at > s.node.Now && o.settleWaits < maxSettleWaits {
		o.openAt = at
		o.settleWaits++
		return
	}
	if o.spec.Nonce == (frame.Nonce{}) {
		o.drawNonce()
	}
	if o.flow, o.err = s.flows.Open(o.spec); o.err == nil {
		o.flow.SetMaxAge(o.maxAge)
	}
}

func (o *Outgoing) drawNonce() {
	s := o.station
	for taken := true; taken; taken = s.flows.HasTag(o.spec.ID().Tag()) {
		var random [8]byte
		s.node.FillSecret(random[:])
		s.opened++
		if o.spec.Nonce = frame.NewNonce(s.config.Start, s.opened, random); o.packets {
			o.spec.Nonce = o.spec.Nonce.ForPackets()
		}
	}
}
