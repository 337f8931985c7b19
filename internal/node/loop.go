package node

import (
	"context"
	"errors"
	"syscall"
	"time"

	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
)

const (
	maxBacklog = 1024 // frames heard and not yet handled
	takeAtOnce = 64   // of them, before the node sends again; so a flood cannot silence it
	sendAtOnce = 32   // frames, before it listens again
	upkeepTime = time.Second
	farewell   = 200 * time.Millisecond // that a link has for the last frames
)

// transceiver is the side of a station that faces the medium.
type transceiver interface {
	Receive(now time.Duration, wire []byte)
	Transmit(now time.Duration) ([]byte, frame.Class)
	Wake() time.Duration
}

// now is the station's time.
func (n *Node) now() time.Duration { return time.Since(n.assembled) }

// arrival is a frame on its way from a link to the loop.
type arrival struct {
	wire []byte
	link int
	link.Origin
}

func receive(l Link, buffer []byte) (n int, from link.Origin, err error) {
	if attached, ok := l.(*link.Attached); ok {
		return attached.ReceiveFrom(buffer)
	}
	n, err = l.Receive(buffer)
	return n, from, err
}

// listen moves frames from one link to the loop.
func (n *Node) listen(index int) {
	// The extra byte lets a frame that is too long show.
	buffer := make([]byte, MaxFrame+1)
	for {
		size, from, err := receive(n.links[index], buffer)
		if n.ctx.Err() != nil {
			return
		}
		n.faults.set(linkFault+faultKind(index), err)
		if err != nil {
			n.sleep(50 * time.Millisecond)
			continue
		}
		n.counters.FramesHeard.Add(1)
		n.counters.BytesHeard.Add(int64(size))
		var wire []byte
		select {
		case wire = <-n.spare:
		default:
		}
		select {
		case n.heard <- arrival{append(wire[:0], buffer[:size]...), index, from}:
		default:
			n.counters.FramesDropped.Add(1)
		}
	}
}

// run is the loop. It alone drives the station.
func (n *Node) run() {
	// Closing a link frees a Send that is stuck.
	hangUp := make(chan struct{})
	defer close(hangUp)
	n.workers.Go(func() {
		<-n.ctx.Done()
		select {
		case <-hangUp:
		case <-time.After(farewell):
		}
		n.closeLinks()
	})
	timer, upkeep := time.NewTimer(0), time.NewTicker(upkeepTime)
	defer upkeep.Stop()
	n.offerBearers()
	for {
		select {
		case <-n.ctx.Done():
			n.leave()
			return
		case heard := <-n.heard:
			n.take(heard)
		case d := <-n.datagrams:
			n.takeDatagram(d)
		case packet := <-n.fromHost:
			n.takeHostBuffer(packet)
		case call := <-n.calls:
			call()
		case <-upkeep.C:
			n.upkeep()
		case <-timer.C:
		}
		// What has been heard may answer what the node is about to ask again.
		for range min(len(n.heard), takeAtOnce) {
			n.take(<-n.heard)
		}
		for range len(n.datagrams) {
			n.takeDatagram(<-n.datagrams)
		}
		for range len(n.fromHost) {
			n.takeHostBuffer(<-n.fromHost)
		}
		n.transmit()
		n.serveFeeders()
		untilRoster := n.awaitRoster()
		timer.Reset(min(n.radio.Wake()-n.now(), untilRoster))
	}
}

func (n *Node) take(heard arrival) {
	n.record(heard.wire)
	// Without a code, a damaged frame is of no use, and would pass for a forgery.
	if !heard.Damaged || !n.format.Lean() {
		if !heard.At.IsZero() {
			n.station.Waited(time.Since(heard.At))
		}
		n.radio.Receive(n.now(), heard.wire)
		n.noteAddress(heard)
		n.dispatch()
	}
	select {
	case n.spare <- heard.wire:
	default:
	}
}

// transmit sends what is due.
func (n *Node) transmit() {
	n.dispatch()
	for range sendAtOnce {
		now := n.now()
		if n.radio.Wake() > now {
			return
		}
		wire, _ := n.radio.Transmit(now)
		// Some events must be on disk before another frame leaves.
		n.dispatch()
		if wire == nil {
			return
		}
		n.put(wire)
	}
}

// noteSend counts a try on one link, and reports whether the frame left.
func (n *Node) noteSend(index, size int, err error) bool {
	// A full queue is loss, like any other on the air, and no fault.
	if errors.Is(err, syscall.ENOBUFS) {
		n.counters.FramesRefused.Add(1)
		return false
	}
	if n.ctx.Err() == nil {
		n.faults.set(linkFault+faultKind(index), err)
	}
	if err == nil {
		n.counters.FramesSent.Add(1)
		n.counters.BytesSent.Add(int64(size))
	}
	return err == nil
}

func (n *Node) upkeep() {
	// Serials count up from the start, in the low 32 bits. No node uses up those in an hour.
	n.faults.set(stateFault, n.store.Use(n.store.Start+uint32(n.now()/time.Hour)))
	n.faults.set(stateFault, n.store.SaveFlows(time.Since(n.started)))
	if !n.rosterKept {
		n.keepRoster()
	}
	n.exportProofs()
	n.checkCapture()
	n.offerBearers()
	n.logExpired(time.Now())
	n.faults.sweep()
	n.diagnose(time.Now())
}

// leave tells the receivers of this node's transfers that nothing more will come.
func (n *Node) leave() {
	n.station.Leave(n.now())
	n.transmit()
	for _, s := range n.sockets {
		s.Shut()
	}
	n.log.Info("stopped")
}

// do runs a function in the loop, and waits for it.
func (n *Node) do(ctx context.Context, work func()) error {
	done := make(chan struct{})
	select {
	case n.calls <- func() { work(); close(done) }:
		<-done
		return nil
	case <-n.ctx.Done():
		return ErrNotRunning
	case <-ctx.Done():
		return ctx.Err()
	}
}

// try is do for work that can fail.
func (n *Node) try(ctx context.Context, work func() error) (failure error) {
	if err := n.do(ctx, func() { failure = work() }); err != nil {
		return err
	}
	return failure
}

// sleep waits, unless the node stops.
func (n *Node) sleep(wait time.Duration) {
	select {
	case <-time.After(wait):
	case <-n.ctx.Done():
	}
}
