package awdog

import (
	"context"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// Tuning.
const (
	maxBacklog = 1024                 // frames heard and not yet handled
	takeAtOnce = 64                   // of them, before the node sends again; so a flood cannot silence it
	sendAtOnce = 32                   // frames, before it listens again
	catchUp    = 5 * time.Millisecond // of sending that a late timer may make up for
	upkeepTime = time.Second
	minExpiry  = 3 * time.Minute       // of a flow that does not move
	minLatency = 20 * time.Millisecond // that a host may add to an answer
	maxLatency = time.Second           // however slow a neighbour claims to be
	farewell   = 200 * time.Millisecond
)

// station is the side of the engine that faces the medium.
type station interface {
	Receive(now time.Duration, wire []byte)
	Transmit(now time.Duration) []byte
	Wake() time.Duration
}

func (n *Node) now() time.Duration { return time.Since(n.started) }

// listen moves frames from the link to the loop.
func (n *Node) listen() {
	buffer := make([]byte, frame.Size+1) // one more, so that a frame that is too long shows
	for {
		size, err := n.link.Receive(buffer)
		if n.ctx.Err() != nil {
			return
		}
		if n.faults.set(linkFault, err); err != nil {
			n.sleep(n.ctx, 50*time.Millisecond)
			continue
		}
		n.counters.framesHeard.Add(1)
		var wire []byte
		select {
		case wire = <-n.spare:
		default:
		}
		select {
		case n.heard <- append(wire[:0], buffer[:size]...):
		default:
			n.counters.framesDropped.Add(1)
		}
	}
}

// run is the loop. It alone drives the engine.
func (n *Node) run() {
	// Closing the link frees a Send that is stuck.
	hangUp := make(chan struct{})
	defer close(hangUp)
	n.workers.Go(func() {
		<-n.ctx.Done()
		select {
		case <-hangUp:
		case <-time.After(farewell):
		}
		_ = n.link.Close() // nothing more is expected of it
	})
	timer, upkeep := time.NewTimer(0), time.NewTicker(upkeepTime)
	defer upkeep.Stop()
	for {
		select {
		case <-n.ctx.Done():
			n.leave()
			return
		case wire := <-n.heard:
			n.take(wire)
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
		n.transmit()
		n.invite()
		timer.Reset(max(min(n.table.Wake(), n.station.Wake()), n.sendAt) - n.now())
	}
}

func (n *Node) take(wire []byte) {
	n.record(wire)
	n.station.Receive(n.now(), wire)
	n.dispatch()
	select {
	case n.spare <- wire:
	default:
	}
}

// transmit sends what is due, as far as the rate allows.
func (n *Node) transmit() {
	for range sendAtOnce {
		n.dispatch() // some events must be on disk before another frame leaves
		now := n.now()
		if now < n.sendAt {
			return
		}
		wire := n.table.Transmit(now)
		if frame.IsData(wire) {
			n.adaptTimeouts()
		}
		if wire != nil && n.drill != nil {
			wire = n.drill.Advertise(wire)
		}
		if wire == nil && n.station.Wake() <= now {
			wire = n.station.Transmit(now)
		}
		if wire == nil {
			break
		}
		n.sendAt = max(n.sendAt, now-catchUp) + n.config.airTime(len(wire))
		n.put(wire)
		if n.drill == nil {
			n.engine.Reuse(wire)
		}
	}
	n.dispatch()
}

// adaptTimeouts keeps a slow processor, or a long queue in a driver, from being
// taken for loss. Sending more would only make those worse.
func (n *Node) adaptTimeouts() {
	latency := minLatency
	for peer := range n.engine.Peers {
		latency = max(latency, n.table.RoundTrip(n.now(), peer)*5/4)
	}
	n.engine.SetLatency(min(latency, maxLatency))
}

func (n *Node) put(wire []byte) {
	err := n.link.Send(wire)
	if n.ctx.Err() == nil {
		n.faults.set(linkFault, err)
	}
	if err == nil {
		n.record(wire)
		n.counters.framesSent.Add(1)
		n.counters.bytesSent.Add(int64(len(wire)))
	}
}

func (n *Node) upkeep() {
	n.engine.Expire(n.now(), max(minExpiry, 5*n.config.Grace))
	// Serials count up from the start, in the low 32 bits. No node uses up those in an hour.
	n.faults.set(stateFault, n.store.Use(n.store.Start+uint32(n.now()/time.Hour)))
	n.tendStreams()
	n.exportProofs()
	n.faults.sweep()
}

// leave tells the receivers of this node's transfers that nothing more will come.
func (n *Node) leave() {
	for id := range n.outgoing {
		n.engine.Cancel(n.now(), id)
	}
	n.sendAt = 0
	n.transmit()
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

// sleep waits, unless ctx ends or the node stops.
func (n *Node) sleep(ctx context.Context, wait time.Duration) {
	select {
	case <-time.After(wait):
	case <-ctx.Done():
	case <-n.ctx.Done():
	}
}
