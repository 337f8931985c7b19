package awdog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"time"

	"example.com/awdog/internal/node/batch"
	"example.com/awdog/internal/node/envelope"
	"example.com/awdog/internal/protocol/frame"
)

const (
	maxSends  = 4 // at once; with the streams, within the flows that relays keep for one lead
	fileDelay = 100 * time.Millisecond
	keepAlive = 20 * time.Second // between empty generations, so that relays keep the flow of a slow source
)

// ErrNotDelivered means that some receiver has not confirmed the data. The error's text says which, and why.
var ErrNotDelivered = errors.New("not delivered")

// Send carries data to up to 16 other nodes, and returns nil once all of them have
// confirmed it. An inbox stores it under name, which has 1 to 255 bytes.
//
// If Send fails, no receiver keeps a part of the data, but one may have all of it.
// It may then return while a Read of data is still under way.
func (n *Node) Send(ctx context.Context, name string, data io.Reader, to ...string) error {
	return n.sendFile(ctx, name, sizeOf(data), data, to)
}

// sizeOf returns how much a reader is likely to give, or -1, so that a receiver can refuse at once what cannot fit.
func sizeOf(data io.Reader) int64 {
	switch data := data.(type) {
	case interface{ Len() int }:
		return int64(data.Len())
	case interface {
		io.Seeker
		Stat() (fs.FileInfo, error)
	}:
		info, statErr := data.Stat()
		if at, err := data.Seek(0, io.SeekCurrent); err == nil && statErr == nil && info.Mode().IsRegular() {
			return max(info.Size()-at, 0)
		}
	}
	return -1
}

func (n *Node) sendFile(ctx context.Context, name string, size int64, data io.Reader, to []string) error {
	select {
	case n.sending <- struct{}{}:
		defer func() { <-n.sending }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return n.send(ctx, envelope.Envelope{Kind: envelope.File, Size: size, Name: name}, data, nil, to)
}

// send feeds one flow until it has ended.
func (n *Node) send(ctx context.Context, label envelope.Envelope, data io.Reader, stream *streamFlow, to []string) error {
	start, err := label.Marshal()
	if err != nil {
		return err
	}
	flowing, end := context.WithCancelCause(ctx)
	defer end(nil)
	defer context.AfterFunc(n.ctx, func() { end(ErrNotRunning) })()
	out := &outgoing{name: label.Name, stream: stream, room: make(chan int, 1), end: end}
	if err := n.awaitLinks(flowing, to); err != nil {
		return outcome(flowing, err)
	}
	if err := n.try(flowing, func() error { return n.open(out, to) }); err != nil {
		return outcome(flowing, err)
	}
	defer func() { _ = n.do(n.ctx, func() { n.cancel(out) }) }() // a node that has stopped has done so
	batches := batch.NewReader(flowing, io.MultiReader(bytes.NewReader(start), data))
	for err == nil {
		select {
		case room := <-out.room:
			err = n.feed(flowing, out, batches, room)
		case <-flowing.Done():
			err = flowing.Err()
		}
	}
	return outcome(flowing, err)
}

func (n *Node) feed(ctx context.Context, out *outgoing, batches *batch.Reader, room int) error {
	delay := fileDelay
	if out.stream != nil {
		delay = out.stream.delay
	}
	share, last, err := batches.Next(ctx, room, delay, keepAlive)
	if err != nil {
		return err
	}
	return n.try(ctx, func() error {
		out.invited, out.bytes = false, out.bytes+int64(len(share))
		return n.engine.Offer(n.now(), out.id, share, last)
	})
}

// outcome prefers the reason for which a flow ended to an error that followed from that.
func outcome(flowing context.Context, err error) error {
	if flowing.Err() != nil {
		err = context.Cause(flowing)
	}
	if errors.Is(err, errConfirmed) {
		return nil
	}
	return err
}

// awaitLinks gives a mesh that has just started the time to measure its links. A plan
// made sooner would take whichever path was found first.
func (n *Node) awaitLinks(ctx context.Context, to []string) error {
	const rounds = 3 // nodes that keep restarting must not hold up the others
	for range rounds {
		var wait time.Duration
		err := n.try(ctx, func() (err error) {
			wait = n.table.SettledAt() - n.now()
			_, err = n.members.receivers(n.self.ID, to)
			return err
		})
		if err != nil || wait <= 0 {
			return err
		}
		n.sleep(ctx, wait)
	}
	return nil
}

func (n *Node) open(out *outgoing, to []string) (err error) {
	if out.receivers, err = n.members.receivers(n.self.ID, to); err != nil {
		return err
	}
	n.opened++
	flow := frame.Flow{Nonce: n.store.NewNonce(n.opened), Sources: []frame.NodeID{n.self.ID}, Receivers: out.receivers}
	out.id = flow.ID()
	if err := n.engine.Open(n.now(), flow); err != nil {
		return err
	}
	if n.outgoing[out.id] = out; out.stream != nil {
		n.engine.Hurry(n.now(), out.id)
	}
	return nil
}
